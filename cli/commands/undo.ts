import { undo } from "../../lib/operations/recover/undo.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "undo",
  group: "Recover",
  summary: "Take back the last command",
  description:
    "Puts the branches and HEAD back as they were before the last git stack command that changed them; run it again to go further. Changes that the command took from the index are staged again. It refuses where a branch has changed since. The remote follows at the next `git stack submit`.",
  examples: [["undo", "and `git stack redo` to change your mind"]],
  parameters: {},
  changes: "local",
  run: undo,
  render: (report) => renderReport(report, "There is nothing to undo."),
});
