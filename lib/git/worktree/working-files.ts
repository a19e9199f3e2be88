import { copyFileSync, existsSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import type { Bytes, TreeId } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Git, Outcome } from "../git.ts";
import { mergeTrees } from "../objects/merge-tree.ts";
import { lockError } from "../refs/refs.ts";
import type { Repository } from "../repository.ts";
import { asInput, clearMarks, intendedFiles, pathsIn, readMarks, restoreMarks } from "./index-marks.ts";

const MERGE = ["read-tree", "--no-recurse-submodules", "-m"];
let copies = 0;

export function indexPath({ git, gitDir }: Repository): string {
  return git.env.GIT_INDEX_FILE ?? join(gitDir, "index");
}

function copyIndex(from: string, to: string): void {
  if (!existsSync(from)) return;
  copyFileSync(from, to);
  // Git tells files changed in the same instant as the index by the index's own date.
  const { atime, mtime } = statSync(from);
  utimesSync(to, atime, mtime);
}

function indexCopy(repo: Repository): string {
  const copy = join(repo.objects.scratch, `index-${copies++}`);
  copyIndex(indexPath(repo), copy);
  return copy;
}

/** Returns a function that puts the index back as it is now. */
export function saveIndex(repo: Repository): () => void {
  const copy = indexCopy(repo);
  return () => copyIndex(copy, indexPath(repo));
}

/** A Git that works on a copy of the index, and writes its objects outside the repository. */
export function withIndexCopy(repo: Repository): Git {
  return repo.objects.scratchGit().with({ GIT_INDEX_FILE: indexCopy(repo) });
}

export async function stagedTree(repo: Repository): Promise<TreeId> {
  return (await withIndexCopy(repo).text(["write-tree"])) as TreeId;
}

/** The tree that `git add` with these flags would stage. */
export async function treeAfterAdding(repo: Repository, flags: readonly string[]): Promise<TreeId> {
  const git = withIndexCopy(repo);
  await git.bytes(["add", ...flags]);
  return (await git.text(["write-tree"])) as TreeId;
}

/** The tracked files as they are on disk, and an index that says so. Only `assumed` files are looked into. */
export async function workingTree(
  repo: Repository,
  assumed: readonly Bytes[] = [],
): Promise<{ tree: TreeId; git: Git }> {
  const git = withIndexCopy(repo);
  await clearMarks(git, { intended: await intendedFiles(git), assumed });
  await git.bytes(["add", "--update"]);
  return { tree: (await git.text(["write-tree"])) as TreeId, git };
}

/** The index and the tracked files of a stopped rebase. A file that is still in conflict counts as it is on disk. */
export async function treesAtStop(repo: Repository): Promise<{ staged: TreeId; working: TreeId }> {
  const git = withIndexCopy(repo);
  const unmerged = pathsIn(await git.bytes(["diff-files", "--diff-filter=U", "--name-only", "-z"]));
  if (unmerged.length > 0)
    await git.bytes(["update-index", "--add", "--remove", "--replace", "-z", "--stdin"], asInput(unmerged));
  const staged = (await git.text(["write-tree"])) as TreeId;
  await git.bytes(["add", "--update"]);
  return { staged, working: (await git.text(["write-tree"])) as TreeId };
}

/** Git spares the folder that it is started in, so whatever removes files is started where the user is. */
export function whereUserIs(repo: Repository, git = repo.git): Git {
  return repo.workTree ? git.with({}, repo.cwd) : git;
}

/** Takes the files of a worktree from one tree to another, touching only those that differ. */
export async function switchFiles(
  git: Git,
  from: TreeId,
  to: TreeId,
  { dryRun = false } = {},
): Promise<Outcome> {
  const args = [...MERGE, "-u", ...(dryRun ? ["--dry-run"] : []), from, to];
  const english = git.with({ LANGUAGE: "en" });
  const first = await english.attempt(args);
  if (first.status === 0) return first;
  await git.attempt(["update-index", "-q", "--refresh"]);
  return english.attempt(args);
}

/** The same here, where edits may be in the way: staged and unstaged ones are each merged, and stay apart. */
export async function moveFiles(repo: Repository, from: TreeId, to: TreeId): Promise<void> {
  if (from === to || !repo.workTree) return;
  const plain = await switchFiles(whereUserIs(repo), from, to);
  if (plain.status === 0) return;
  if (!/not uptodate|Entry '.*' would be overwritten/.test(plain.stderr)) throw notMoved(plain);

  const staged = await stagedTree(repo);
  const { assumed } = await readMarks(repo.git);
  const working = await workingTree(repo, assumed);
  const newStaged = await mergeTrees(repo, from, to, staged);
  const newWorking = await mergeTrees(repo, staged, newStaged.tree, working.tree);
  const conflicts = newStaged.conflicts ?? newWorking.conflicts;
  if (conflicts) {
    throw new StackError(
      "refused",
      `Your uncommitted changes to ${conflicts.join(", ")} conflict with the result.`,
      ["Nothing was changed. Commit them, or set them aside with `git stash`, and run the command again."],
    );
  }
  await repo.objects.publish([staged, newStaged.tree]);
  const files = await switchFiles(whereUserIs(repo, working.git), working.tree, newWorking.tree);
  if (files.status !== 0) throw notMoved(files);
  await repo.git.bytes([...MERGE, "-i", staged, newStaged.tree]);
  await repo.git.attempt(["update-index", "-q", "--refresh"]);
  await restoreMarks(repo.git, { intended: [], assumed });
}

export function notMoved({ stderr }: Outcome): StackError {
  const untracked = /(?:Untracked working tree file|Updating) '(.*)' would/.exec(stderr)?.[1];
  if (untracked === undefined) {
    return (
      lockError(stderr) ??
      new StackError("failed", `Git could not update the files: ${stderr.trim()}`, ["No branch was changed."])
    );
  }
  return new StackError("refused", `The untracked ${untracked} is in the way.`, [
    "Nothing was changed. Move it or delete it, and run the command again.",
  ]);
}
