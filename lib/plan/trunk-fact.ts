import type { Graph } from "../model/graph.ts";
import { currentLayer } from "../model/queries.ts";
import type { Tag } from "../model/refs/reflog.ts";
import type { Plan } from "./plan.ts";

/**
 * The trunk that all of a plan's branches are for, where there are several. Once one trunk has been fast-forwarded to
 * another and the layers below have gone, commits no longer show it.
 */
export function trunkFact(graph: Graph, { moves }: Plan, command: string): Tag["facts"] {
  if (graph.trunks.length < 2) return [];
  const layerOf = new Map(graph.heads.map(({ branch, layer }) => [branch, layer]));
  const newIn = command === "create" ? currentLayer(graph) : undefined;
  const layers = moves.flatMap(({ branch, from }) => (from ? layerOf.get(branch) : newIn) ?? []);
  const [name, ...others] = new Set(layers.map(({ trunk }) => trunk.name));
  return name && others.length === 0 ? [["for", name]] : [];
}
