import { listed } from "../../text/listed.ts";
import { StackError } from "../stack-error.ts";
import { type Commit, describe } from "./commit.ts";
import { short } from "./ids.ts";

/** Its tree holds jj's record of the sides, which would go into every copy and onto trunk. */
export function heldInConflict(
  commits: readonly Commit[],
  verb: "pushed" | "replayed" | "landed",
): StackError {
  const oid = short(commits.at(-1)?.oid ?? "");
  return new StackError(
    "refused",
    [
      `jj holds this as an unresolved conflict, so it cannot be ${verb}:`,
      ...listed(commits, (commit) => `  ${describe(commit)}`),
    ].join("\n"),
    [
      `Resolve it with \`jj resolve -r ${oid}\`, or edit the files after \`jj new ${oid}\` and run \`jj squash\`.`,
    ],
    { commits: commits.map((commit) => commit.oid) },
  );
}
