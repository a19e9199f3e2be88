import kleur from "kleur";
import { history } from "../../lib/operations/recover/undo.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { fit, table } from "../render/prose.ts";

export default defineCommand({
  name: "history",
  group: "Recover",
  summary: "List what undo and redo can reach",
  description:
    "Lists the git stack commands that the reflogs remember, newest first, and the branches that each changed.",
  examples: [["history --limit 5", "the last five"]],
  parameters: { limit: { type: "number", value: "n", describe: "How many to list; 20 by default" } },
  changes: "nothing",
  run: history,
  render: ({ operations }, { width }) => {
    const rows = operations.map(({ time, command, undone, branches, renamed }) => [
      kleur.dim(new Date(time).toLocaleString("sv").slice(0, 16)),
      printable(command) + (undone ? kleur.yellow(" (undone)") : ""),
      fit(
        printable(
          renamed?.join(" → ") ??
            branches.map(({ name, from, to }) => `${from ? (to ? "" : "-") : "+"}${name}`).join(" "),
        ),
        width - 40,
      ),
    ]);
    return rows.length > 0 ? table(rows) : ["No git stack command has changed anything here yet."];
  },
});
