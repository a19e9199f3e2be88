import { reword } from "../../lib/operations/edit/reword.ts";
import { defineCommand } from "../command.ts";
import { message, selector, signoff, verifyCommit } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "reword",
  group: "Edit",
  summary: "Change patches' messages",
  description:
    "Opens the message of a patch in your editor, or those of a range or layer in one buffer. Lines that start with # are kept. The patches keep their IDs.",
  examples: [
    ['reword 2 -m "Add the login endpoint"', "one patch"],
    ["reword 1-3", "three at once"],
  ],
  parameters: {
    ...selector("The patches; by default the one at HEAD"),
    ...message,
    ...signoff,
    ...verifyCommit,
  },
  changes: "local",
  run: reword,
  render: (report) => renderReport(report, "No message was changed."),
});
