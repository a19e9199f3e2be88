import { diffTrees } from "../git/objects/diff-trees.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import { SUBMODULE_MODE } from "../git/objects/raw-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Rebase } from "../git/worktree/rebase-state.ts";
import { attachedTo } from "../git/worktree/rebase-state.ts";
import { treesAtStop } from "../git/worktree/working-files.ts";
import { type CommitId, type TreeId, toText } from "../model/commits/ids.ts";
import { withPathsFrom } from "./partial-tree.ts";
import { Picker } from "./picker.ts";
import type { Taken } from "./taken-changes.ts";

/** What the user has changed since a rebase stopped, and not committed. */
export interface StopEdits {
  readonly files: readonly string[];
  /** Unpublished. */
  readonly stash: CommitId;
}

/** The edits as a stash that applies to `onto`. A file whose edits would conflict there is in it whole. */
export async function editsAtStop(
  repo: Repository,
  rebase: Rebase,
  onto: CommitId,
): Promise<StopEdits | undefined> {
  const picker = new Picker(repo);
  const [{ staged, working }, { left, others }, destination] = await Promise.all([
    treesAtStop(repo),
    untouchedTrees(repo, rebase),
    picker.treeOf(onto),
  ]);
  const editedIn = async (tree: TreeId) => {
    const [changes = [], ...more] = await Promise.all(
      [left, ...others].map((each) => diffTrees(repo.objects, each, tree)),
    );
    const paths = more.map((list) => new Set(list.map(({ path }) => path)));
    // An abort leaves the files of a submodule alone.
    return changes
      .filter(({ path, after }) => after?.mode !== SUBMODULE_MODE && paths.every((set) => set.has(path)))
      .map(({ path }) => toText(path));
  };
  const [inIndex, inFiles] = await Promise.all([editedIn(staged), editedIn(working)]);
  const files = [...new Set([...inIndex, ...inFiles])].sort();
  if (files.length === 0) return undefined;

  const carried = async (edited: TreeId) => {
    const { tree, conflicts } = await picker.merge(left, destination, edited);
    if (!conflicts) return tree;
    return conflicts.every((path) => files.includes(path))
      ? withPathsFrom(repo, tree, edited, conflicts)
      : withPathsFrom(repo, destination, edited, files);
  };
  const index = await withPathsFrom(repo, left, staged, inIndex);
  const all = await withPathsFrom(repo, index, working, inFiles);
  const indexCommit = scratchCommit(repo, await carried(index), onto);
  return { files, stash: scratchCommit(repo, await carried(all), onto, indexCommit) };
}

/** What Git left in the files at the stop, and the other trees whose files hold no work that could be lost. */
async function untouchedTrees(repo: Repository, rebase: Rebase): Promise<{ left: TreeId; others: TreeId[] }> {
  const isAtPick = !rebase.isEditing && !/^(x|exec)$/.test(rebase.done.at(-1)?.command ?? "");
  const [head, merged, taken] = await Promise.all([
    repo.git.text(["rev-parse", "HEAD^{tree}"]) as Promise<TreeId>,
    isAtPick && repo.git.optional(["rev-parse", "--quiet", "--verify", "AUTO_MERGE^{tree}"]),
    attachedTo<Taken>(repo, rebase, "taken"),
  ]);
  if (merged) return { left: merged as TreeId, others: [head] };
  // The changes that `edit` brought along are in the rebase's own stash.
  const brought = taken?.into === "stop" && (await new Picker(repo).pick(taken.commit, head));
  return { left: head, others: brought ? [brought.tree] : [] };
}
