import { isWip } from "../../model/commits/subject-marks.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { currentLayer, withBases, withDependants } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { syncFirst } from "./merged.ts";
import { notOurs } from "./pushes.ts";

/** The layers in scope that are ready, with those that they need which the remote does not have yet. */
export function readyToSend(graph: Graph, scope: readonly Layer[]): Record<"layers" | "unfinished", Layer[]> {
  const wanted = withBases(scope).filter(
    (layer) => layer.patches.length > 0 && (scope.includes(layer) || !layer.remote.tip),
  );
  const wip = withBases(wanted).filter(
    (layer) => layer.kind === "working" && layer.patches.some((patch) => isWip(patch.commit)),
  );
  const unfinished = withDependants(graph, wip).filter((layer) => wanted.includes(layer));
  return { layers: wanted.filter((layer) => !unfinished.includes(layer)), unfinished };
}

export function nothingToSend(scope: readonly Layer[], command: string): StackError {
  const merged = scope.find((layer) => layer.mergedByAncestry);
  if (merged) return syncFirst(merged.name);
  return new StackError("no-stack", `There is nothing to ${command}: this stack has no commits.`, [
    "Commit something first.",
  ]);
}

/** Someone who has committed on a teammate's branch expects that to be sent, so passing over it would mislead. */
export function requireOursAtHead(graph: Graph, layers: readonly Layer[]): void {
  const layer = layers.find((each) => each === currentLayer(graph));
  if (layer?.foreign && !layer.patches.every((patch) => patch.isFixed)) throw notOurs(layer);
}
