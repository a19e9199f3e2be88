import type { Span } from "../git/history/diffs.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { runOf } from "../model/landing.ts";
import { Picker } from "./picker.ts";

/** These commits' changes applied to `base` alone, or the commit that does not apply there and its files. */
export async function applyAlone(
  repo: Repository,
  commits: readonly Commit[],
  base: CommitId,
): Promise<CommitId | { commit: Commit; conflicts: readonly string[] }> {
  const picker = new Picker(repo);
  let tree = await picker.treeOf(base);
  for (const commit of commits) {
    const merged = await picker.pick(commit.oid, tree);
    if (merged.conflicts) return { commit, conflicts: merged.conflicts };
    tree = merged.tree;
  }
  return scratchCommit(repo, tree, base);
}

/** A layer's whole change as two commits. One whose patches are not adjacent is put together first. */
export async function spanOfCommits(repo: Repository, commits: readonly Commit[]): Promise<Span | undefined> {
  const run = runOf(commits);
  const from = commits[0]?.parents[0];
  if (run || !from) return run;
  const to = await applyAlone(repo, commits, from);
  return typeof to === "string" ? { from, to } : undefined;
}

/** From an old version of a change to a new one, with the old moved to the new one's base: no rebase noise. */
export async function interdiff(repo: Repository, old: Span, fresh: Span): Promise<Span | undefined> {
  const picker = new Picker(repo);
  const trees = await Promise.all([
    picker.treeOf(old.from),
    picker.treeOf(fresh.from),
    picker.treeOf(old.to),
  ]);
  const { tree, conflicts } = await picker.merge(...trees);
  return conflicts ? undefined : { from: scratchCommit(repo, tree), to: fresh.to };
}
