import { isMerge, subjectOf } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { describeLoose } from "../model/detached.ts";
import type { Graph } from "../model/graph.ts";
import { currentLayer, firstParentLine, patchLike } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Plan, Target } from "./plan.ts";

/** Where a branch is after a plan. */
function endOf({ branches }: Snapshot, { moves }: Plan, name: string): Target | undefined {
  const move = moves.find(({ branch }) => branch === name);
  return move ? move.to : branches.find((branch) => branch.name === name)?.tip;
}

/**
 * The plan, with the last word on HEAD. It stops at the tip of a branch that it may not be on, and a detached one
 * follows the branch under it.
 */
export function withHeadPlaced(
  graph: Graph,
  snapshot: Snapshot,
  plan: Plan,
  isTaken: (branch: string) => boolean,
): Plan {
  const { checkout } = plan;
  if (!checkout) return graph.head.branch ? plan : following(graph, snapshot, plan);
  if ("detached" in checkout || checkout.branch === graph.head.branch) return plan;
  if (!checkout.staysDetached && !isTaken(checkout.branch)) return plan;
  return { ...plan, checkout: { detached: endOf(snapshot, plan, checkout.branch) ?? graph.head.oid } };
}

/** New commits that are on no branch come along. An amended patch is for `restack` to put in the stack. */
function following(graph: Graph, snapshot: Snapshot, plan: Plan): Plan {
  const { oid, loose = [] } = graph.head;
  if (loose.some(({ commit, amends }) => isMerge(commit) || patchLike(graph, amends ?? commit))) return plan;
  const footing = loose[0]?.commit.parents[0] ?? oid;
  const move = plan.moves.find(({ branch }) => branch === currentLayer(graph)?.localBranch);
  // What stood on a layer that has landed belongs on trunk.
  const to = move?.to ?? (plan.landed?.length ? currentLayer(graph)?.trunk.oid : undefined);
  if (!move?.from || to === undefined) return plan;
  let onto = move.from === footing ? to : counterpart(graph, snapshot, plan, footing, move.from, to);
  if (onto === undefined || onto === footing) return plan;
  const steps = [...plan.steps];
  for (const { commit } of loose)
    onto = steps.push({ commit: commit.oid, subject: subjectOf(commit), onto }) - 1;
  return { ...plan, steps, checkout: { detached: onto } };
}

/** For a commit under a branch that moves: its new version, or that of the nearest patch below which has one. */
export function counterpart(
  { lineageOf }: Graph,
  { commits }: Snapshot,
  { steps }: Plan,
  oid: CommitId,
  from: CommitId,
  to: Target,
): Target | undefined {
  if (!firstParentLine(commits, from).some((commit) => commit.oid === oid)) return undefined;
  const versions = new Map<string, Target>();
  let place = to;
  for (;;) {
    const step = typeof place === "number" ? steps[place] : undefined;
    const commit = commits.get(step?.commit ?? (place as CommitId));
    if (commit) versions.set(lineageOf(commit), place);
    const below = step ? step.onto : commit?.parents[0];
    if (below === undefined) break;
    place = below;
  }
  const kept = firstParentLine(commits, oid).findLast((commit) => versions.has(lineageOf(commit)));
  return kept ? versions.get(lineageOf(kept)) : place;
}

/** What to say as HEAD leaves commits that are on no branch, unless the plan keeps them. */
export function leftBehind(graph: Graph, { steps, moves, asked }: Plan): string[] {
  const { oid } = graph.head;
  const loose = describeLoose(graph);
  const kept = [
    ...steps.flatMap(({ commit, onto }) => [commit, onto]),
    ...moves.map(({ to }) => to),
    ...(asked?.commits ?? []),
  ];
  if (!loose || kept.includes(oid)) return [];
  const keeping = currentLayer(graph)
    ? "git stack restack` puts that in the stack"
    : "git stack create <name>` keeps that";
  return [
    `Left behind on no branch: ${loose}. After \`git switch --detach ${oid.slice(0, 8)}\`, \`${keeping}.`,
  ];
}
