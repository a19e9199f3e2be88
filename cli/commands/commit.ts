import { commit } from "../../lib/operations/edit/commit.ts";
import { defineCommand } from "../command.ts";
import { allowEmpty, message, partOfChanges, signoff, staging, verifyCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "commit",
  group: "Edit",
  summary: "Add a patch here, and restack what is above",
  description:
    "Commits the staged changes to the current layer as `git commit` would, hooks included, and restacks the layers above in the same step. It rewrites nothing below.",
  examples: [['commit -am "Check the password"', "one more patch in this layer"]],
  parameters: {
    ...message,
    ...signoff,
    ...allowEmpty,
    ...staging,
    to: { type: "string", value: "layer", describe: "Add the patch to this layer, and stay here" },
    ...partOfChanges,
    ...verifyCommit,
  },
  changes: "local",
  run: commit,
  render: (report) => renderReport(report),
});
