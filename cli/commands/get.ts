import { get } from "../../lib/operations/receive/get.ts";
import { getOntoCurrent } from "../../lib/operations/receive/get-onto-current.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "get",
  group: "Share",
  summary: "Fetch a stack and create its local branches",
  description:
    "Fetches a branch and every layer below it, gives each a local branch and switches to that one. Given a pull request, it also brings those that the same author has stacked on it. A local branch that has work of its own is kept as it is.",
  examples: [
    ["get auth-ui", "by branch, with no forge"],
    ["get '#123'", "by pull request"],
  ],
  parameters: {
    source: {
      type: "string",
      positional: true,
      required: true,
      value: "branch|#PR",
      describe: "The branch or pull request",
    },
    ontoCurrent: {
      type: "boolean",
      describe: "Put the patches on this working branch, and make no branches",
    },
    checkout: { type: "boolean", negated: true, describe: "Stay on the current branch" },
  },
  changes: "local",
  run: (session, args) => (args.ontoCurrent ? getOntoCurrent(session, args.source) : get(session, args)),
  render: (report) => renderReport(report, "You have this stack already."),
});
