import { review } from "../../lib/gate/review.ts";
import { isFavourable } from "../../lib/gate/rules/verdict.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderReview } from "../render/reviews.ts";

export default defineCommand({
  name: "review",
  group: "Agents and review",
  summary: "Run reviewers, and sign their verdicts into the patches",
  description:
    "Runs the reviewers and checks in your Git config, in parallel, on each patch that they have not approved yet. A reviewer (`stack.reviewer.<name>.command`) reads the message and the diff on stdin, and ends its output with `VERDICT: approved`, `changes_requested` or `denied`. A check (`stack.check.<name>.command`) runs on the patch's files, and passes by exiting with 0.\n\nEach verdict becomes a trailer, signed with that name's `.key`. It survives a clean restack, and any edit voids it. Exits with 1 unless all approve. `--dry-run` runs the reviewers on every selected patch, and records nothing.",
  examples: [
    ["review --init", "write a policy, and make a key"],
    ["review --only security", "run one reviewer on the stack"],
    ["review 2 --approve --as alice", "approve patch 2 yourself"],
  ],
  parameters: {
    ...selector("Only these patches"),
    only: { type: "list", value: "name", describe: "Only this reviewer or check" },
    approve: { type: "boolean", byHandOnly: true, describe: "Approve as a person, with no command" },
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
  run: review,
  render: (report, { width }) => renderReview(report, width),
  fails: ({ results }) => results.some(({ verdict }) => !isFavourable(verdict ?? "")),
});
