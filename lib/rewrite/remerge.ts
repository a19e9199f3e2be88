import { type Merged, mergeCommits } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { stillMarked, withSameLabels } from "./conflict-markers.ts";
import { withPathsFrom } from "./partial-tree.ts";
import type { Picker } from "./picker.ts";

/**
 * A merge on other parents: Git merges those anew, and what was changed by hand is changed again. That resolves the
 * same conflicts as before. A file with any other keeps its resolution, and gets what has happened to it on each side.
 */
export async function remerge(
  repo: Repository,
  picker: Picker,
  merge: Commit,
  parents: readonly CommitId[],
): Promise<Merged> {
  if (parents.length > 2) return withChangesOfSides(picker, merge, parents);
  const automatic = ([ours, theirs]: readonly CommitId[]) =>
    mergeCommits(repo, ours as CommitId, theirs as CommitId);
  const anew = await automatic(parents);
  const old = await withSameLabels(repo.objects, await automatic(merge.parents));
  const fresh = await withSameLabels(repo.objects, anew);
  const merged = await picker.merge(old.tree, fresh.tree, merge.tree);
  const open = [
    ...[old, fresh, merged].flatMap(({ conflicts = [] }) => conflicts),
    ...(await stillMarked(repo.objects, merged.tree, anew.conflicts ?? [])),
  ];
  if (open.length === 0) return merged;
  const carried = await withChangesOfSides(picker, merge, parents);
  return carried.conflicts ? carried : { tree: await withPathsFrom(repo, merged.tree, carried.tree, open) };
}

/** What leaves one side leaves the result too, even where the other side has it. */
async function withChangesOfSides(
  picker: Picker,
  merge: Commit,
  parents: readonly CommitId[],
): Promise<Merged> {
  let merged: Merged = { tree: merge.tree };
  for (const [index, side] of merge.parents.entries()) {
    if (merged.conflicts || side === parents[index]) continue;
    merged = await picker.merge(await picker.treeOf(side), merged.tree, await picker.treeOf(parents[index]));
  }
  return merged;
}
