import { edit } from "../../lib/operations/edit/edit.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "edit",
  group: "Edit",
  summary: "Stop at a patch to change it",
  description:
    "Checks a patch out in a Git rebase, and brings your uncommitted changes along if they apply there. Stage what belongs in the patch, or add commits, then run `git stack continue`.",
  examples: [["edit 2", "then `git stack continue`"]],
  parameters: { ...selector("The patch; by default the one at HEAD") },
  changes: "local",
  run: edit,
  render: (report) => renderReport(report),
});
