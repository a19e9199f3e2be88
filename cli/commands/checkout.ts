import { checkout } from "../../lib/operations/look/walk.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "checkout",
  group: "Walk and look",
  summary: "Go to any layer or patch",
  description:
    "Switches to the branch of a layer, or detaches HEAD at a patch where no branch ends. With no selector it offers a list on a terminal. With `--worktree` it finds the worktree that has the layer, or makes one beside the repository, and prints only its path.",
  examples: [
    ["checkout", "choose from a list"],
    ["checkout '#123'", "by pull request"],
    ["checkout auth-api --worktree", "print the path of its worktree"],
  ],
  parameters: {
    ...selector("Where to go"),
    worktree: { type: "boolean", describe: "Find or make a worktree for it, and print the path" },
  },
  changes: "local",
  run: checkout,
  render: (report) =>
    report.worktree ? [printable(report.worktree)] : renderReport(report, "You are there already."),
});
