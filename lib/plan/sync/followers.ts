import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../../model/commits/commit.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { ancestry, changesOf, downstack, firstParentLine, reaches } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { tipsIn } from "../../model/versions/ref-history.ts";
import { remoteBaseOf } from "./new-bases.ts";

/**
 * Branches that can simply be moved to their remote branch, because the remote has had all that they hold.
 * That takes in a teammate's reordering too. One whose patches of ours are gone there needs a closer look.
 */
export function followers(graph: Graph, snapshot: Snapshot, layers: readonly Layer[]): Layer[] {
  const tips = graph.layers.flatMap(({ remote }) => (remote.state === "ahead" && remote.tip) || []);
  const pushed = [...new Set(tips.flatMap((tip) => firstParentLine(snapshot.commits, tip)))];
  const versions = groupBy(pushed, graph.lineageOf);
  return layers.filter((layer) => {
    const { state, tip, incoming, withdrawn } = layer.remote;
    if (layer.kind !== "branch" || (layer.isBuilt && layer.parent) || !tip || tip === layer.tip) return false;
    if (editedUnder(layer, snapshot).length > 0) return false;
    if (layer.foreign) return state !== "unrelated" && layer.patches.every((patch) => patch.isFixed);
    const line = firstParentLine(snapshot.commits, tip);
    if (withdrawn.map(graph.lineageOf).some((lineage) => line.map(graph.lineageOf).includes(lineage)))
      return false;
    const past = (snapshot.remoteReflogs.get(layer.reviewBranch) ?? []).flatMap((entry) => entry.from ?? []);
    if (state !== "ahead" || ![tip, ...past].some((oid) => reaches(snapshot.commits, oid, layer.tip)))
      return false;
    // It may still have a patch that we have taken out of the layer.
    const here = new Set(downstack(layer).flatMap(({ patches }) => patches.map(({ lineage }) => lineage)));
    const isLetGo = (commit: Commit) =>
      (stampOf(commit).layer ?? layer.reviewBranch) === layer.reviewBranch &&
      !incoming.includes(commit) &&
      !here.has(graph.lineageOf(commit));
    if (line.slice(remoteBaseOf(layer, snapshot).length).some(isLetGo)) return false;
    if (incoming.some((commit) => snapshot.commits.has(commit.parents[1] ?? layer.base))) return false;
    // A patch may have moved to another layer's remote branch. One that still names this layer is only sat on there.
    const isThere = (commit: Commit) => line.includes(commit) || stampOf(commit).layer !== layer.reviewBranch;
    return changesOf(layer).every(({ lineage }) => versions.get(lineage)?.some(isThere));
  });
}

/** The layers of ours that were edited here, and that nothing but this teammate's branch holds. */
export function editedUnder(theirs: Layer, snapshot: Snapshot): Layer[] {
  const isRewritten = theirs.patches[0]?.commit.committerEmail === snapshot.preferences.email;
  if (!theirs.foreign || !isRewritten) return [];
  const below = downstack(theirs.parent).filter((layer) => layer.localBranch === theirs.localBranch);
  const fetched = [theirs, ...below].flatMap(({ reviewBranch, remote }) => [
    ...tipsIn(snapshot.remoteReflogs.get(reviewBranch) ?? []),
    ...(remote.tip ? [remote.tip] : []),
  ]);
  const known = ancestry(snapshot.commits, fetched);
  return below.filter(({ foreign, tip }) => !foreign && !known.has(tip));
}
