import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Git } from "../git.ts";
import { isSamePath } from "../paths.ts";
import type { Repository } from "../repository.ts";

export interface Worktree {
  readonly path: string;
  /** Absent when its files must not be touched: the folder is gone, or a rebase there has the branch. */
  readonly git?: Git;
}

const OUTSIDE = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };

export function gitIn(repo: Repository, path: string): Git {
  return repo.git.with(OUTSIDE, path);
}

/** The branches that other worktrees have checked out. */
export async function otherWorktrees(repo: Repository): Promise<Map<string, Worktree>> {
  const found = new Map<string, Worktree>();
  const linked = join(repo.commonDir, "worktrees");
  if (!existsSync(linked)) return found;
  for (const record of (await repo.git.text(["worktree", "list", "--porcelain", "-z"])).split("\0\0")) {
    const [, path, branch] = /^worktree ([^\0]*)\0.*\0branch refs\/heads\/([^\0]*)/s.exec(record) ?? [];
    if (!path || !branch) continue;
    if (!existsSync(path)) found.set(branch, { path });
    else if (!isSamePath(path, repo.workTree)) found.set(branch, { path, git: gitIn(repo, path) });
  }
  for (const gitDir of [repo.commonDir, ...readdirSync(linked).map((name) => join(linked, name))]) {
    const branch = isSamePath(gitDir, repo.gitDir) ? undefined : branchBeingRebased(gitDir);
    const path = (readState(gitDir, "gitdir") ?? gitDir).replace(/[\\/]\.git$/, "");
    if (branch) found.set(branch, { path });
  }
  return found;
}

export function readState(gitDir: string, name: string): string | undefined {
  const path = join(gitDir, name);
  return existsSync(path) ? readFileSync(path, "utf8").trim() : undefined;
}

export function branchBeingRebased(gitDir: string): string | undefined {
  const name = readState(gitDir, "rebase-merge/head-name") ?? readState(gitDir, "rebase-apply/head-name");
  return name?.startsWith("refs/heads/") ? name.slice("refs/heads/".length) : undefined;
}

/** Whether the index and the tracked files are exactly this commit's. */
export async function filesMatch(git: Git, commit: string): Promise<boolean> {
  const quiet = [
    "--no-optional-locks",
    "-c",
    "diff.autoRefreshIndex=true",
    "diff",
    "--quiet",
    "--no-ext-diff",
  ];
  const answers = [
    git.optional([...quiet, "--cached", commit, "--"]),
    git.optional([...quiet, "--ignore-submodules"]),
  ];
  return (await Promise.all(answers)).every((answer) => answer !== undefined);
}
