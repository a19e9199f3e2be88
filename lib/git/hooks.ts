import { accessSync, constants } from "node:fs";
import { join } from "node:path";
import type { CommitId } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import type { Repository } from "./repository.ts";
import { indexPath } from "./worktree/working-files.ts";

export type Rewrite = readonly [from: CommitId, to: CommitId];

export function formatRewrites(rewrites: readonly Rewrite[]): string {
  return rewrites.map((pair) => `${pair.join(" ")}\n`).join("");
}

function hookPath({ hooksDir }: Repository, name: string): string | undefined {
  try {
    accessSync(join(hooksDir, name), constants.X_OK);
    return join(hooksDir, name);
  } catch {
    return undefined;
  }
}

/** Does what `notes.rewriteRef` asks for. */
export async function copyNotes({ config, git }: Repository, rewrites: readonly Rewrite[]): Promise<void> {
  if (rewrites.length === 0 || !(config.get("notes.rewriteRef") ?? git.env.GIT_NOTES_REWRITE_REF)) return;
  await git.attempt(["notes", "copy", "--for-rewrite=rebase"], { input: formatRewrites(rewrites) });
}

/** Runs a hook that is told of something done, and so cannot veto it. Returns what it printed. */
export async function notifyHook(
  repo: Repository,
  name: string,
  args: readonly string[],
  input = "",
): Promise<string> {
  const path = hookPath(repo, name);
  if (!path) return "";
  // Through the shell, since Git also runs hooks that lack a #! line.
  const { stdout, stderr } = await repo.git.attempt(["-c", '"$0" "$@"', path, ...args], { input }, "sh");
  return `${stdout}${stderr}`.trimEnd();
}

/** Runs one of `git commit`'s hooks. What it prints goes to stderr, as under Git. False if there is none. */
export async function runCommitHook(repo: Repository, name: string, ...args: string[]): Promise<boolean> {
  if (!hookPath(repo, name)) return false;
  const git = repo.git.with({ GIT_EDITOR: ":", GIT_INDEX_FILE: indexPath(repo) });
  const status = await git.interactive(["hook", "run", name, "--", ...args], "git", ["ignore", 2, 2]);
  if (status === 0 || name === "post-commit") return true;
  const skip = name === "prepare-commit-msg" ? "" : ", or skip it with `--no-verify`";
  throw new StackError("failed", `The ${name} hook refused.`, [
    `Nothing was changed. Mend what it reports${skip}.`,
  ]);
}
