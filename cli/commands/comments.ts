import { answer, isAnswer } from "../../lib/operations/review/answer.ts";
import { listComments } from "../../lib/operations/review/comments.ts";
import { defineCommand } from "../command.ts";
import { message, selector } from "../parameters.ts";
import { renderConversations } from "../render/conversations.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "comments",
  group: "Share",
  summary: "Read and answer the reviews of the stack",
  description:
    "Shows each pull request's reviews, open threads, comments and failing checks, bottom first. A thread has a handle, the code that it is about, and the patch and line where that code is now. With `-m` it posts a comment or a reply, and never the same one twice in a row.",
  examples: [
    ["comments", "what reviewers have said"],
    ["comments --reply 12.4f0a9 -m 'Renamed.'", "answer a thread"],
    ["comments --resolve 12.4f0a9", "settle it"],
    ["comments auth-api -m 'Ready for another look.'", "comment on a pull request"],
  ],
  parameters: {
    ...selector("Only this layer or pull request"),
    all: {
      type: "boolean",
      excludes: ["message", "file", "reply", "resolve"],
      describe: "Add what is resolved",
    },
    message: { ...message.message, describe: "Post this text; each -m is a paragraph" },
    file: message.file,
    reply: { type: "string", value: "handle", describe: "Post it as a reply to this thread" },
    resolve: { type: "list", value: "handle", describe: "Resolve this thread" },
  },
  changes: "remote",
  quotes: ["title", "author", "body", "code", "name"],
  run: async (session, args) => (isAnswer(args) ? answer(session, args) : listComments(session, args)),
  render: (result, { width }) =>
    "dryRun" in result ? renderReport(result) : renderConversations(result, width),
});
