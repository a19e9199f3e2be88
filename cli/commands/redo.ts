import { redo } from "../../lib/operations/undo/undo.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "redo",
  group: "Recover",
  summary: "Do again what undo took back",
  description: "Repeats the last command that was undone, as long as no other has run since.",
  examples: [["redo", "after one undo too many"]],
  parameters: {},
  changes: "local",
  run: redo,
  render: (report) => renderReport(report, "There is nothing to redo."),
});
