import { Books } from "../audit/books.ts";
import type { Departure } from "../audit/branches.ts";
import { groupBy } from "../collections/group-by.ts";
import { listCommits } from "../git/history/commits.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Graph } from "../model/graph.ts";
import type { Trunk } from "../model/snapshot.ts";
import type { Move, Plan, Target } from "../plan/plan.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

/** The commits, among those that exist already, which these targets are built on. */
export function footingsOf({ steps, moves }: Plan, targets = moves.map(({ to }) => to)): CommitId[] {
  const reached = new Set<Target | undefined>(targets);
  for (const target of reached) {
    const step = typeof target === "number" ? steps[target] : undefined;
    for (const parent of step ? [step.onto, ...(step.dissolves ? [] : (step.merges ?? []))] : [])
      reached.add(parent);
  }
  return [...reached].filter((target) => typeof target === "string");
}

export function layerOn({ heads }: Graph, branch: string) {
  return heads.find((head) => head.branch === branch)?.layer;
}

export function trunkOf(graph: Graph, branch: string): Trunk {
  return (
    layerOn(graph, branch)?.trunk ?? graph.trunks.find((trunk) => trunk.branch === branch) ?? graph.trunks[0]
  );
}

/** Commits under a branch that are on some trunk, or once were, and that neither its new base nor its own trunk has. */
export async function leavingWithTheBase(
  { repo }: Session,
  { graph, loader }: View,
  plan: Plan,
  moves: readonly Move[],
): Promise<Departure[]> {
  if (plan.asked?.anotherBase || (graph.trunks.length === 1 && graph.trunks[0].purged.size === 0)) return [];
  const books = new Books(loader.snapshot.commits, loader.snapshot.diffs);
  const shifts = moves.flatMap(({ branch, from, to }) => {
    const held = [...new Set([trunkOf(graph, branch).oid, ...books.footing(footingsOf(plan, [to]))])];
    const old = books.footing([from as CommitId]).filter((oid) => !held.includes(oid));
    return old.length > 0 ? [{ branch, old, held }] : [];
  });
  const departures: Departure[] = [];
  for (const group of groupBy(shifts, ({ held }) => `${held}`).values()) {
    const left = await listCommits(
      repo.git,
      group.flatMap(({ old }) => old),
      group[0]?.held ?? [],
    );
    for (const { branch, old } of group) {
      const pending = [...old];
      for (const oid of pending) {
        const parents = left.get(oid);
        if (!parents) continue;
        left.delete(oid);
        pending.push(...parents);
        const source = graph.trunks.find(({ purged }) => purged.has(oid));
        const receipt = source && `which has been removed from ${source.name}`;
        departures.push({ branch, commit: await repo.reader.commit(oid), receipt });
      }
    }
  }
  return departures;
}

/** The commits of a trunk that one of these branches lacks. */
export async function arrivingFrom(
  { repo }: Session,
  { loader }: View,
  trunk: Trunk,
  moves: readonly Move[],
): Promise<Commit[]> {
  const books = new Books(loader.snapshot.commits, loader.snapshot.diffs);
  const oids = new Set<CommitId>();
  const footings = moves.map(({ from }) => books.footing([from as CommitId]));
  for (const [old = []] of groupBy(footings, String).values())
    for (const oid of (await listCommits(repo.git, [trunk.oid], old)).keys()) oids.add(oid);
  return Promise.all([...oids].map(repo.reader.commit));
}
