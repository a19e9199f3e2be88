import { diffTrees } from "../../git/objects/diff-trees.ts";
import type { Repository } from "../../git/repository.ts";
import { pathsIn } from "../../git/worktree/index-marks.ts";
import { stagedTree } from "../../git/worktree/working-files.ts";
import type { Operation } from "../../journal/operation.ts";
import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import { Picker } from "../../rewrite/picker.ts";

/** A plain commit took the staged changes, as ours do. */
export async function withConsumed(
  repo: Repository,
  operation: Operation,
  branch: string | undefined,
): Promise<Operation> {
  const {
    plain = "",
    updates: [update],
    worktree,
  } = operation;
  if (!/^commit( \(amend\))?: /.test(plain) || !worktree?.isHere || !update?.from || update.branch !== branch)
    return operation;
  const picker = new Picker(repo);
  const [before, consumed] = await Promise.all([picker.treeOf(update.from), picker.treeOf(update.to)]);
  return before === consumed ? operation : { ...operation, consumed, over: update.from };
}

/** The index with what an operation took from it, once HEAD is at `end`. False if that no longer fits there. */
export async function restaged(
  repo: Repository,
  { consumed, over }: Operation,
  end: CommitId,
): Promise<TreeId | undefined | false> {
  if (!consumed || !(await repo.objects.find(consumed))) return undefined;
  const picker = new Picker(repo);
  // A branch that the operation did not move may have got commits since.
  const { tree, conflicts } = await picker.merge(
    await picker.treeOf(over ?? end),
    await picker.treeOf(end),
    consumed,
  );
  return !conflicts && tree;
}

/** What a redo takes from the index again, if the undo's changes are still there. */
export async function stillStaged(
  repo: Repository,
  { consumed }: Operation,
  head: CommitId,
): Promise<TreeId | undefined> {
  if (!consumed || !(await repo.objects.find(consumed))) return undefined;
  const [picker, staged] = [new Picker(repo), await stagedTree(repo)];
  const { tree, conflicts } = await picker.merge(await picker.treeOf(head), staged, consumed);
  // Lines that conflict have been changed again on top of them, as by the undo of a later command.
  return conflicts || tree === staged ? consumed : undefined;
}

/** A `git reset` leaves the files that its commits added untracked. This tracks them again, as they are on disk. */
export async function trackAgain(repo: Repository, head: CommitId, end: CommitId): Promise<void> {
  const picker = new Picker(repo);
  const changes = await diffTrees(repo.objects, await picker.treeOf(head), await picker.treeOf(end));
  const untracked = new Set(
    pathsIn(await repo.git.bytes(["ls-files", "-z", "--others", "--exclude-standard"])),
  );
  const lines = changes.flatMap(({ path, before, after }) =>
    !before && after && untracked.has(path) ? `${after.mode} ${after.oid}\t${path}\0` : [],
  );
  if (lines.length > 0)
    await repo.git.bytes(
      ["update-index", "--add", "-z", "--index-info"],
      Buffer.from(lines.join(""), "latin1"),
    );
}
