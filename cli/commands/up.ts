import { up } from "../../lib/operations/look/walk.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "up",
  group: "Walk and look",
  summary: "Go to the layer above",
  description: "Goes up the stack. Where it forks, it asks on a terminal and otherwise lists the choices.",
  examples: [["up 2", "two layers up"]],
  parameters: { steps: { type: "number", positional: true, value: "n", describe: "How many layers" } },
  changes: "local",
  run: up,
  render: (report) => renderReport(report, "You are at the top."),
});
