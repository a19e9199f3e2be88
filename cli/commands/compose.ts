import { compose } from "../../lib/operations/send/compose.ts";
import { defineCommand } from "../command.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "compose",
  group: "Share",
  summary: "Build one branch and pull request from several",
  description:
    "Copies the chosen layers, patches or pull requests, by default the whole stack, onto trunk as one new branch, and submits it. The originals get a note, and `git stack sync --close-superseded` closes them once it has landed. Composing the same name again rebuilds it.\n\nWith `--draft` it supersedes nothing: it is a combined pull request for CI, which every later submit of the stack brings up to date. `--verified` records that a composition passed some check; `git stack ls` shows that as stale once its content changes.",
  examples: [
    ["compose release-42 auth-api '#57' --ticket APP-12", "one pull request for both"],
    ["compose all-together --draft", "for CI on the whole stack"],
    ["compose release-42 --verified e2e --run 9913", "record a passing run"],
  ],
  parameters: {
    name: { type: "string", positional: true, describe: "The branch to build" },
    selectors: { type: "list", positional: true, value: "selector", describe: "What goes in it, in order" },
    ticket: { type: "list", value: "id", describe: "A ticket that it settles" },
    title: { type: "string", value: "text", describe: "The title of its pull request" },
    draft: { type: "boolean", describe: "A draft for CI that follows the stack" },
    verified: {
      type: "string",
      excludes: ["selectors", "ticket", "title", "draft"],
      value: "type",
      describe: "Record a verification of this kind, and build nothing",
    },
    run: { type: "string", value: "id", describe: "The run that verified it" },
    submit: { type: "boolean", excludes: ["title"], negated: true, describe: "Only build the local branch" },
  },
  changes: "remote",
  run: compose,
  render: (report) => renderReport(report),
});
