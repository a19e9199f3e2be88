import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Span } from "../git/history/diffs.ts";
import { diffTrees } from "../git/objects/diff-trees.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { toText } from "../model/commits/ids.ts";
import { runOf } from "../model/landing.ts";
import { withPieces } from "./partial-tree.ts";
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

/**
 * From an old version of a change to a new one, with the old moved to the new one's base: no rebase noise. Where it
 * conflicts with that base, its own lines stand.
 */
export async function interdiff(
  repo: Repository,
  old: Span,
  fresh: Span,
): Promise<Span & { conflicts?: readonly string[] }> {
  const { objects } = repo;
  const picker = new Picker(repo);
  const [base, onto, change] = await Promise.all([
    picker.treeOf(old.from),
    picker.treeOf(fresh.from),
    picker.treeOf(old.to),
  ]);
  const { tree, conflicts } = await picker.merge(base, onto, change);
  if (!conflicts) return { from: scratchCommit(repo, tree), to: fresh.to };
  const [own, others, marked] = await Promise.all(
    [change, onto, tree].map((end) => diffTrees(objects, base, end)),
  );
  const pieces = [];
  for (const { path, before, after } of own?.filter((file) => conflicts.includes(toText(file.path))) ?? []) {
    const theirs = others?.find((file) => file.path === path)?.after;
    const oid = after && theirs && (await mergeFavouring(repo, after.oid, before?.oid, theirs.oid));
    const now = marked?.find((file) => file.path === path)?.after ?? before;
    pieces.push({
      file: { path, before: now, after: after && { ...after, oid: oid || after.oid }, hunks: [] },
    });
  }
  return { from: scratchCommit(repo, await withPieces(objects, tree, pieces)), to: fresh.to, conflicts };
}

/** A merge of blobs in which the first wins each conflict. Nothing if they are not text. */
async function mergeFavouring(
  { objects, git }: Repository,
  ...oids: (string | undefined)[]
): Promise<string | undefined> {
  const paths = oids.map((oid) => join(objects.scratch, `version-${oid}`));
  for (const [index, oid] of oids.entries())
    writeFileSync(paths[index] as string, (oid && (await objects.find(oid))?.content) || "");
  const { status, stdout } = await git.attempt(["merge-file", "--stdout", "--ours", "--", ...paths]);
  return status === 0 ? objects.write("blob", stdout) : undefined;
}
