import { amend } from "../../lib/operations/edit/amend.ts";
import { defineCommand } from "../command.ts";
import { message, selector, signoff, staging, verifyCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "amend",
  group: "Every day",
  summary: "Put the staged changes into any patch",
  description:
    "Folds the staged changes into a patch, by default the one at HEAD, and restacks all that builds on it. You stay where you are, and unstaged changes stay unstaged.",
  examples: [
    ["amend", "into the patch at HEAD"],
    ["amend 1 -a", "all changes, into the bottom patch"],
  ],
  parameters: {
    ...selector("The patch; a layer stands for its last"),
    ...message,
    ...signoff,
    ...staging,
    ...verifyCommit,
  },
  changes: "local",
  run: amend,
  render: (report) => renderReport(report),
});
