import type { Environment, Outcome } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import { runShell } from "../git/shell.ts";
import type { Commit } from "../model/commits/commit.ts";
import { textOf } from "../model/commits/stamp.ts";
import { diffToReview } from "./exact-changes.ts";

/** The message is indented as by `git show`, so that no line of it can pass for the diff or for a verdict. */
export async function showToReviewer(
  repo: Repository,
  commit: Commit,
  command: string,
  env: Environment,
): Promise<Outcome> {
  const message = textOf(commit).trimEnd().replace(/^/gm, "    ");
  const input = Buffer.concat([Buffer.from(`${message}\n\n`), await diffToReview(repo, commit)]);
  return runShell(repo.git.with(env), command, [], { input });
}
