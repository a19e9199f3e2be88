import { review } from "../../lib/gate/review.ts";
import { isFavourable } from "../../lib/gate/rules/verdict.ts";
import { giveVerdict } from "../../lib/operations/review/verdict.ts";
import { defineCommand } from "../command.ts";
import { message, selector } from "../parameters.ts";
import { renderReport } from "../render/report.ts";
import { renderReview } from "../render/reviews.ts";

export default defineCommand({
  name: "review",
  group: "Agents and review",
  summary: "Approve on the forge, or run reviewers and sign their verdicts",
  description:
    "With `--forge` it approves a pull request or asks for changes, for the head that you have fetched and no other.\n\nWithout it, this is the review gate. It runs the reviewers and checks in your Git config, in parallel, on each patch that they have not approved yet. A reviewer (`stack.reviewer.<name>.command`) reads the message and the diff on stdin, and ends its output with `VERDICT: approved`, `changes_requested` or `denied`. A check (`stack.check.<name>.command`) runs on the patch's files, and passes by exiting with 0.\n\nEach verdict becomes a trailer, signed with that name's `.key`. It survives a clean restack, and any edit voids it. Exits with 1 unless all approve. `--dry-run` runs the reviewers on every selected patch, and records nothing.",
  examples: [
    ["review '#12' --forge --approve", "approve a pull request"],
    ["review --init", "write a policy, and make a key"],
    ["review --only security", "run one reviewer on the stack"],
    ["review 2 --approve --as alice", "approve patch 2 yourself"],
  ],
  parameters: {
    ...selector("Only these patches"),
    only: { type: "list", value: "name", describe: "Only this reviewer or check" },
    approve: { type: "boolean", byHandOnly: true, describe: "Approve as a person, with no command" },
    forge: {
      type: "boolean",
      byHandOnly: true,
      excludes: ["only", "as", "init"],
      describe: "Review the pull request on the forge",
    },
    requestChanges: {
      type: "boolean",
      byHandOnly: true,
      needs: "forge",
      excludes: ["approve"],
      describe: "Ask for changes",
    },
    message: {
      ...message.message,
      byHandOnly: true,
      needs: "forge",
      describe: "What to say with it; each -m is a paragraph",
    },
    file: { ...message.file, needs: "forge" },
    as: {
      type: "string",
      byHandOnly: true,
      value: "name",
      describe: "The reviewer, for --approve or --init",
    },
    init: {
      type: "boolean",
      byHandOnly: true,
      describe: "Write .gitstack, .gitstack-signers and any missing key",
    },
  },
  changes: "local",
  outlastsInterrupt: true,
  run: async (session, args) =>
    args.forge ? { ...(await giveVerdict(session, args)), results: [] } : review(session, args),
  render: (report, { width }, { forge }) => (forge ? renderReport(report) : renderReview(report, width)),
  fails: ({ results }) => results.some(({ verdict }) => !isFavourable(verdict ?? "")),
});
