import type { Git } from "../git/git.ts";
import { diffTrees } from "../git/objects/diff-trees.ts";
import { removeSettings } from "../git/refs/branch-settings.ts";
import { type RefUpdate, updateRefs } from "../git/refs/refs.ts";
import type { Repository } from "../git/repository.ts";
import { requireNoIgnoredInTheWay } from "../git/worktree/ignored-files.ts";
import type { Worktree } from "../git/worktree/other-worktrees.ts";
import { moveFiles, notMoved, switchFiles } from "../git/worktree/working-files.ts";
import type { CommitId, TreeId } from "../model/commits/ids.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { writeOverflow } from "./overflow.ts";
import { Picker } from "./picker.ts";

export interface BranchUpdate {
  readonly branch: string;
  readonly from?: CommitId;
  readonly to?: CommitId;
}

export interface Transaction {
  readonly updates: readonly BranchUpdate[];
  readonly before: Snapshot["head"];
  readonly after: Snapshot["head"];
  /** What the index is taken to hold before and after, where that is not HEAD's tree. */
  readonly files: { readonly from?: TreeId; readonly to?: TreeId };
  readonly worktrees: ReadonlyMap<string, Worktree>;
  readonly reflogMessage: string;
  /** The reflog messages with the facts that did not fit in that one. */
  readonly overflow: readonly string[];
}

/**
 * Updates the files, then moves all refs at once. In that order, a run that is killed in between finds the
 * files already right the next time, and a refusal by either half leaves everything as it was.
 */
export async function commitTransaction(repo: Repository, transaction: Transaction): Promise<void> {
  const { updates, before, after, files, worktrees } = transaction;
  const picker = new Picker(repo);
  const tips = [...updates.flatMap(({ to }) => to ?? []), after.oid, files.from, files.to];
  const [from, to] = await Promise.all([
    files.from ?? picker.treeOf(before.oid),
    files.to ?? picker.treeOf(after.oid),
  ]);
  await Promise.all([
    repo.objects.publish(tips.filter((oid) => oid !== undefined)),
    repo.workTree && requireRoom(repo, repo.git, from, to),
  ]);
  await writeOverflow(repo, transaction.overflow);

  const rollBacks: (() => Promise<unknown>)[] = [];
  try {
    await moveFiles(repo, from, to);
    rollBacks.push(async () => moveFiles(repo, to, await treeNow(repo.git, before.oid, from)));
    for (const update of updates) {
      const git = worktrees.get(update.branch)?.git;
      if (!git) continue;
      const [old, fresh] = await Promise.all([picker.treeOf(update.from), picker.treeOf(update.to)]);
      if (old === fresh) continue;
      const outcome = await switchFiles(git, old, fresh);
      if (outcome.status !== 0) throw notMoved(outcome);
      rollBacks.push(async () => switchFiles(git, fresh, await treeNow(git, update.from, old)));
    }
    await moveRefs(repo.git, transaction, rollBacks);
  } catch (error) {
    for (const rollBack of rollBacks.reverse()) await rollBack().catch(() => {});
    throw error;
  }
  const deleted = updates.filter((update) => !update.to);
  for (const { branch } of deleted) await removeSettings(repo, branch);
  // A deleted branch loses its reflog, and Git logs nothing for a detached HEAD that stays.
  if (deleted.length > 0 && !before.branch && !movesHead(transaction))
    await writeOverflow(repo, [transaction.reflogMessage]);
}

async function requireRoom({ objects }: Repository, git: Git, from: TreeId, to: TreeId): Promise<void> {
  await requireNoIgnoredInTheWay(git, await diffTrees(objects, from, to));
}

/** What to put the files back to. If another command has moved HEAD meanwhile, they belong with that. */
async function treeNow(git: Git, expected: CommitId | undefined, otherwise: TreeId): Promise<TreeId> {
  const [commit, tree] = await git.lines(["rev-parse", "HEAD", "HEAD^{tree}"]);
  return commit === expected ? otherwise : (tree as TreeId);
}

/** HEAD goes to another branch, or to another commit with no branch. */
export function movesHead({ before, after }: Transaction): boolean {
  return before.branch !== after.branch || (!after.branch && before.oid !== after.oid);
}

async function moveRefs(git: Git, transaction: Transaction, rollBacks: (() => Promise<unknown>)[]) {
  const { updates, before, after, reflogMessage } = transaction;
  const refs: RefUpdate[] = updates.map(({ branch, from, to }) => ({
    ref: `refs/heads/${branch}`,
    from,
    to,
  }));
  const updateOf = (branch: string | undefined) => updates.find((update) => update.branch === branch);
  const pointHead = ({ branch, oid }: Snapshot["head"]) =>
    branch
      ? git.bytes(["symbolic-ref", "-m", reflogMessage, "HEAD", `refs/heads/${branch}`])
      : git.bytes(["update-ref", "--no-deref", "-m", reflogMessage, "HEAD", oid]);

  const headMoves = movesHead(transaction);
  const leaving = updateOf(before.branch);
  const isLeavingDeleted = leaving !== undefined && !leaving.to;
  if (isLeavingDeleted) {
    // HEAD must never name a branch that is gone, and a run killed here must find itself on a branch.
    const made = refs.filter(({ ref, from }) => ref === `refs/heads/${after.branch}` && !from);
    await updateRefs(git, made, reflogMessage);
    for (const update of made) refs.splice(refs.indexOf(update), 1);
    await pointHead(after);
    rollBacks.push(() => pointHead(before));
  } else if (!leaving && !headMoves && before.branch && / (deleted|top|parts)=/.test(reflogMessage)) {
    // A branch loses its reflog when it is deleted, now or later, so HEAD's has to record this.
    refs.push({ ref: "HEAD", from: before.oid, to: before.oid });
  }
  await updateRefs(git, refs, reflogMessage);
  if (headMoves && !isLeavingDeleted) await pointHead(after);
}
