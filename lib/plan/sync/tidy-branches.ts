import { isAdrift } from "../../model/detached.ts";
import type { Layer } from "../../model/graph.ts";
import { isMerged, type Landings } from "../../model/landing.ts";
import { changesOf, currentLayer, downstack, upstack } from "../../model/queries.ts";
import { isAsWeWroteIt } from "../../model/roles/bookmarks.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { Layout } from "../layout.ts";
import { standingOnMerged } from "./scope.ts";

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

  // An empty layer whose remote branch has been deleted was merged: into the one below, or, where a teammate's
  // branch has only commits that those above have left behind, into trunk.
  const isSpent = ({ parent, foreign, tip, base }: Layer) =>
    parent !== undefined || (foreign && tip !== base);
  const isDone = (layer: Layer) =>
    isMerged(layer, landings) ||
    layer.intake?.isFolded ||
    (layer.remote.isGone && changesOf(layer).length === 0 && isSpent(layer));
  const isGone = (layer: Layer) =>
    layer.kind === "branch" &&
    isDone(layer) &&
    graph.layers.every((each) => each.localBranch !== layer.localBranch || isDone(each));
  for (const layer of layers.filter(isGone)) layout.branches.set(layer.localBranch, undefined);
  for (const { branch } of graph.leftAlone.filter(
    (each) => each.isReviewCopy && each.branch !== graph.head.branch,
  )) {
    const isItsLayer = (layer: Layer) => layer.reviewBranch === branch && isMerged(layer, landings);
    if (layers.some(isItsLayer) && untouched.has(branch)) layout.branches.set(branch, undefined);
  }

  const current = currentLayer(graph);
  const staysDetached = graph.head.branch === undefined;
  if (
    current &&
    !isAdrift(graph) &&
    (staysDetached || current.localBranch === graph.head.branch) &&
    layers.includes(current) &&
    isGone(current)
  ) {
    const isFree = (layer: Layer) =>
      !isGone(layer) && layer.localBranch !== current.localBranch && !elsewhere.has(layer.localBranch);
    const next = [
      ...upstack(graph, [current, ...standingOnMerged(graph, [current])]),
      ...downstack(current).reverse(),
    ].find(isFree);
    const { trunk } = current;
    if (next) layout.checkout = { branch: next.localBranch, staysDetached };
    else if (staysDetached || elsewhere.has(trunk.branch)) layout.checkout = { detached: trunk.oid };
    else layout.checkout = { branch: trunk.branch };
    if (!next && !graph.heads.some((head) => head.branch === trunk.branch))
      layout.branches.set(trunk.branch, trunk.oid);
  }
}
