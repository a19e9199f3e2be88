import { split } from "../../lib/operations/edit/split.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { message, selector, verifyCommit } from "../parameters.ts";
import { table } from "../render/prose.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "split",
  group: "Edit",
  summary: "Split a patch in two, or a layer at a patch",
  description:
    "Splits a patch by paths or by hunks; on a terminal, with neither given, it asks. What you choose becomes the first part, which keeps the ID and the message. With `--at` it splits a layer, whose lower part keeps the name and the pull request.",
  examples: [
    ['split 2 -m "Use the parser" -- src/parser.ts', "that file first, then the rest"],
    ["split 2 --hunks 1,3", "by the numbers from --list"],
    ["split --at 3 --name api-tests", "patch 3 starts a new layer"],
  ],
  parameters: {
    ...selector("The patch; by default the one at HEAD"),
    paths: {
      type: "list",
      excludes: ["hunks", "list", "at"],
      afterDashes: true,
      value: "path",
      describe: "These paths go in the first part",
    },
    hunks: {
      type: "list",
      excludes: ["list", "at"],
      value: "numbers",
      describe: "These hunks go in the first part",
    },
    list: {
      type: "boolean",
      excludes: ["at", "message", "file"],
      describe: "Only list the hunks, with their numbers",
    },
    message: { ...message.message, describe: "The message of the second part" },
    file: message.file,
    at: {
      type: "string",
      excludes: ["selector", "message", "file"],
      value: "patch",
      describe: "Split the layer: this patch starts the upper part",
    },
    name: { type: "string", needs: "at", describe: "The name of that new layer" },
    ...verifyCommit,
  },
  changes: "local",
  run: split,
  render: (report) =>
    report.hunks
      ? table(report.hunks.map(({ number, label }) => [String(number), printable(label)]))
      : renderReport(report),
});
