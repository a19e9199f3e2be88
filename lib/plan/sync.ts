import { isAsWeWroteIt } from "../model/bystanders.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { isMerged, type Landings } from "../model/landing.ts";
import { changesOf, currentLayer, downstack, firstParentLine, reaches, upstack } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Layout } from "./layout.ts";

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
    if (incoming.some((commit) => snapshot.commits.has(commit.parents[1] ?? layer.base))) return false;
    return changesOf(layer).every((patch) => there.has(patch.lineage));
  });
}

/** Once a layer's own commits are on trunk, those that sat on it look like stacks of their own. These are they. */
export function standingOnMerged(graph: Graph, layers: readonly Layer[]): Layer[] {
  if (!layers.some((layer) => layer.mergedByAncestry)) return [];
  const tips = graph.layers.flatMap((layer) =>
    layer.mergedByAncestry ? [layer.tip, ...layer.formerTips.slice(0, -1)] : [],
  );
  return graph.layers.filter((layer) => !layer.mergedByAncestry && tips.includes(layer.base));
}

export interface SyncIntent {
  readonly layers: readonly Layer[];
  /** With the patches that a layer below has taken in. */
  readonly landings: Landings;
  /** Branches that another worktree has. */
  readonly elsewhere: ReadonlySet<string>;
}

/** Fast-forwards local trunks, deletes merged branches, and takes HEAD off one that goes. */
export function tidyBranches(
  layout: Layout,
  snapshot: Snapshot,
  { layers, landings, elsewhere }: SyncIntent,
): void {
  const { graph } = layout;
  const untouched = new Set(snapshot.branches.filter(isAsWeWroteIt).map((branch) => branch.name));
  for (const { branch, follows } of graph.heads)
    if (follows?.remote) layout.branches.set(branch, follows.oid);

  // An empty layer whose remote branch has been deleted was merged into the one below.
  const isDone = (layer: Layer) =>
    isMerged(layer, landings) || (layer.remote.isGone && changesOf(layer).length === 0 && layer.parent);
  const isGone = (layer: Layer) =>
    layer.kind === "branch" &&
    isDone(layer) &&
    graph.layers.every((each) => each.carrier !== layer.carrier || isDone(each));
  for (const layer of layers.filter(isGone)) layout.branches.set(layer.carrier, undefined);
  for (const { branch } of graph.leftAlone.filter(
    (each) => each.isReviewCopy && each.branch !== graph.head.branch,
  )) {
    const isItsLayer = (layer: Layer) => layer.reviewBranch === branch && isMerged(layer, landings);
    if (layers.some(isItsLayer) && untouched.has(branch)) layout.branches.set(branch, undefined);
  }

  const current = graph.head.branch === undefined ? undefined : currentLayer(graph);
  if (current && current.carrier === graph.head.branch && layers.includes(current) && isGone(current)) {
    const isFree = (layer: Layer) =>
      !isGone(layer) && layer.carrier !== current.carrier && !elsewhere.has(layer.carrier);
    const next = [
      ...upstack(graph, [current, ...standingOnMerged(graph, [current])]),
      ...downstack(current).reverse(),
    ].find(isFree);
    const { trunk } = current;
    if (next) layout.checkout = { branch: next.carrier };
    else if (elsewhere.has(trunk.branch)) layout.checkout = { detached: trunk.oid };
    else layout.checkout = { branch: trunk.branch };
    if (!next && !graph.heads.some((head) => head.branch === trunk.branch))
      layout.branches.set(trunk.branch, trunk.oid);
  }
}
