import type { Repository } from "../git/repository.ts";
import { describe } from "../model/commits/commit.ts";
import { heldInConflict } from "../model/commits/conflicted.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { layerOfStep, type MayLeave } from "../plan/hold-back.ts";
import type { Plan } from "../plan/plan.ts";
import type { Session } from "./session.ts";

/** The layers that have to stay as they are, since jj holds a commit in conflict. Refuses where they may not. */
export async function layersInConflict(
  { repo, note }: Session,
  graph: Graph,
  plan: Plan,
  mayLeave?: MayLeave,
): Promise<Layer[]> {
  const layers = new Set<Layer>();
  for (const { commit, layer } of await conflictedIn(repo, graph, plan)) {
    if (!layer || !mayLeave?.(layer)) throw heldInConflict([commit], "replayed");
    layers.add(layer);
    note(`Left ${layer.name} as it is: jj holds ${describe(commit)} as an unresolved conflict.`);
  }
  return [...layers];
}

/** The commits that jj holds as conflicted, among those that the plan replays or builds on. */
async function conflictedIn({ reader }: Repository, graph: Graph, plan: Plan) {
  const found = plan.steps.map(async ({ commit, fixups = [], onto, merges = [] }, index) => {
    const picked = await Promise.all([commit, ...fixups].map(reader.commit));
    const under = [onto, ...merges, ...picked.flatMap(({ parents }) => parents.slice(0, 1))];
    const others = await Promise.all(under.filter((each) => typeof each === "string").map(reader.commit));
    const held = [...picked, ...others].find(({ isConflicted }) => isConflicted);
    return held ? { commit: held, layer: layerOfStep(graph, plan, index) } : [];
  });
  return (await Promise.all(found)).flat();
}
