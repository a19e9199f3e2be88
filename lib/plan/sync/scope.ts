import type { Graph, Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { pullOf } from "../../model/pull-request.ts";
import { downstack, stackOf } from "../../model/queries.ts";

/** The chosen layers in a later graph, with any that a teammate added below them and any merged by ancestry. */
export function stillChosen(graph: Graph, chosen: readonly Layer[]): Layer[] {
  const localBranches = new Set(chosen.map((layer) => layer.localBranch));
  return graph.layers.filter((layer) => localBranches.has(layer.localBranch) || layer.mergedByAncestry);
}

/** The same, with the layers that the remote's news has put under them. */
export function withNewBases(graph: Graph, chosen: readonly Layer[]): Layer[] {
  const known = new Set(chosen.flatMap(downstack).map((layer) => layer.localBranch));
  const layers = stillChosen(graph, chosen);
  const arrived = layers.flatMap(downstack).filter((layer) => !known.has(layer.localBranch));
  return graph.layers.filter((layer) => layers.includes(layer) || arrived.includes(layer));
}

/** With the stacks that got news from these layers' remote branches, for a patch that had been moved there. */
export function withRecipients(graph: Graph, asFetched: Graph, layers: readonly Layer[]): Layer[] {
  const news = new Set(layers.flatMap(({ remote }) => remote.incoming));
  for (const { patches } of asFetched.layers) for (const { commit } of patches) news.delete(commit);
  const recipients = graph.layers.filter(
    (layer) => !layers.includes(layer) && layer.patches.some(({ commit }) => news.has(commit)),
  );
  const stacks = stackOf(graph, recipients);
  return graph.layers.filter((layer) => layers.includes(layer) || stacks.includes(layer));
}

/** A layer in a merge queue has to stay where it is, and so do the branches under it. */
export function withoutQueued(
  graph: Graph,
  layers: readonly Layer[],
  pulls: readonly PullRequest[],
): Record<"free" | "queued", Layer[]> {
  const queued = layers.filter((layer) => pullOf(layer, pulls, graph)?.queued);
  const held = new Set(queued.flatMap(downstack).map((layer) => layer.localBranch));
  return { free: layers.filter((layer) => !held.has(layer.localBranch)), queued };
}

/** Other layers on trunk's own branch. They join a sync if all have landed, so that the branch can follow trunk. */
export function othersOnTrunkBranch(graph: Graph, layers: readonly Layer[]): Layer[] {
  return graph.layers.filter((layer) => layer.localBranch === layer.trunk.branch && !layers.includes(layer));
}

/** Once a layer's own commits are on trunk, those that sat on it look like stacks of their own. These are they. */
export function standingOnMerged(graph: Graph, layers: readonly Layer[]): Layer[] {
  if (!layers.some((layer) => layer.mergedByAncestry)) return [];
  const tips = graph.layers.flatMap((layer) =>
    layer.mergedByAncestry ? [layer.tip, ...layer.formerTips.slice(0, -1)] : [],
  );
  return graph.layers.filter((layer) => !layer.mergedByAncestry && tips.includes(layer.base));
}
