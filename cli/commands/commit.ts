import { commit } from "../../lib/operations/edit/commit.ts";
import { defineCommand } from "../command.ts";
import { allowEmpty, message, signoff, staging, verifyCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "commit",
  group: "Edit",
  summary: "Add a patch here, and restack what is above",
  description:
    "Commits the staged changes to the current layer as `git commit` would, hooks included, and restacks the layers above in the same step.",
  examples: [['commit -am "Check the password"', "one more patch in this layer"]],
  parameters: { ...message, ...signoff, ...allowEmpty, ...staging, ...verifyCommit },
  changes: "local",
  run: commit,
  render: (report) => renderReport(report),
});
