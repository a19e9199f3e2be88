import { squash } from "../../lib/operations/edit/squash.ts";
import { defineCommand } from "../command.ts";
import { message, selector, signoff, verifyCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "squash",
  group: "Edit",
  summary: "Make one patch of several",
  description:
    "Squashes a range or a layer, by default the current layer, into its first patch, which keeps its ID. A single patch goes into the one below. The messages are joined unless `-m` gives a new one.",
  examples: [
    ["squash 2-4", "three patches into one"],
    ["squash --auto", "apply fixup!, squash! and amend! commits"],
  ],
  parameters: {
    ...selector("The range, layer or patch"),
    auto: {
      type: "boolean",
      excludes: ["message", "file"],
      describe: "Apply the stack's fixup!, squash! and amend! commits",
    },
    ...message,
    ...signoff,
    ...verifyCommit,
  },
  changes: "local",
  run: squash,
  render: (report) => renderReport(report, "There is nothing to squash."),
});
