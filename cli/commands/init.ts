import { init } from "../../lib/operations/recover/init.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "init",
  group: "Set up",
  summary: "Install a hook that stamps new commits (optional)",
  description:
    "Installs a commit-msg hook that gives each new commit a Patch-Id, in `core.hooksPath` if that is set. A hook that is there already keeps running. Nothing needs this: without it, commits are stamped when they are first rewritten or pushed.",
  examples: [["init", "once in a clone"]],
  parameters: {},
  changes: "local",
  run: init,
  render: (report) => renderReport(report),
});
