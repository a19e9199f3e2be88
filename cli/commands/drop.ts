import { drop } from "../../lib/operations/edit/drop.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "drop",
  group: "Edit",
  summary: "Remove patches or layers",
  description:
    "Removes patches and restacks what was on them. A layer that is given by name loses its local branch too. Nothing changes on the remote, and `git stack undo` brings it all back.",
  examples: [
    ["drop 3", "one patch"],
    ["drop auth-api", "a layer and its branch"],
  ],
  parameters: {
    selectors: {
      type: "list",
      positional: true,
      required: true,
      value: "selector",
      describe: "What to remove",
    },
  },
  changes: "local",
  run: drop,
  render: (report) => renderReport(report),
});
