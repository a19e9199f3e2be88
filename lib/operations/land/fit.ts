import { isAncestor } from "../../git/history/commits.ts";
import { mergeCommits } from "../../git/objects/merge-tree.ts";
import type { Repository } from "../../git/repository.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Strategy } from "../../model/merge-rules.ts";
import type { Circumstances, PullWithStatus } from "../../plan/land/may-merge.ts";

/** What Git itself finds of a head and its base, where the forge's answer leaves that open. */
export async function fitByGit(
  repo: Repository,
  { headOid, status: { fit, rules } }: PullWithStatus,
  base: CommitId,
  strategy: Strategy | undefined,
): Promise<Pick<Circumstances, "isBehind" | "conflicts">> {
  const isOpen = fit === "checking" || fit === "untold";
  if (!(isOpen || rules.needsUpToDate || strategy?.needsUpToDate)) return {};
  if (!(await repo.objects.find(headOid))) return {};
  const isBehind = !(await isAncestor(repo.git, base, headOid));
  const merged = isBehind && isOpen ? await mergeCommits(repo, base, headOid, "plain") : undefined;
  return { isBehind, conflicts: merged?.conflicts !== undefined };
}
