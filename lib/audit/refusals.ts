import { type Commit, describe } from "../model/commits/commit.ts";
import { heldInConflict } from "../model/commits/conflicted.ts";
import { short } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import { listed } from "../text/listed.ts";
import { shellQuote } from "../text/shell-quote.ts";
import type { Verdict } from "./branches.ts";
import type { Finding } from "./overwriting.ts";

const OUR_FAULT =
  "No branch was changed. This is a fault in git stack: please report it, and use plain Git for this step.";

function refusal(
  message: string,
  commits: readonly Commit[],
  lines: readonly string[],
  hints: readonly string[],
): StackError {
  return new StackError("refused", [message, ...lines.map((line) => `  ${line}`)].join("\n"), hints, {
    commits: [...new Set(commits.map(({ oid }) => oid))],
  });
}

const withAuthor = (commit: Commit) => `${describe(commit)} by ${commit.author.name}`;

export function miswrittenError(source: Commit | "staged"): StackError {
  const [commits, what] = source === "staged" ? [[], "the staged changes"] : [[source], describe(source)];
  return refusal(
    `This would lose work: what was written for ${what} is not what Git's merge gives.`,
    commits,
    [],
    [OUR_FAULT],
  );
}

/** Throws if the verdict has a fault. `cite` says what a branch was taken for, and `settling` is the command that takes `--keep`. */
export function refuseBranches(
  { miswritten, departures, arrivals }: Verdict,
  cite: (branch: string) => string[],
  settling: string,
): void {
  if (miswritten) throw miswrittenError(miswritten);
  const lost = departures.filter(({ receipt }) => !receipt);
  if (lost[0]) {
    const oid = short(lost[0].commit.oid);
    throw refusal(
      "This would lose work that nothing shows to have been rewritten, landed or replaced:",
      lost.map(({ commit }) => commit),
      listed(lost, ({ commit, branch }) => `${withAuthor(commit)}, from ${branch}`),
      [
        `Nothing was changed. To go ahead, first put it on a branch: \`git branch kept-${oid} ${oid}\`.`,
        ...cite(lost[0].branch),
      ],
    );
  }
  if (!arrivals[0]) return;
  const keeps = [...new Set(arrivals.map(({ commit }) => `--keep ${short(commit.oid)}`))].join(" ");
  throw refusal(
    "This would bring back work that has been removed:",
    arrivals.map(({ commit }) => commit),
    listed(arrivals, ({ commit, branch }) => `${withAuthor(commit)}, to ${branch}`),
    [
      `Nothing was changed. If you want it there, run \`git stack ${settling} ${keeps}\`.`,
      ...cite(arrivals[0].branch),
    ],
  );
}

/** What a refusal needs in order to speak of the stack as the user sees it. */
export interface Wording {
  readonly command: string;
  cite(branch: string): string[];
  trunkOf(branch: string): string;
  /** The patch's commit as it is now, and not as stamping or a restack would leave it. */
  asItIs(commit: Commit): Commit | undefined;
}

/** Throws if any finding may not go ahead. */
export function refusePushes(
  findings: readonly Finding[],
  { command, cite, trunkOf, asItIs }: Wording,
): void {
  const fault = findings.find(({ kind }) => kind !== "dropped");
  if (!fault) return;
  const { kind, branch } = fault;
  const isLeaving = kind === "unseen" || kind === "others";
  const commits = findings
    .filter((each) => each.kind === kind && each.branch === branch)
    .map(({ commit }) => (isLeaving ? commit : (asItIs(commit) ?? commit)));
  if (kind === "conflicted") throw heldInConflict(commits, "pushed");
  const oids = commits.map(({ oid }) => short(oid));
  const insist = `To send it all the same, run \`git stack ${command === "submit" ? command : "push"} --keep ${oids.join(" --keep ")}\`.`;
  const sync = "Take in what happened with `git stack sync`, then try again.";
  const [message = "", ...hints] = {
    dropped: [],
    miswritten: [
      `This would lose work: the branch that was built for ${branch} does not make the same changes as:`,
      OUR_FAULT,
    ],
    unseen: [`The remote's ${branch} has work that this clone has never had:`, sync],
    others: [
      `This would rewrite other people's commits on the remote's ${branch}:`,
      ...cite(branch),
      `\`git stack adopt ${shellQuote(branch)}\` takes the branch over.`,
    ],
    withdrawn: [`This would bring back what someone removed from the remote's ${branch}:`, sync, insist],
    purged: [
      `Pushing ${branch} would bring back what has been removed from ${trunkOf(branch)}:`,
      asItIs(fault.commit) ? `Remove it with \`git stack drop ${oids.join(" ")}\`.` : sync,
      insist,
    ],
  }[kind];
  throw refusal(message, commits, listed([...new Set(commits)], withAuthor), hints);
}
