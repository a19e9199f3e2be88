import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { firstParentLine } from "../../model/queries.ts";
import { takenIn } from "../../model/refs/reflog.ts";
import type { Snapshot } from "../../model/snapshot.ts";

/**
 * By layer as fetched, the remote commits that a sync answers: those that it takes in, and those that `--keep`
 * overrules. A tip among them marks all that others did before it as answered.
 */
export function answersIn(
  { layers, lineageOf }: Graph,
  { commits }: Snapshot,
  unsynced: readonly Layer[],
  keep: readonly CommitId[] = [],
): Map<Layer, CommitId[]> {
  const kept = layers.flatMap(({ patches }) => patches).filter(({ commit }) => keep.includes(commit.oid));
  const answersOf = ({
    remote: { tip, state, incoming, withdrawn },
    patches,
    reviewBranch,
  }: Layer): CommitId[] => {
    if (!tip || state === "unrelated" || state === "pushed") return [];
    const overruled = patches.filter(({ commit }) => keep.includes(commit.oid)).map((patch) => patch.lineage);
    // The patch may have moved to another layer since this one was pushed.
    const isLoser = (each: Commit) =>
      overruled.includes(lineageOf(each)) ||
      (stampOf(each).layer === reviewBranch && kept.some(({ lineage }) => lineage === lineageOf(each)));
    const losers = firstParentLine(commits, tip).filter(isLoser);
    const answered = [...incoming, ...losers].map(({ oid }) => oid);
    return withdrawn.length + overruled.length + losers.length > 0 ? [...answered, tip] : answered;
  };
  return new Map(unsynced.map((layer) => [layer, answersOf(layer)]));
}

/** The branch that takes in what is new for a layer. One that is here only under a teammate's, which stays put, gets its own. */
export function holderOf({ layers }: Graph, layer: Layer): string {
  const { kind, foreign, localBranch, reviewBranch } = layer;
  if (kind !== "implied" || foreign) return localBranch;
  const onBranch = layers.filter((each) => each.localBranch === localBranch);
  const above = onBranch.slice(onBranch.findIndex(({ name }) => name === layer.name) + 1);
  const isStranded = above.some(({ patches }) => patches[0]?.isFixed);
  return isStranded ? reviewBranch : localBranch;
}

/** Only a branch that moves gets a reflog entry. These are the last patches of layers whose answers none would record. */
export function unrecorded(
  graph: Graph,
  { branches }: Snapshot,
  answers: ReadonlyMap<Layer, readonly string[]>,
  moved: readonly string[],
): Commit[] {
  return [...answers].flatMap(([layer, answered]) => {
    const { patches, foreign, remote } = layer;
    const branch = holderOf(graph, layer);
    if (foreign || answered.length === 0 || moved.includes(branch)) return [];
    const { reflog = [] } = branches.find(({ name }) => name === branch) ?? {};
    const last = patches.findLast(({ commit }) => !remote.incoming.includes(commit));
    return answered.every(takenIn(reflog)) ? [] : (last?.commit ?? []);
  });
}
