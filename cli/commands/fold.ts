import { fold } from "../../lib/operations/edit/squash.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "fold",
  group: "Edit",
  summary: "Make a layer part of the one below",
  description: "Moves a layer's patches, as they are, into its parent, and deletes its local branch.",
  examples: [["fold auth-api", "one pull request for both layers"]],
  parameters: { ...selector("The layer; by default the current one") },
  changes: "local",
  run: fold,
  render: (report) => renderReport(report),
});
