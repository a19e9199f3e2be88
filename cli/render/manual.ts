import { type Command, GROUPS } from "../command.ts";
import { commands } from "../command-table.ts";
import { globalParameters, parametersOf } from "../parameters.ts";
import { rowsOf, synopsis, TAGLINE } from "./help.ts";

const PURPOSE = [
  "`git stack` splits a large change into small pull requests that build on one another, and keeps them in step while you edit, as they are reviewed and after they merge.",
  "A patch is a commit that is not on trunk. A layer is the patches that are reviewed together, as one branch and one pull request. A stack is the layers that build on one another. Nothing is stored: each run derives the stack from commits and refs, so plain Git may be used at any time, and a push shares the stack with any clone.",
  "Start each layer with `git stack create`, look with `git stack`, and send them with `git stack submit`. Answer a review with `git stack amend` or `git stack absorb`. After a merge, run `git stack sync`.",
];

const SELECTORS: [string, string][] = [
  ["2", "A patch by its index in the current stack; 1 is the bottom"],
  ["2-4", "A range of patches; 1,3-4 lists several"],
  ["auth-api", "A layer"],
  ["wqkx", "A patch by the start of its ID"],
  ["'#123'", "The layer of a pull request; its link works too"],
  ["HEAD~2", "A patch by any Git revision"],
];

const EXIT_CODES: [string, string][] = [
  ["0", "Done, or nothing to do"],
  ["1", "Another failure, or a check failed (failed)"],
  ["2", "No repository or no stack (no-repository, no-stack)"],
  ["3", "Stopped at a conflict (conflict)"],
  ["4", "The forge or the network failed (forge, network)"],
  ["5", "Bad arguments or configuration (usage, config)"],
  ["6", "Ambiguous; the message says how to settle it (ambiguous)"],
  ["7", "Another operation is in progress (in-progress)"],
  ["8", "Refused, to protect work (refused)"],
];

const grouped = GROUPS.flatMap((group) => commands.filter((command) => command.group === group));
const alsoCalled = ({ aliases }: Command) =>
  aliases ? ` Also called ${aliases.map((name) => `\`${name}\``).join(" and ")}.` : "";

/** docs/commands.md. */
export function markdownReference(): string {
  const list = (heading: string, rows: [string, string][]) =>
    rows.length === 0
      ? []
      : [
          [
            `| ${heading} | Meaning |`,
            "|---|---|",
            ...rows.map(([key, text]) => `| \`${key.replaceAll("|", "\\|")}\` | ${text} |`),
          ].join("\n"),
        ];
  const sections = grouped.flatMap((command) => [
    `## ${command.name}`,
    `\`${synopsis(command)}\``,
    command.description + alsoCalled(command),
    ...list("Argument", rowsOf(parametersOf(command))),
    ["```sh", ...command.examples.map(([line, effect]) => `git stack ${line}  # ${effect}`), "```"].join(
      "\n",
    ),
  ]);
  return `${[
    "# Commands",
    "<!-- Generated from cli/commands by `npm run docs`. -->",
    ...GROUPS.map(
      (group) =>
        `**${group}:** ${grouped
          .filter((each) => each.group === group)
          .map(({ name }) => `[${name}](#${name})`)
          .join(", ")}`,
    ),
    ...list("For every command", rowsOf(globalParameters)),
    ...list("Selector", SELECTORS),
    ...list("Exit code", EXIT_CODES),
    "The words in brackets are the `error.code` values of [`--json`](scripting.md).",
    ...sections,
  ].join("\n\n")}\n`;
}

/** git-stack(1), which is what Git opens for `git stack --help`. */
export function manPage(version: string): string {
  const roff = (text: string) =>
    text
      .replaceAll("\\", "\\e")
      .replaceAll("-", "\\-")
      .replaceAll("'", "\\(aq")
      .replaceAll("…", "...")
      .replace(/`([^`]*)`/g, "\\fB$1\\fR")
      .replace(/^\./gm, "\\&.");
  const list = (rows: [string, string][]) =>
    rows.flatMap(([key, text]) => [".TP", `\\fB${roff(key)}\\fR`, roff(text)]);
  const sections = grouped.flatMap((command) => [
    `.SS ${roff(synopsis(command))}`,
    roff(command.description + alsoCalled(command)).replaceAll("\n\n", "\n.PP\n"),
    ...list(rowsOf(parametersOf(command))),
    ...[
      ".PP",
      ".nf",
      ...command.examples.map(([line, effect]) => roff(`git stack ${line}  # ${effect}`)),
      ".fi",
    ],
  ]);
  return [
    `.TH GIT\\-STACK 1 "" "git\\-stack ${version}" "Git Manual"`,
    ...[".SH NAME", `git\\-stack \\- ${TAGLINE}`],
    ...[".SH SYNOPSIS", "\\fBgit stack\\fR [<command>] [options]"],
    ...[".SH DESCRIPTION", PURPOSE.map(roff).join("\n.PP\n")],
    ...[".SH OPTIONS", ...list(rowsOf(globalParameters))],
    ...[".SH SELECTORS", ...list(SELECTORS)],
    ...[".SH COMMANDS", ...sections],
    ...[".SH EXIT STATUS", ...list(EXIT_CODES)],
    "",
  ].join("\n");
}
