import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { StackError } from "../../model/stack-error.ts";
import type { Repository } from "../repository.ts";
import { gitIn } from "./other-worktrees.ts";

/** `<repository>-<layer>`, beside the main working tree. */
export function worktreePathFor({ commonDir }: Repository, layer: string): string {
  const main = commonDir.replace(/\/?\.(git|bare)$/, "");
  return join(dirname(main), `${basename(main)}-${layer.replaceAll("/", "-")}`);
}

export function freeWorktreePath(repo: Repository, layer: string): string {
  const path = worktreePathFor(repo, layer);
  if (!existsSync(path)) return path;
  throw new StackError("refused", `The worktree would go in ${path}, which exists.`, [
    "Nothing was changed. Move that away, or leave out --worktree.",
  ]);
}

/** At a branch, or detached at a commit. The repository is named, since Git may refuse to find a bare one. */
export async function addWorktree(repo: Repository, path: string, at: string): Promise<void> {
  const add = ["worktree", "add", "--quiet", "--", path, at];
  await gitIn(repo, repo.git.cwd).bytes([`--git-dir=${repo.gitDir}`, ...add]);
}
