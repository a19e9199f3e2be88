import { StackError } from "../../lib/model/stack-error.ts";
import type { Shown } from "../../lib/operations/look/show.ts";
import type { Command, Parameter } from "../command.ts";

const PAGE_LENGTH = 20_000;

/** The daily loop: each command with the few options that it needs, and what its summary leaves unsaid. */
const CORE: Record<string, readonly [options: readonly string[], more?: string]> = {
  ls: [
    ["all", "forge"],
    "A selector is a patch's index or ID, or a layer's name. `next` is the command to run next.",
  ],
  show: [["selector", "stat"]],
  diff: [["selector", "remote", "stat"]],
  checkout: [["selector"]],
  create: [["name", "message", "all", "includeUntracked", "insert", "below"]],
  commit: [["message", "all", "includeUntracked"]],
  amend: [["selector", "message", "all", "includeUntracked", "from", "paths"], "The layers above follow."],
  absorb: [["all"]],
  split: [
    ["selector", "by", "plan", "list", "whole"],
    'In a plan, bottom first, a name starts a layer, lines are like "a.ts:10-20", and a last part that names nothing takes the rest.',
  ],
  restack: [["selector", "keepGoing"]],
  sync: [["selector", "push", "keepGoing", "keep"]],
  submit: [["selector", "title", "body", "draft", "ready", "keep"]],
  comments: [
    ["selector", "all", "message", "reply", "resolve"],
    "A thread's `now` is the patch and line to edit.",
  ],
  continue: [["all", "skip"]],
  abort: [[]],
  undo: [[]],
};

/** The commands as a client with little room for them sees them. */
export function coreCommands(table: readonly Command[]): Command[] {
  return Object.entries(CORE).flatMap(([name, [options, description = ""]]) => {
    const command = table.find((each) => each.name === name);
    if (!command || !("run" in command)) return [];
    const parameters = Object.fromEntries(options.map((key) => [key, command.parameters[key] as Parameter]));
    if (name !== "show" && name !== "diff") return { ...command, description, parameters };
    return {
      ...command,
      description,
      parameters: { ...parameters, page: { type: "number", describe: "From 1 to the result's `pages`" } },
      run: async (session, { page = 1, ...args }) =>
        paged((await command.run(session, args)) as Shown, Number(page)),
    } satisfies Command;
  });
}

/** A page ends with a line, unless one line is longer than that. */
function paged({ text, ...rest }: Shown, page: number) {
  const pages: string[] = [];
  for (let start = 0; start < text.length || pages.length === 0; start += pages.at(-1)?.length ?? 0) {
    const most = text.slice(start, start + PAGE_LENGTH).replace(/[\ud800-\udbff]$/, "");
    pages.push(start + most.length < text.length ? most.slice(0, most.lastIndexOf("\n") + 1) || most : most);
  }
  if (page >= 1 && page <= pages.length) return { ...rest, text: pages[page - 1], page, pages: pages.length };
  throw new StackError("usage", `There is no page ${page}: they go from 1 to ${pages.length}.`, [
    "`stat` lists the files.",
  ]);
}
