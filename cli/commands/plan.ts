import { editGrouping } from "../../lib/operations/send/grouping.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { perCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "plan",
  group: "Share",
  summary: "Say which patches are reviewed together, and on what",
  description:
    "Opens the patches with their layers and bases in your editor, or prints them where there is none. Saving rewrites trailers and nothing else. `--suggest` prints the most parallel plan in which every layer applies. That goes by text alone, so check it with `git stack run --isolated`.",
  examples: [
    ["plan", "in the editor"],
    ["plan --suggest", "what could be reviewed side by side"],
    ["plan --file review-plan.txt", "from a file"],
  ],
  parameters: {
    file: {
      type: "string",
      excludes: ["text"],
      byHandOnly: true,
      value: "path",
      describe: "Read the plan from this file, or from stdin with -",
    },
    text: { type: "string", value: "plan", describe: "Take this as the plan" },
    show: { type: "boolean", excludes: ["file", "text", "suggest"], describe: "Only print the plan" },
    suggest: { type: "boolean", excludes: ["file", "text"], describe: "Print the most parallel plan" },
    ...perCommit,
  },
  changes: "local",
  run: editGrouping,
  render: (report) =>
    report.plan === undefined
      ? renderReport(report, "The plan is unchanged.")
      : [printable(report.plan.trimEnd())],
});
