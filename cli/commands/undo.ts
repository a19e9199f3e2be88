import { undo } from "../../lib/operations/undo/undo.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "undo",
  group: "Recover",
  summary: "Take back the last command",
  description:
    "Puts the branches and HEAD back as they were before the last git stack command of this worktree that changed them; run it again to go further. Changes that the command took from the index are staged again. It refuses where a branch has changed since. The remote follows at the next `git stack submit`.",
  examples: [
    ["undo", "and `git stack redo` to change your mind"],
    ["undo --git", "after a bad reset, rebase or deletion"],
    ["undo --to pushed --dry-run", "see what going back to the remote's stack would do"],
  ],
  parameters: {
    git: { type: "boolean", describe: "Take back the last change to the stack, even if plain Git made it" },
    to: {
      type: "string",
      value: "handle",
      describe: "Go back to before this step of `history`, or to what has been `pushed`",
    },
  },
  changes: "local",
  run: undo,
  render: (report) => renderReport(report, "There is nothing to undo."),
});
