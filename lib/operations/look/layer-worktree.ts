import { existsSync } from "node:fs";
import { isSamePath } from "../../git/paths.ts";
import { addWorktree, freeWorktreePath, worktreePathFor } from "../../git/worktree/new-worktree.ts";
import { listWorktrees, otherWorktrees } from "../../git/worktree/other-worktrees.ts";
import { readRebase } from "../../git/worktree/rebase-state.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Layer } from "../../model/graph.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Session } from "../../session/session.ts";

export type Destination = { branch: string } | { commit: CommitId };

/** The path of the worktree that is there, which is made if there is none. A layer with no branch gets a detached one. */
export async function inWorktree(
  { repo, dryRun }: Session,
  layer: Layer | undefined,
  destination: Destination,
): Promise<string> {
  const isBranch = "branch" in destination;
  const at = isBranch ? destination.branch : destination.commit;
  const name = isBranch ? at : (layer?.name ?? at);
  const usual = worktreePathFor(repo, name);
  const isThere = ({ path, branch, oid }: Awaited<ReturnType<typeof listWorktrees>>[number]) =>
    isBranch
      ? branch === at
      : !branch && (oid === at || (existsSync(path) && existsSync(usual) && isSamePath(path, usual)));
  const found =
    (await listWorktrees(repo)).find(isThere)?.path ??
    (await otherWorktrees(repo)).get(at)?.path ??
    (readRebase(repo)?.branch === at ? repo.workTree : undefined);
  if (found && !existsSync(found))
    throw new StackError("refused", `${name} is in the worktree ${found}, whose folder is gone.`, [
      "Forget it with `git worktree prune`, and run this again.",
    ]);
  if (found) return found;
  const path = freeWorktreePath(repo, name);
  if (!dryRun) await addWorktree(repo, path, at);
  return path;
}
