import { listCommits } from "../git/history/commits.ts";
import { spanOf } from "../git/history/diffs.ts";
import { CommitWriter } from "../git/objects/commit-writer.ts";
import { diffTrees } from "../git/objects/diff-trees.ts";
import { mergeCommits } from "../git/objects/merge-tree.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import { type Commit, isMerge } from "../model/commits/commit.ts";
import { type CommitId, type TreeId, toText } from "../model/commits/ids.ts";
import type { Graph } from "../model/graph.ts";
import type { Recut, Step } from "../plan/plan.ts";
import { withPathsFrom } from "./partial-tree.ts";
import { Picker } from "./picker.ts";

/**
 * A merge that brought in trunk or the layer below is about to go, and with it what was resolved there by hand.
 * So each patch under it is replayed from a version that has its share of the resolution, and whatever else was
 * changed in the merge stays as a commit of its own.
 */
export async function withResolutions(
  repo: Repository,
  steps: readonly Step[],
  lineageOf: Graph["lineageOf"],
): Promise<Step[]> {
  const picker = new Picker(repo);
  const sources = new Map<CommitId, CommitId | undefined>();
  const recuts = new Map<CommitId, Recut>();
  for (const { commit } of steps.filter((step) => step.dissolves)) {
    const merge = await repo.reader.commit(commit);
    const [ours, side] = merge.parents as [CommitId, CommitId];
    if ((await mergeCommits(repo, ours, side)).tree === merge.tree) continue;
    const read = async (tip: CommitId, excluded: CommitId, order: string[]) =>
      Promise.all(
        [...(await listCommits(repo.git, [tip], [excluded], order)).keys()].map((oid) =>
          repo.reader.commit(oid),
        ),
      );
    const line = await read(ours, side, ["--first-parent", "--reverse"]);
    const isReplayed = ({ oid }: Commit) => steps.some((step) => step.commit === oid);
    // The layer below may have been rewritten, and then the merge brought in other versions of its patches.
    const brought = new Set(line.every(isReplayed) ? [] : (await read(side, ours, [])).map(lineageOf));
    const patches: Commit[] = [];
    for (const each of line.filter((commit) => !isMerge(commit))) {
      const isOwn = isReplayed(each) || !brought.has(lineageOf(each));
      // One that the other side has too, as when it has landed, has no share.
      if (isOwn && !(await proverOf(repo).isIn(side, spanOf(each)))) patches.push(each);
    }
    for (const each of line.filter(isMerge)) sources.delete(each.oid);
    const shares = await spread(repo, picker, patches, merge);
    for (const [oid, source] of shares) sources.set(oid, source);
    for (const each of line.filter(isMerge)) recuts.delete(each.oid);
    recuts.set(commit, { from: side, to: commit, parts: [...shares.values()] });
  }
  return steps.map((step) => {
    const source = sources.get(step.commit);
    const recut = recuts.get(step.commit);
    if (!source) return { ...step, recut };
    return step.dissolves
      ? { ...step, source, recut, dissolves: false, merges: undefined }
      : { ...step, source };
  });
}

/** It changes a file that Git would have merged by itself. */
export async function hasOwnChange(repo: Repository, { tree, parents }: Commit): Promise<boolean> {
  const automatic = await mergeCommits(repo, parents[0] as CommitId, parents[1] as CommitId);
  const files = await diffTrees(repo.objects, automatic.tree, tree);
  return files.some(({ path }) => !automatic.conflicts?.includes(toText(path)));
}

/** Versions of the patches that lead from the merged side to the merge's tree, and one of the merge if they fall short. */
async function spread(repo: Repository, picker: Picker, patches: readonly Commit[], merge: Commit) {
  // The merge's tree with the later patches taken out again says how each one's conflicts were resolved.
  const resolved = [merge.tree];
  for (const patch of patches.slice(1).reverse()) {
    const later = resolved[0] as TreeId;
    const { tree, conflicts } = await picker.merge(patch.tree, later, await picker.treeOf(patch.parents[0]));
    resolved.unshift(conflicts ? await withPathsFrom(repo, tree, later, conflicts) : tree);
  }

  const writer = new CommitWriter(repo);
  const sources = new Map<CommitId, CommitId>();
  let below = merge.parents[1] as CommitId;
  for (const [index, { oid }] of patches.entries()) {
    const { tree, conflicts } = await picker.pick(oid, await picker.treeOf(below));
    const settled = conflicts ? await withPathsFrom(repo, tree, resolved[index] as TreeId, conflicts) : tree;
    below = await writer.rewrite(oid, { tree: settled, parents: [below] });
    sources.set(oid, below);
  }
  if ((await picker.treeOf(below)) !== merge.tree)
    sources.set(merge.oid, await writer.rewrite(merge.oid, { tree: merge.tree, parents: [below] }));
  return sources;
}
