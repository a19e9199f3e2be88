import { isAncestor } from "../git/history.ts";
import type { Repository } from "../git/repository.ts";
import type { Graph, Layer } from "../model/graph.ts";
import type { CommitId } from "../model/ids.ts";
import { hasLandedWork } from "../model/landing.ts";
import type { PullRequest } from "../model/pull-request.ts";
import { isOnlyInTeammates } from "../model/queries.ts";
import { StackError } from "../stack-error.ts";
import { findLandings } from "./landings.ts";
import type { Session } from "./session.ts";

export function syncFirst(what: string): StackError {
  return new StackError("refused", `${what} has been merged.`, [
    "Drop what landed with `git stack sync`, then try again.",
  ]);
}

/** The pull request went into the layer below, which may have been merged before it. */
export function mergedAside(name: string, base: string, trunk: string): StackError {
  return new StackError("refused", `${name} has been merged into ${base}, not into ${trunk}.`, [
    "Take that in with `git stack sync`, then try again.",
    `If it is still here after that, it missed ${trunk}: \`git stack submit --new\` opens another pull request.`,
  ]);
}

/**
 * Where a layer's pull request went, if the forge has merged it: into the layer's trunk, aside into another branch,
 * or to somewhere not fetched yet. A merge that is below the stack was of an earlier use of the branch.
 */
export async function fateOf(
  { git }: Repository,
  { trunk, base }: Layer,
  pull: PullRequest | undefined,
): Promise<"earlier" | "landed" | "unfetched" | "aside" | undefined> {
  if (pull?.state !== "merged") return undefined;
  const isUnder = async (tip: CommitId) => pull.mergeCommit && isAncestor(git, pull.mergeCommit, tip);
  if (await isUnder(base)) return "earlier";
  if (await isUnder(trunk.oid)) return "landed";
  return pull.base === trunk.name ? "unfetched" : "aside";
}

/** The first of the merged layers that a sync would take out from under the layers that are to be sent. */
export function awaitingSync(
  graph: Graph,
  layers: readonly Layer[],
  merged: readonly Layer[],
): Layer | undefined {
  const ours = layers.filter((layer) => !layer.foreign && !merged.includes(layer));
  return merged.find(
    (layer) =>
      !(layer.foreign || isOnlyInTeammates(graph, layer)) || ours.some((each) => each.bases.includes(layer)),
  );
}

/** Pushing a layer that has landed would bring its deleted branch back. */
export async function withoutLanded(
  { repo }: Session,
  graph: Graph,
  layers: readonly Layer[],
): Promise<Layer[]> {
  const ours = layers.filter((layer) => !layer.foreign || !layer.remote.tip);
  const landings = await findLandings(repo, graph, ours);
  const landed = ours.filter(
    (layer) =>
      hasLandedWork(layer, landings) ||
      (!layer.remote.tip && layer.patches.some((patch) => landings.has(patch))),
  );
  const first = awaitingSync(graph, layers, landed);
  if (!first) return layers.filter((layer) => !landed.includes(layer));
  throw syncFirst(first.patches.every((patch) => landings.has(patch)) ? first.name : `Part of ${first.name}`);
}
