import { type Combination, naming, partNamedIn } from "../model/combination.ts";
import { subjectOf } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { partOf } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { counterpart } from "./follow-head.ts";
import type { Move, Plan, Step, Target } from "./plan.ts";

/** The plan, and after it these combinations made anew of their parts. A merge is replayed with what was resolved in it. */
export function withCombinations(
  graph: Graph,
  snapshot: Snapshot,
  plan: Plan,
  combinations: readonly Combination[],
): { plan: Plan; notes: string[]; dropped: CommitId[] } {
  const dropped: CommitId[] = [];
  const [steps, moves, notes] = [[...plan.steps], [...plan.moves], [] as string[]];
  const below = (place: Target) =>
    typeof place === "number" ? plan.steps[place]?.onto : snapshot.commits.get(place)?.parents[0];
  const baseOf = (place: Target): CommitId => {
    let base = place;
    for (let next = below(base); next !== undefined; next = below(base)) base = next;
    return base as CommitId;
  };
  /** The branch that ends with the layer's last patch once the layer is folded, renamed or cut into several. */
  const heirOf = (layer: Layer | undefined): Move | undefined => {
    const own = plan.moves.find(({ branch }) => branch === layer?.localBranch);
    if (!layer || !own) return undefined;
    const isAbove = (place: Target | undefined): boolean =>
      place !== undefined && (below(place) === own.to || isAbove(below(place)));
    return plan.moves.find(
      ({ from, to }) =>
        (typeof to === "number" ? plan.steps[to]?.commit : to) === layer.tip &&
        (own.to === undefined || (!from && isAbove(to))),
    );
  };
  /** Nothing once it is gone, or has no patch left. */
  const endOf = (layer: Layer | undefined): Target | undefined => {
    const move = plan.moves.find(({ branch }) => branch === layer?.localBranch);
    if (!layer || (move && move.to === undefined)) return undefined;
    const { from, to } = move ?? {};
    const end =
      !from || to === undefined
        ? layer.tip
        : from === layer.tip
          ? to
          : counterpart(graph, snapshot, plan, layer.tip, from, to);
    return end !== undefined && below(end) !== undefined ? end : undefined;
  };

  for (const combination of combinations) {
    const { name, tip, line } = combination;
    const parts = line.map((commit) =>
      partNamedIn(commit) ? partOf(graph, combination, commit) : undefined,
    );
    const heirs = parts.map(heirOf);
    const ends = parts.map((part, index) => heirs[index]?.to ?? endOf(part));
    const first = ends.find((end) => end !== undefined);
    // Without a merge under them, its own commits would be a layer, and be pushed.
    if (first === undefined && !line.every(partNamedIn)) {
      notes.push(`${name} has no part left. It stays as it is, since it has commits of its own.`);
      continue;
    }
    let onto: Target =
      first === undefined ? (parts.find(Boolean)?.trunk ?? graph.trunks[0]).oid : baseOf(first);
    for (const [index, commit] of line.entries()) {
      const [part, end, heir] = [partNamedIn(commit), ends[index], heirs[index]];
      const parents = [onto, ...(part ? [end] : commit.parents.slice(1))] as Target[];
      if (part && end === undefined) {
        notes.push(`${name} no longer combines ${part}, which has landed or has no patch left.`);
        dropped.push(commit.oid);
      } else if (!heir && parents.every((parent, place) => parent === commit.parents[place]))
        onto = commit.oid;
      else {
        const step: Step = {
          commit: commit.oid,
          subject: subjectOf(commit),
          onto,
          message: heir && naming(commit.message, heir.branch),
          merges: parents.length > 1 ? parents.slice(1) : undefined,
        };
        onto = steps.push(plan.mergesAnew && step.merges ? { ...step, merging: {} } : step) - 1;
      }
    }
    if (onto !== tip) moves.push({ branch: name, from: tip, to: onto });
  }
  const remade = moves.slice(plan.moves.length).map(({ branch }) => branch);
  if (remade.length === 0) return { plan, notes, dropped };
  return { plan: { ...plan, steps, moves, remade }, notes, dropped };
}
