import type { Commit } from "../../model/commits/commit.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer, Patch } from "../../model/graph.ts";
import { firstParentLine } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { Layout } from "../layout.ts";

/** What a layer's remote branch sits on, where trailers say that this is another branch's. */
export function remoteBaseOf({ remote: { tip }, reviewBranch }: Layer, { commits }: Snapshot): Commit[] {
  const line = tip ? firstParentLine(commits, tip) : [];
  const start = line.findIndex((commit) => stampOf(commit).layer === reviewBranch);
  const [top, first] = [line[start - 1], line[start]];
  return top && first && (stampOf(top).layer ?? stampOf(first).below) ? line.slice(0, start) : [];
}

/** For each layer that another clone has put on a branch which this one lacks, the patches that came with that. */
export function newBasesIn(
  { layers, lineageOf }: Graph,
  unsynced: readonly Layer[],
  snapshot: Snapshot,
): Patch[][] {
  const isPatch = (commit: Commit) =>
    layers.some(({ patches }) => patches.some(({ lineage }) => lineage === lineageOf(commit)));
  return unsynced.flatMap(({ name, remote, patches: had }) => {
    const layer = remote.incoming.length > 0 ? layers.find((each) => each.name === name) : undefined;
    if (!layer || layer.foreign || layer.kind === "working") return [];
    const base = remoteBaseOf(layer, snapshot);
    const isNew = ({ commit, lineage }: Patch) =>
      base.includes(commit) && had.every((each) => each.lineage !== lineage);
    const length = layer.patches.findIndex(({ commit }) => commit === base.at(-1)) + 1;
    const bottom = layer.patches.slice(0, length);
    // A commit there that is no patch here has been dropped, and would come back.
    return length > 0 && bottom.every(isNew) && base.every(isPatch) ? [bottom] : [];
  });
}

/** The layer goes onto that branch as it is on the remote, and takes no copy of it. */
export function seatOn(layout: Layout, base: readonly Patch[]): void {
  const slots = base.filter((patch) => layout.has(patch)).map((patch) => layout.slotOf(patch));
  for (const slot of slots) slot.below = (base.at(-1) as Patch).commit.oid;
  for (const slot of slots) layout.remove(slot);
}
