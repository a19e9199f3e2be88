import { top } from "../../lib/operations/look/walk.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "top",
  group: "Walk and look",
  summary: "Go to the top layer",
  description: "Goes to the last layer above this one.",
  examples: [["top", "back to where you were working"]],
  parameters: {},
  changes: "local",
  run: top,
  render: (report) => renderReport(report, "You are at the top."),
});
