import { down } from "../../lib/operations/look/walk.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "down",
  group: "Walk and look",
  summary: "Go to the layer below",
  description:
    "Goes down the stack, and from the bottom layer to trunk. At a layer with no branch of its own, HEAD is detached.",
  examples: [["down", "one layer down"]],
  parameters: { steps: { type: "number", positional: true, value: "n", describe: "How many layers" } },
  changes: "local",
  run: down,
  render: (report) => renderReport(report, "You are at the bottom."),
});
