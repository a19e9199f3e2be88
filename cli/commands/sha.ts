import { sha } from "../../lib/operations/look/show.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";

export default defineCommand({
  name: "sha",
  group: "Walk and look",
  summary: "Print commit IDs",
  description: "Prints the commit of each selected patch, or a layer's tip, for use in other Git commands.",
  examples: [["sha 2", "for `git log $(git stack sha 2)`"]],
  parameters: { ...selector("The patches or layer; by default the patch at HEAD") },
  changes: "nothing",
  run: sha,
  render: ({ commits }) => commits,
});
