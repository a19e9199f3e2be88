import type { Graph, Layer } from "../model/graph.ts";
import { downstack, layersAtHead, movedBy, reaches, stackOf } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { type Plan, type Target, withoutBranches } from "./plan.ts";
import { standingOnMerged } from "./sync/scope.ts";

/** Whether a conflict in this layer leaves it as it is, and does not stop the command. */
export type MayLeave = (layer: Layer) => boolean;

/** As the flag says. Without it, only the stacks that the user is on or has named stop a command. */
export function leaving(
  graph: Graph,
  { keepGoing, selector }: { keepGoing?: boolean; selector?: string },
): MayLeave {
  if (keepGoing !== undefined || selector !== undefined) return () => keepGoing ?? false;
  const current = layersAtHead(graph);
  const here = stackOf(graph, [...current, ...standingOnMerged(graph, stackOf(graph, current))]);
  return (layer) => !here.includes(layer);
}

/** The layer that a step writes for. A new merge is no patch, so it counts for the lowest branch that needs it. */
export function layerOfStep({ layers }: Graph, { steps, moves }: Plan, index: number): Layer | undefined {
  const needing = new Set<Target | undefined>([index]);
  for (const [each, { onto, merges = [] }] of steps.entries())
    if ([onto, ...merges].some((parent) => needing.has(parent))) needing.add(each);
  const branches = moves.filter(({ to }) => needing.has(to)).map(({ branch }) => branch);
  const held = layers.filter(({ localBranch }) => branches.includes(localBranch));
  return (
    held.find(({ patches }) => patches.some(({ commit }) => commit.oid === steps[index]?.commit)) ?? held[0]
  );
}

/** The plan with these layers, and all that builds on them, left as they are. */
export function holdingBack(graph: Graph, { commits }: Snapshot, plan: Plan, layers: readonly Layer[]): Plan {
  const isDeleted = (branch: string) =>
    plan.moves.some((move) => move.branch === branch && move.to === undefined);
  const staying = movedBy(graph, layers).filter(({ localBranch }) => !isDeleted(localBranch));
  // Only its own branch shows that a merged layer's last version replaced the one that they still sit on.
  const witnesses = staying.flatMap((layer) =>
    downstack(layer.parent).filter(
      (below) => isDeleted(below.localBranch) && !reaches(commits, layer.tip, below.tip),
    ),
  );
  return withoutBranches(plan, new Set([...staying, ...witnesses].map(({ localBranch }) => localBranch)));
}
