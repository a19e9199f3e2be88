import { type Command, spell } from "../command.ts";
import { readSkill } from "../manual.ts";
import { parametersForPrograms } from "../parameters.ts";
import type { Calls } from "./calls.ts";

export interface Resource {
  readonly uri: string;
  readonly name: string;
  readonly description: string;
  readonly mimeType: string;
  read(): string | Promise<string>;
}

const MARKDOWN = "text/markdown";

function resource(name: string, description: string, mimeType: string, read: Resource["read"]): Resource {
  return { uri: `git-stack://${name}`, name, description, mimeType, read };
}

export const helpTemplate = {
  uriTemplate: "git-stack://help/{command}",
  name: "command-help",
  description: "One command's options and examples",
  mimeType: MARKDOWN,
};

export function listedResources(calls: Calls, table: readonly Command[]): Resource[] {
  const graph = async () => JSON.stringify((await calls.answer("ls", { all: true })).data);
  const summaries = table.map(({ name, summary }) => `- \`${name}\`: ${summary}`);
  const help = () => [...summaries, "", `Each has more at ${helpTemplate.uriTemplate}.`].join("\n");
  return [
    resource("graph", "Every stack, as `git stack ls --all --json` has it", "application/json", graph),
    resource("guide", "How to work on a stack", MARKDOWN, readSkill),
    resource("help", "The commands", MARKDOWN, help),
  ];
}

export function helpResource(command: Command): Resource {
  const { name, summary, description, examples } = command;
  return resource(`help/${name}`, summary, MARKDOWN, () =>
    [
      `# git stack ${name}\n\n${description}\n`,
      ...Object.entries(parametersForPrograms(command)).map(
        ([key, parameter]) => `- \`${spell(key, parameter)}\` (${key}): ${parameter.describe}`,
      ),
      "",
      ...examples.map(([line, effect]) => `    git stack ${line}  # ${effect}`),
    ].join("\n"),
  );
}
