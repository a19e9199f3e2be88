import { diffTrees } from "../git/objects/diff-trees.ts";
import { type Merged, mergeCommits, mergeTrees } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import { type CommitId, type TreeId, toText } from "../model/commits/ids.ts";

function automatic(repo: Repository, { parents: [ours, theirs] }: Commit): Promise<Merged> {
  return mergeCommits(repo, ours as CommitId, theirs as CommitId);
}

/** Git would make it by itself, so it holds no work of its own. */
export async function isAutomatic(repo: Repository, merge: Commit): Promise<boolean> {
  return merge.parents.length === 2 && (await automatic(repo, merge)).tree === merge.tree;
}

/**
 * Whether a merge on other parents still merges both, and has what was changed in the old one by hand. Each file has to
 * be the old merge's, moved along either with Git's own merge of the parents or with each of them.
 */
export async function isSameMerge(repo: Repository, old: Commit, fresh: Commit): Promise<boolean> {
  const treesOf = ({ parents }: Commit) => Promise.all(parents.map((oid) => repo.objects.treeOf(oid)));
  const [oldSides, sides] = await Promise.all([treesOf(old), treesOf(fresh)]);
  if (oldSides.length !== sides.length) return false;
  if (old.tree === fresh.tree && oldSides.join() === sides.join()) return true;
  const unlike = async (tree: TreeId, other = fresh.tree) =>
    (await diffTrees(repo.objects, tree, other)).map(({ path }) => toText(path));
  const unexplained = async ({ tree, conflicts = [] }: Merged) => [...(await unlike(tree)), ...conflicts];

  let carried: Merged = { tree: old.tree };
  for (const [index, side] of sides.entries()) {
    const { tree, conflicts = [] } = await mergeTrees(repo, oldSides[index] as TreeId, carried.tree, side);
    carried = { tree, conflicts: [...(carried.conflicts ?? []), ...conflicts] };
  }
  const notCarried = await unexplained(carried);
  if (sides.length > 2) return notCarried.length === 0;

  const [before, anew] = [await automatic(repo, old), await automatic(repo, fresh)];
  const notRedone = await unexplained(await mergeTrees(repo, before.tree, anew.tree, old.tree));
  const byHand = [...(await unlike(before.tree, old.tree)), ...(before.conflicts ?? [])];
  const fromSides = await Promise.all(sides.map((side) => unlike(side)));
  // Conflict markers name commits, so the same conflict in two merges never cancels out. Neither side may be lost in it.
  const isResolvedAgain = (path: string) =>
    before.conflicts?.includes(path) &&
    anew.conflicts?.includes(path) &&
    fromSides.every((paths) => paths.includes(path));
  const mayBeCarried = (path: string) => byHand.includes(path) || anew.conflicts?.includes(path);
  return notRedone.every(
    (path) => (mayBeCarried(path) && !notCarried.includes(path)) || isResolvedAgain(path),
  );
}
