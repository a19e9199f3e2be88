import { defineCommand } from "../command.ts";
import { readSkill, showManual } from "../manual.ts";

export default defineCommand({
  name: "guide",
  group: "Agents and review",
  summary: "Print a short guide for coding agents, or the manual",
  description:
    "Prints the agent skill that ships in the package. Save it as `git-stack/SKILL.md` in your agent's skills folder, or add it to AGENTS.md. `--manual` shows the manual page instead, even where npm has not linked it for `man` to find.",
  examples: [
    ["guide", "print it"],
    ["guide --manual", "every command and flag"],
  ],
  parameters: { manual: { type: "boolean", describe: "Show the manual" } },
  changes: "nothing",
  outlastsInterrupt: true,
  runAnywhere: async ({ manual }, surroundings) => ({
    version: 1,
    text: manual ? await showManual(surroundings) : readSkill(),
  }),
  render: ({ text }) => (text ? [text.trimEnd()] : []),
});
