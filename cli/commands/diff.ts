import { diff } from "../../lib/operations/look/show.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderShown } from "../render/shown.ts";

export default defineCommand({
  name: "diff",
  group: "Walk and look",
  summary: "Show a layer's change",
  description:
    "Shows what a layer changes, as its pull request would. `--remote` shows what you changed since it was pushed, leaving out whatever a restack brought in.",
  examples: [
    ["diff", "the current layer"],
    ["diff --remote", "what reviewers have not seen yet"],
  ],
  parameters: {
    ...selector("The layer or patches; by default the current layer"),
    remote: { type: "boolean", describe: "Against the version that was pushed" },
    stat: { type: "boolean", describe: "Only the files and their counts of lines" },
  },
  changes: "nothing",
  outlastsInterrupt: true,
  run: diff,
  render: renderShown,
});
