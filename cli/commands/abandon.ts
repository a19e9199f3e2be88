import { abandon } from "../../lib/operations/send/abandon.ts";
import { defineCommand } from "../command.ts";
import { selector, yes } from "../parameters.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "abandon",
  group: "Share",
  summary: "Take layers out of review, keeping the commits",
  description:
    "Closes the pull requests of the selected layers, or of the whole stack, deletes their remote branches and strips our trailers. Pull requests into those branches are retargeted first. It leaves other people's layers alone, and refuses to delete a commit that you have not got. On a terminal it asks before it takes more than one layer.",
  examples: [
    ["abandon login", "one layer"],
    ["abandon", "the whole stack"],
  ],
  parameters: { ...selector("The layers; by default all of this stack"), ...yes },
  changes: "remote",
  run: abandon,
  render: (report) => renderReport(report, "Nothing here is in review."),
});
