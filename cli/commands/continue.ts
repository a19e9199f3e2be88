import { resume } from "../../lib/operations/recover/resume.ts";
import { defineCommand } from "../command.ts";
import { staging } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "continue",
  group: "Recover",
  summary: "Go on after resolving a conflict",
  description:
    "Commits what is staged, replays the rest and moves the branches. It names each patch that comes to nothing, and gives back uncommitted changes that went into no commit. `git rebase --continue` works too, but strips message lines that start with # and brings staged changes back unstaged.",
  examples: [["continue", "after `git add` of the resolved files"]],
  parameters: {
    all: staging.all,
    allowMarkers: { type: "boolean", describe: "Commit files that still have conflict markers" },
    skip: {
      type: "boolean",
      excludes: ["all", "allowMarkers"],
      describe: "Leave out the patch that conflicts; uncommitted changes that conflict are given back",
    },
  },
  changes: "local",
  run: resume,
  render: (report) => renderReport(report, "Done."),
});
