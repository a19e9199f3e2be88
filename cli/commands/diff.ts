import { diff } from "../../lib/operations/look/show.ts";
import { diffSince } from "../../lib/operations/look/since.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderShown } from "../render/shown.ts";

export default defineCommand({
  name: "diff",
  group: "Walk and look",
  summary: "Show a layer's change",
  description:
    "Shows what a layer changes, as its pull request would. `--remote` shows what you changed since it was pushed, leaving out whatever a restack brought in. `--since-review` and `--since` do the same from an earlier version. A pull request's number needs no local branch.",
  examples: [
    ["diff", "the current layer"],
    ["diff --remote --all", "what reviewers have not seen yet, in the whole stack"],
    ["diff '#12' --since-review", "what changed since you last reviewed it"],
  ],
  parameters: {
    ...selector("The layer or patches; by default the current layer"),
    remote: { type: "boolean", describe: "Against the version that was pushed" },
    all: { type: "boolean", needs: "remote", describe: "With --remote, every layer of the stack" },
    sinceReview: {
      type: "boolean",
      excludes: ["remote", "since"],
      describe: "Against the version that you last reviewed",
    },
    since: {
      type: "string",
      value: "commit",
      excludes: ["remote"],
      describe: "Against this earlier version",
    },
    stat: { type: "boolean", describe: "Only the files and their counts of lines" },
  },
  changes: "nothing",
  outlastsInterrupt: true,
  run: (session, args) => (args.sinceReview || args.since !== undefined ? diffSince : diff)(session, args),
  render: renderShown,
});
