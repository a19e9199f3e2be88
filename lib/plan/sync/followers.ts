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
  // A patch may have moved to another layer's remote branch.
  const tips = graph.layers.flatMap(({ remote }) => (remote.state === "ahead" && remote.tip) || []);
  const there = new Set(tips.flatMap((tip) => firstParentLine(snapshot.commits, tip)).map(graph.lineageOf));
  return layers.filter((layer) => {
    const { state, tip, incoming, withdrawn } = layer.remote;
    if (layer.kind !== "branch" || (layer.isBuilt && layer.parent) || !tip || tip === layer.tip) return false;
    if (editedUnder(layer, snapshot).length > 0) return false;
    if (layer.foreign) return state !== "unrelated" && layer.patches.every((patch) => patch.isFixed);
    if (
      withdrawn.some((commit) =>
        firstParentLine(snapshot.commits, tip).some(
          (each) => graph.lineageOf(each) === graph.lineageOf(commit),
        ),
      )
    )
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
    const own = firstParentLine(snapshot.commits, tip).slice(remoteBaseOf(layer, snapshot).length);
    if (own.some(isLetGo)) return false;
    if (incoming.some((commit) => snapshot.commits.has(commit.parents[1] ?? layer.base))) return false;
    return changesOf(layer).every((patch) => there.has(patch.lineage));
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
