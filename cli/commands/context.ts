import { formatBriefing } from "../../lib/agents/briefing.ts";
import { context, DEFAULT_BUDGET } from "../../lib/agents/context.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";

export default defineCommand({
  name: "context",
  group: "Agents and review",
  summary: "Print what you need to resume work on this layer",
  description:
    "Prints, as Markdown, the current layer in full, a digest of each layer below, the stack's pinned facts, and those of landed patches that touch the same files. It ranks them to fit the budget, and says what it left out.",
  examples: [
    ["context --forge", "with unresolved review threads"],
    ["context --budget 2000 token refresh", "in brief, with what mentions these words first"],
  ],
  parameters: {
    query: {
      type: "list",
      positional: true,
      value: "word",
      describe: "Rank what mentions these words first",
    },
    budget: {
      type: "number",
      value: "tokens",
      describe: `The most to print, at 4 bytes a token; by default ${DEFAULT_BUDGET}`,
    },
    forge: { type: "boolean", describe: "Add the review threads that no one has resolved" },
  },
  changes: "nothing",
  run: context,
  render: (briefing) => [printable(formatBriefing(briefing).trimEnd())],
});
