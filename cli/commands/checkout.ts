import { checkout } from "../../lib/operations/look/walk.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "checkout",
  group: "Walk and look",
  summary: "Go to any layer or patch",
  description:
    "Switches to the branch of a layer, or detaches HEAD at a patch where no branch ends. With no selector it offers a list on a terminal.",
  examples: [
    ["checkout", "choose from a list"],
    ["checkout '#123'", "by pull request"],
  ],
  parameters: { ...selector("Where to go") },
  changes: "local",
  run: checkout,
  render: (report) => renderReport(report, "You are there already."),
});
