import { reorder } from "../../lib/operations/edit/move.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "reorder",
  group: "Edit",
  summary: "Put patches or layers in a new order",
  description:
    "With no arguments, opens the line of the stack that you are on in your editor. With arguments, the patches or layers named trade places among themselves, bottom first.",
  examples: [
    ["reorder", "in the editor"],
    ["reorder 3 1 2", "patch 3 goes to the bottom"],
  ],
  parameters: {
    selectors: { type: "list", positional: true, value: "selector", describe: "The new order, bottom first" },
  },
  changes: "local",
  run: reorder,
  render: (report) => renderReport(report, "The order is unchanged."),
});
