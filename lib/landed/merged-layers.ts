import { isAncestor } from "../git/history/commits.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { hasLandedWork } from "../model/landing.ts";
import type { PullRequest } from "../model/pull-request.ts";
import { downstack } from "../model/queries.ts";
import { awaitingSync, syncFirst } from "../plan/send/merged.ts";
import { findLandings } from "./search.ts";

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

/** Pushing a layer that has landed would bring its deleted branch back. */
export async function withoutLanded(
  repo: Repository,
  graph: Graph,
  layers: readonly Layer[],
): Promise<Layer[]> {
  const ours = layers.filter((layer) => !layer.foreign || !layer.remote.tip);
  const landings = await findLandings(repo, graph, ours);
  // A sync settles a mere suspicion by moving the layer onto trunk, which it cannot do on top of a teammate's.
  const isSuspect = (layer: Layer) =>
    !layer.remote.tip &&
    layer.patches.some((patch) => landings.has(patch)) &&
    !downstack(layer.parent).some(({ foreign }) => foreign);
  const landed = ours.filter((layer) => hasLandedWork(layer, landings) || isSuspect(layer));
  const first = awaitingSync(graph, layers, landed);
  if (!first) return layers.filter((layer) => !landed.includes(layer));
  throw syncFirst(first.patches.every((patch) => landings.has(patch)) ? first.name : `Part of ${first.name}`);
}
