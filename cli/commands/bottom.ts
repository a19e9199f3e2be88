import { bottom } from "../../lib/operations/look/walk.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "bottom",
  group: "Walk and look",
  summary: "Go to the bottom layer",
  description: "Goes to the layer that sits on trunk.",
  examples: [["bottom", "the next one to be merged"]],
  parameters: {},
  changes: "local",
  run: bottom,
  render: (report) => renderReport(report, "You are at the bottom."),
});
