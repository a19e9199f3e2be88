import { randomBytes } from "node:crypto";
import { settingsOf } from "../git/refs/branch-settings.ts";
import type { Repository } from "../git/repository.ts";
import { worktreeId } from "../git/worktree/other-worktrees.ts";
import type { Graph } from "../model/graph.ts";
import { parseTag, type Tag, withNamesThen } from "../model/refs/reflog.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Plan } from "../plan/plan.ts";
import { messagesFor, writeOverflow } from "./overflow.ts";
import type { BranchUpdate } from "./transaction.ts";

const MOST_TOPS = 3;
/** How many of its own operations a deleted branch passes on, so that undo can go back beyond its deletion. */
const REMEMBERED = 10;

/** An ID that sorts by real time, whatever clock the reflog goes by. */
export function newRun(): string {
  return Date.now().toString(36) + randomBytes(1).toString("hex");
}

export function newTag(repo: Repository, command: string, facts: Tag["facts"]): Tag {
  const worktree = worktreeId(repo);
  return { command, operation: newRun(), facts: worktree ? [["in", worktree], ...facts] : facts };
}

/** Says what the reflogs cannot show by themselves: deleted branches, HEAD, and staged changes that were taken. */
export function tagFor(
  { repo, command, run }: { repo: Repository; command: string; run?: string },
  plan: Plan,
  { branches, head }: Snapshot,
  after: Snapshot["head"],
): Tag {
  const place = ({ branch, oid }: Snapshot["head"]) => branch ?? `:${oid}`;
  const facts = [...(run ? [["run", run] as const] : []), ...(plan.facts ?? [])];
  for (const prefix of new Set(plan.taken?.map(({ commit }) => commit.slice(0, 12))))
    facts.push(["took", prefix]);
  for (const { branch, from } of plan.moves.filter((move) => move.to === undefined)) {
    facts.push(["deleted", `${branch}:${from}`]);
    const {
      reflog = [],
      wholeReflog = reflog,
      formerNames = [],
    } = branches.find(({ name }) => name === branch) ?? {};
    const earlier = withNamesThen(branch, wholeReflog).flatMap(([name, { from, to, message }]) => {
      const tag = parseTag(message);
      // Only what says that it was an undo or a redo, and of what.
      const about =
        tag?.facts
          .filter(([key]) => /^(of|rewind)$/.test(key))
          .slice(0, REMEMBERED)
          .map((fact) => fact.join("~")) ?? [];
      return tag ? [[name, from, to, tag.operation, tag.command, ...about].join(":")] : [];
    });
    for (const entry of earlier.slice(0, REMEMBERED)) facts.push(["earlier", entry]);
    for (const name of formerNames) facts.push(["former", `${branch}:${name}`]);
    for (const setting of settingsOf(repo, branch)) facts.push(["setting", setting]);
  }
  for (const { branch } of plan.moves.filter((move) => !move.from)) facts.push(["new", branch]);
  if (plan.checkout || plan.consumes) facts.push(["left", place(head)], ["went", place(after)]);
  if (plan.consumes) facts.push(["consumed", plan.consumes], ["over", head.oid]);
  return newTag(repo, command, facts);
}

/** Where the branches go that nothing is built on, and that HEAD's reflog would not know of if Git deleted them. */
export function topFacts(
  { layers }: Graph,
  updates: readonly BranchUpdate[],
  after: Snapshot["head"],
): Tag["facts"] {
  const below = new Set(
    layers.flatMap(({ parent, localBranch }) =>
      parent && parent.localBranch !== localBranch ? parent.localBranch : [],
    ),
  );
  const tops = new Set(
    layers.flatMap(({ kind, localBranch }) =>
      kind === "branch" && !below.has(localBranch) ? localBranch : [],
    ),
  );
  return updates
    .filter(({ branch, from, to }) => to && branch !== after.branch && (tops.has(branch) || !from))
    .slice(-MOST_TOPS)
    .map(({ branch, to }) => ["top", `${branch}:${to}`]);
}

/** Records something that moves no branch, as an entry in HEAD's reflog. */
export async function logInHead(repo: Repository, tag: Tag): Promise<void> {
  const [message, ...overflow] = messagesFor(repo, tag);
  await writeOverflow(repo, [...overflow, message]);
}
