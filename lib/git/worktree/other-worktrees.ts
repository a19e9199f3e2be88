import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Git } from "../git.ts";
import { isSamePath } from "../paths.ts";
import type { Repository } from "../repository.ts";

export interface Worktree {
  readonly path: string;
  /** Absent when its files must not be touched: the folder is gone, or Git is in the middle of something there. */
  readonly git?: Git;
  /** Then, the command that is unfinished. */
  readonly unfinished?: string;
}

/** Where Git keeps one worktree's HEAD and state. */
export interface WorktreeDir {
  /** Git's own name for it. Empty for the main worktree. */
  readonly id: string;
  readonly gitDir: string;
  readonly path: string;
  /** Its HEAD, as this worktree has to spell it. */
  readonly headRef: string;
  readonly isHere: boolean;
}

/** The files that show an unfinished command, other than a rebase. */
export const UNFINISHED = {
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  "rebase-apply": "am",
};

export const OUTSIDE = { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };

export function gitIn(repo: Repository, path: string): Git {
  return repo.git.with(OUTSIDE, path);
}

export function worktreeId({ gitDir, commonDir }: Repository): string {
  return isSamePath(gitDir, commonDir) ? "" : basename(gitDir);
}

/** The main one first. */
export function worktreeDirs(repo: Repository): WorktreeDir[] {
  const linked = join(repo.commonDir, "worktrees");
  const here = worktreeId(repo);
  return ["", ...(existsSync(linked) ? readdirSync(linked) : [])].map((id) => {
    const gitDir = id ? join(linked, id) : repo.commonDir;
    const path = resolve(gitDir, readState(gitDir, "gitdir") ?? "").replace(/[\\/]\.git$/, "");
    const isHere = id === here;
    return {
      id,
      gitDir,
      path,
      isHere,
      headRef: isHere ? "HEAD" : id ? `worktrees/${id}/HEAD` : "main-worktree/HEAD",
    };
  });
}

/** What each worktree that has files has checked out, this one too. */
export async function listWorktrees(
  repo: Repository,
): Promise<{ path: string; oid: CommitId; branch?: string }[]> {
  const records = (await repo.git.text(["worktree", "list", "--porcelain", "-z"])).split("\0\0");
  return records.flatMap((record) => {
    const [, path, oid, branch] =
      /^worktree ([^\0]*)\0HEAD (\w+)(?:\0branch refs\/heads\/([^\0]*))?/.exec(record) ?? [];
    return path ? { path, oid: oid as CommitId, branch } : [];
  });
}

/** The branches that other worktrees have checked out, or are rebasing. */
export async function otherWorktrees(repo: Repository): Promise<Map<string, Worktree>> {
  const found = new Map<string, Worktree>();
  const others = worktreeDirs(repo).filter(({ isHere }) => !isHere);
  if (others.length === 0) return found;
  for (const { path, branch } of await listWorktrees(repo)) {
    if (!branch) continue;
    if (!existsSync(path)) found.set(branch, { path });
    else if (!isSamePath(path, repo.workTree)) {
      const dir = others.find((each) => existsSync(each.path) && isSamePath(each.path, path));
      const [, unfinished] =
        Object.entries(UNFINISHED).find(([name]) => dir && existsSync(join(dir.gitDir, name))) ?? [];
      found.set(branch, unfinished ? { path, unfinished } : { path, git: gitIn(repo, path) });
    }
  }
  for (const { gitDir, path } of others) {
    const updated = readState(gitDir, "rebase-merge/update-refs")?.match(/(?<=^refs\/heads\/).*/gm) ?? [];
    for (const branch of [branchBeingRebased(gitDir) ?? [], updated].flat())
      found.set(branch, { path, unfinished: "rebase" });
    const bisected = readState(gitDir, "BISECT_START");
    if (bisected) found.set(bisected, { path, unfinished: "bisect" });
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
