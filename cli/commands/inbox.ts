import { inbox } from "../../lib/operations/review/inbox.ts";
import { defineCommand } from "../command.ts";
import { renderInbox } from "../render/inbox.ts";

export default defineCommand({
  name: "inbox",
  group: "Share",
  summary: "List the pull requests that wait for you",
  description:
    "Lists this repository's open pull requests by stack: first those that wait for your review or have changed since you gave it, then those of yours that need changes, have failing checks or a conflict, or are ready to land. Each has the command to run next.",
  examples: [["inbox", "start the day"]],
  parameters: {},
  changes: "nothing",
  quotes: ["title", "author", "branch"],
  run: inbox,
  render: (result, { width }) => renderInbox(result, width),
});
