import { show } from "../../lib/operations/look/show.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { renderShown } from "../render/shown.ts";

export default defineCommand({
  name: "show",
  group: "Walk and look",
  summary: "Show patches",
  description: "Runs `git show` on the selected patches, with Git's pager and colours.",
  examples: [
    ["show 2", "one patch"],
    ["show auth-api --stat", "a layer's patches in brief"],
  ],
  parameters: {
    ...selector("The patches; by default the one at HEAD"),
    stat: { type: "boolean", describe: "Only the files and their counts of lines" },
  },
  changes: "nothing",
  outlastsInterrupt: true,
  run: show,
  render: renderShown,
});
