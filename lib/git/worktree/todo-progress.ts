import { appendFileSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CommitId } from "../../model/commits/ids.ts";
import { formatRewrites, type Rewrite } from "../hooks.ts";
import type { Repository } from "../repository.ts";
import { STASH_SWAP } from "./rebase-state.ts";

/** Lines of a rebase's todo that were carried out without Git. */
export interface Progress {
  /** How many, after the first `kept`. */
  readonly count: number;
  readonly kept: number;
  readonly labels: ReadonlyMap<string, CommitId>;
  readonly rewrites: readonly Rewrite[];
  readonly head: CommitId;
}

/**
 * Leaves Git's files as if it had run those lines, but for one `reset` that brings HEAD and the files along. Until
 * the todo is swapped, in one step, a run that is killed has changed nothing that matters.
 */
export async function recordProgress(
  { git, gitDir }: Repository,
  { count, kept, labels, rewrites, head }: Progress,
): Promise<void> {
  const pathOf = (name: string) => join(gitDir, "rebase-merge", name);
  const refs = [...labels].map(([label, oid]) => [`refs/rewritten/${label}`, oid]);
  appendFileSync(pathOf("refs-to-delete"), refs.map(([ref]) => `${ref}\n`).join(""));
  await git.bytes(["update-ref", "--stdin"], refs.map(([ref, oid]) => `update ${ref} ${oid}\n`).join(""));
  const done = editTodo(gitDir, (lines) => lines.splice(kept, count, `reset ${head}\n`));
  appendFileSync(pathOf("done"), done.join(""), "latin1");
  appendFileSync(pathOf("rewritten-list"), formatRewrites(rewrites));
}

/** Takes the next lines out of our todo, and has Git bring back all that it stashed at the start. */
export function leaveUncommitted({ gitDir }: Repository, count: number): void {
  editTodo(gitDir, (lines) => {
    lines.splice(0, count);
    lines.push((lines.pop() ?? "").replace(STASH_SWAP, ""));
  });
}

function editTodo<Result>(gitDir: string, edit: (lines: string[]) => Result): Result {
  const path = join(gitDir, "rebase-merge/git-rebase-todo");
  const lines = readFileSync(path, "latin1").match(/^[a-z].*\n?/gm) ?? [];
  const result = edit(lines);
  writeFileSync(`${path}.new`, lines.join(""), "latin1");
  renameSync(`${path}.new`, path);
  return result;
}
