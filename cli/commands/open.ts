import { open } from "../../lib/operations/look/open.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";

export default defineCommand({
  name: "open",
  group: "Share",
  summary: "Open a layer's pull request",
  description:
    "Prints the link of a pull request and, on a terminal, opens it in the browser that `BROWSER` names or else the default one.",
  examples: [
    ["open", "the current layer"],
    ["open 1 --print", "only the link"],
  ],
  parameters: {
    ...selector("The layer; by default the current one"),
    print: { type: "boolean", describe: "Only print the link" },
  },
  changes: "nothing",
  run: open,
  render: ({ pulls }) => pulls.map(({ url }) => printable(url)),
});
