import { start } from "../../lib/agents/start.ts";
import { defineCommand } from "../command.ts";
import { renderStart } from "../render/tickets.ts";

export default defineCommand({
  name: "start",
  group: "Agents and review",
  summary: "Start a layer for an issue, and take it through your roles",
  description:
    "Makes a layer at HEAD whose first patch, empty for now, has a `Ticket:` trailer. Its pull request will close the issue. A ticket that has a layer already is taken up again.\n\n`--run` runs each `stack.role.<name>.command` of your Git config, in order, in the layer's worktree, with the ticket and `git stack context` on stdin. What a role commits or leaves uncommitted joins the layer. A finished role is recorded in a trailer, so a second run resumes. A role that fails stops the line, and the exit status is 1.",
  examples: [
    ["start 128", "a layer for issue 128"],
    ['start "Add the login page" --worktree', "no issue, and a folder of its own"],
    ["start --run", "run the roles that this layer still lacks"],
  ],
  parameters: {
    ticket: {
      type: "list",
      positional: true,
      value: "issue|title",
      describe: "An issue's number or link, or a title",
    },
    worktree: { type: "boolean", describe: "Check it out in a new folder beside the repository" },
    run: { type: "boolean", describe: "Take it through the roles in your Git config" },
    verify: { type: "boolean", negated: true, describe: "Skip the pre-commit hook on what roles leave" },
  },
  changes: "local",
  outlastsInterrupt: true,
  run: start,
  render: renderStart,
  fails: ({ roles }) => roles.some((role) => role.outcome === "failed"),
});
