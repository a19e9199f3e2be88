import { abort } from "../../lib/operations/recover/resume.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "abort",
  group: "Recover",
  summary: "Give up at a conflict, and put everything back",
  description:
    "Ends the stopped rebase. Branches, files and staged changes are as they were before the command that stopped. Edits and commits made at its stops are named, with a command that gets them back.",
  examples: [["abort", "instead of resolving"]],
  parameters: {},
  changes: "local",
  run: abort,
  render: (report) => renderReport(report),
});
