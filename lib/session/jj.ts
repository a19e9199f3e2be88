import { existsSync } from "node:fs";
import { join } from "node:path";
import { diffTrees } from "../git/objects/diff-trees.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId, TreeId } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";

export const JJ_ENDS_REBASES = "Run no jj command until then: jj would end the rebase.";

export function isColocated({ workTree }: Repository): boolean {
  return workTree !== undefined && existsSync(join(workTree, ".jj"));
}

/** `jj edit` puts HEAD under the commit, whose whole change then looks uncommitted. */
export async function requireNoJjEdit(repo: Repository, head: CommitId, staged: TreeId): Promise<void> {
  const { git, objects, reader } = repo;
  if (!isColocated(repo) || (await reader.symbolicRef("HEAD"))) return;
  const { tree } = await reader.commit(head);
  const changed = new Set((await diffTrees(objects, tree, staged)).map(({ path }) => path));
  for (const line of await git.lines([
    "for-each-ref",
    "--format=%(parent):%(tree):%(refname:lstrip=2)",
    "refs/heads",
  ])) {
    const [parent, own, branch] = line.split(":");
    const files = parent === head ? await diffTrees(objects, tree, own as TreeId) : [];
    if (files.length === 0 || !files.every(({ path }) => changed.has(path))) continue;
    throw new StackError("refused", `jj is editing ${branch}, so all of its change would be taken along.`, [
      "Nothing was changed. Your edits are in that commit already. Run `jj new`, or move them with `jj squash --into`.",
    ]);
  }
}
