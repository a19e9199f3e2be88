import kleur from "kleur";
import { history } from "../../lib/operations/undo/history.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { fit, table } from "../render/prose.ts";

export default defineCommand({
  name: "history",
  group: "Recover",
  summary: "List what undo and redo can reach",
  description:
    "Lists the git stack commands of this worktree that the reflogs remember, newest first, and the branches that each changed. The first column is the handle that `git stack undo --to` takes.",
  examples: [
    ["history --limit 5", "the last five"],
    ["history --git", "with what plain Git did"],
  ],
  parameters: {
    limit: { type: "number", value: "n", describe: "How many to list; 20 by default" },
    git: { type: "boolean", describe: "Add what plain Git did to the stack" },
  },
  changes: "nothing",
  run: history,
  render: ({ operations }, { width }, { git: withGit }) => {
    const rows = operations.map(({ id, time, command, git, undone, branches, renamed }) => [
      kleur.dim(id),
      kleur.dim(new Date(time).toLocaleString("sv").slice(0, 16)),
      printable(git === undefined || command === "jj" ? command : `git ${command}`) +
        (undone ? kleur.yellow(" (undone)") : ""),
      fit(
        printable(
          renamed?.join(" → ") ??
            branches.map(({ name, from, to }) => `${from ? (to ? "" : "-") : "+"}${name}`).join(" ") +
              (git?.includes(": ") && !git.includes("(finish)")
                ? ` (${git.slice(git.indexOf(": ") + 2)})`
                : ""),
        ),
        Math.max(20, width - 52),
      ),
    ]);
    return rows.length > 0
      ? table(rows)
      : [
          withGit
            ? "This stack has no change that was made in this worktree."
            : "No git stack command has changed anything here yet.",
        ];
  },
});
