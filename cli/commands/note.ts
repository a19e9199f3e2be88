import { note } from "../../lib/agents/note.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "note",
  group: "Agents and review",
  summary: "Pin a fact to a patch",
  description:
    "Pins a fact to a patch as a `Stack-Note:` trailer, on one line. It stays through `reword`, `squash`, `split`, restacks and `land`, and `git stack context` shows it to whoever works on the stack, or later on the same files.",
  examples: [
    ['note --decision "Sessions live in Redis"', "on the patch at HEAD"],
    ['note 2 --todo "Rate-limit the endpoint"', "on another"],
    ["note --remove rate-limit", "once it is done"],
  ],
  parameters: {
    ...selector("The patch; by default the one at HEAD"),
    decision: { type: "list", value: "text", describe: "What was chosen, and why" },
    constraint: { type: "list", value: "text", describe: "What must stay true" },
    interface: { type: "list", value: "text", describe: "What other code may rely on" },
    todo: { type: "list", value: "text", describe: "What is left to do" },
    remove: { type: "list", value: "text", describe: "Unpin the one fact in the stack that has this text" },
    verify: { type: "boolean", negated: true, describe: "Skip the commit-msg hook" },
  },
  changes: "local",
  run: note,
  render: (report) => renderReport(report, "That is pinned already."),
});
