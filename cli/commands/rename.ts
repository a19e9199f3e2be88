import { rename } from "../../lib/operations/edit/rename.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "rename",
  group: "Edit",
  summary: "Rename a layer",
  description:
    "Renames the current layer, or the one named first. A branch that has been pushed keeps its name on the remote, and so its pull request. A layer with no branch of its own gets a new remote branch.",
  examples: [
    ["rename user-model", "the current layer"],
    ["rename 2 login", "the layer of patch 2"],
  ],
  parameters: {
    names: {
      type: "list",
      positional: true,
      required: true,
      value: "name",
      describe: "The new name, after the layer if it is not the current one",
    },
  },
  changes: "local",
  run: rename,
  render: (report) => renderReport(report),
});
