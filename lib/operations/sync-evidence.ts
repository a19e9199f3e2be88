import { findRemotes } from "../git/remotes.ts";
import { fetchCommits } from "../git/transport.ts";
import type { Commit } from "../model/commit.ts";
import type { Graph, Layer } from "../model/graph.ts";
import type { CommitId } from "../model/ids.ts";
import { hasLandedWork } from "../model/landing.ts";
import { pullOf } from "../model/pull-request.ts";
import { firstParentLine } from "../model/queries.ts";
import { findLandings, type LandingOptions } from "./landings.ts";
import { fateOf } from "./merged-layers.ts";
import type { PullDesk } from "./pull-desk.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

/** A remote branch with none of a landed layer's patches has been deleted and made anew, for other work. */
export async function findReusedNames(
  { repo, learnt }: Session,
  { graph, loader }: View,
  layers: readonly Layer[],
  formerTips: ReadonlyMap<string, CommitId | undefined>,
): Promise<boolean> {
  const replaced = layers.filter(({ remote: { tip, incoming, state }, patches }) => {
    if (!tip || incoming.length === 0 || state === "unrelated") return false;
    const there = new Set(firstParentLine(loader.snapshot.commits, tip).map(graph.lineageOf));
    return !patches.some((patch) => there.has(patch.lineage));
  });
  const landings = await findLandings(repo, graph, replaced, { thorough: true, formerTips });
  const reused = replaced.filter((layer) => hasLandedWork(layer, landings));
  for (const { reviewBranch } of reused) learnt.reusedNames.add(reviewBranch);
  return reused.length > 0;
}

export async function headsMergedIntoTrunk(
  { repo }: Session,
  desk: PullDesk,
  graph: Graph,
  layers: readonly Layer[],
): Promise<LandingOptions["mergedHeads"]> {
  const heads = new Map<string, { head: CommitId; by: CommitId }>();
  for (const layer of layers) {
    const pull = pullOf(layer, desk.pulls, graph);
    if (!pull?.mergeCommit || (await fateOf(repo, layer, pull)) !== "landed") continue;
    const remote = findRemotes(repo)?.upstream ?? "";
    if (
      (await repo.objects.find(pull.headOid)) ||
      (await fetchCommits(repo, remote, [desk.forge.headRef(pull.number)]))
    )
      heads.set(layer.name, { head: pull.headOid, by: pull.mergeCommit });
  }
  return heads;
}

/** The layers of ours whose remote branch has gone, each with what that was last seen to hold. */
export async function sentAndGone(
  { loader }: View,
  layers: readonly Layer[],
  formerTips: ReadonlyMap<string, CommitId | undefined>,
): Promise<Map<Layer, Commit[]>> {
  const tipOf = ({ name, remote }: Layer) => formerTips.get(name) ?? remote.lastSeen;
  const gone = layers.filter((layer) => !layer.remote.tip && (layer.remote.isGone || tipOf(layer)));
  await loader.load(gone.flatMap((layer) => tipOf(layer) ?? []));
  return new Map(
    gone.map((layer) => [layer, firstParentLine(loader.snapshot.commits, tipOf(layer) as CommitId)]),
  );
}
