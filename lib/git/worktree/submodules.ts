import { existsSync } from "node:fs";
import { join } from "node:path";
import type { CommitId } from "../../model/commits/ids.ts";
import { withoutCredentials } from "../refs/transport.ts";
import type { Repository } from "../repository.ts";
import { gitIn } from "./other-worktrees.ts";

/**
 * With `submodule.recurse`, takes along the submodules that were where `from` has them, as `git pull --rebase`
 * does. One that the user has moved stays. Returns what to say if that fails, since the branches have moved by now.
 */
export async function followSubmodules(repo: Repository, from: CommitId, git = repo.git): Promise<string[]> {
  if (!repo.workTree || !repo.config.flag("submodule.recurse")) return [];
  const raw = await git.text([
    "diff-index",
    "--cached",
    "--raw",
    "-z",
    "--ignore-submodules=none",
    from,
    "--",
  ]);
  const paths: string[] = [];
  for (const [, old, path = ""] of raw.matchAll(/:160000 160000 (\w+) \w+ M\0([^\0]*)/g)) {
    const folder = join(git.cwd, path);
    if (
      existsSync(join(folder, ".git")) &&
      (await gitIn(repo, folder).optional(["rev-parse", "HEAD"])) === old
    )
      paths.push(path);
  }
  if (paths.length === 0) return [];
  const { status, stderr } = await git.attempt([
    "--literal-pathspecs",
    "submodule",
    "update",
    "--recursive",
    "--checkout",
    "--",
    ...paths,
  ]);
  return status === 0
    ? []
    : [
        `The submodules were not updated: ${withoutCredentials(stderr.trim())}\nRun \`git submodule update\` before you commit.`,
      ];
}
