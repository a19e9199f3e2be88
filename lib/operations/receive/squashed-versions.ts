import { spanOf } from "../../git/history/diffs.ts";
import { proverOf } from "../../git/proof/prover.ts";
import type { Repository } from "../../git/repository.ts";
import { type Commit, isMerge } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Layer } from "../../model/graph.ts";
import { firstParentLine } from "../../model/queries.ts";
import type { View } from "../../session/view.ts";

/**
 * For each arriving edit of a patch that this clone has squashed into another, the version that went into the squash.
 * Replayed whole, such an edit would add its lines and leave in the squash those that it removed.
 *
 *     pushed   A ─ B          ours   AB          theirs   A ─ B'          result   AB ─ (B' less B)
 */
export async function squashedVersions(
  repo: Repository,
  { graph, loader }: View,
  { patches, leadingTips, tip }: Layer,
  arrived: readonly Commit[],
): Promise<[Commit, CommitId][]> {
  const isNew = (commit: Commit) => patches.every(({ lineage }) => lineage !== graph.lineageOf(commit));
  const news = arrived.filter((commit) => !isMerge(commit) && isNew(commit));
  if (news.length === 0) return [];
  await loader.load(leadingTips);
  const past = leadingTips.flatMap((oid) => firstParentLine(loader.snapshot.commits, oid));
  const pairs = news.flatMap((commit) => {
    const version = past.find((each) => graph.lineageOf(each) === graph.lineageOf(commit));
    return version ? { ...spanOf(version), by: tip, commit } : [];
  });
  const areIn = await proverOf(repo).areIn(pairs);
  return pairs.filter((_, index) => areIn[index]).map(({ commit, to }) => [commit, to]);
}
