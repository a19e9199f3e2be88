import type { CommitId } from "../../model/commits/ids.ts";
import type { Graph, Layer, Patch } from "../../model/graph.ts";
import { ancestry, changesOf, stackOf, stampFor } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { compile } from "../compile.ts";
import { Layout, type Place, type Slot } from "../layout.ts";
import type { Plan } from "../plan.ts";

/**
 * Stamps these layers and moves nothing: every tree stays. Out-of-date copies of a patch get its ID too,
 * so that another clone, which has none of our reflogs, still sees them as versions of it.
 */
export function planStamps(
  graph: Graph,
  snapshot: Snapshot,
  layers: readonly Layer[],
  edit = stampSlot,
): Plan {
  const ours = layers.filter((layer) => !layer.locked);
  const stays = (layer: Layer | undefined) => layer?.foreign && !ours.includes(layer);
  const patches = new Map(ours.flatMap(changesOf).map((patch) => [patch.lineage, patch]));
  const pushed =
    snapshot.preferences.strategy === "merge" ? graph.layers.flatMap((layer) => layer.remote.tip ?? []) : [];
  const frozen = ancestry(snapshot.commits, pushed);
  const layout = new Layout(graph, []);
  // What sits on a teammate's layer stays on it, whatever that holds of ours.
  const theirs = graph.layers.flatMap((layer) => (stays(layer) ? layer.patches : []));
  const places = new Map<CommitId, Place>(theirs.map(({ commit: { oid } }) => [oid, oid]));

  const placeOf = (tip: CommitId): Place => {
    const pending = [];
    let commit = snapshot.commits.get(tip);
    for (; commit && !places.has(commit.oid); commit = snapshot.commits.get(commit.parents[0] as CommitId))
      pending.push(commit);
    for (const each of pending.reverse()) {
      const patch = patches.get(graph.lineageOf(each));
      const parent = each.parents[0] as CommitId;
      const slot = layout.add({ commit: each, below: places.get(parent) ?? parent });
      if (patch && !frozen.has(each.oid)) edit(slot, patch);
      places.set(each.oid, slot);
    }
    return places.get(tip) ?? tip;
  };

  const stack = new Set<Layer | undefined>(stackOf(graph, ours));
  for (const head of graph.heads) {
    if (stack.has(head.layer) && !stays(head.layer)) layout.branches.set(head.branch, placeOf(head.tip));
  }
  for (const layer of ours) layout.essential.add(layer.localBranch);
  return compile(layout, snapshot);
}

function stampSlot(slot: Slot, patch: Patch): void {
  slot.stamp = stampFor(patch);
  slot.mustStamp = true;
}
