import { requireFeature } from "../../forge/forge.ts";
import { fetchReviewBranches } from "../../git/refs/review-branches.ts";
import { ghstackPullOf } from "../../model/commits/stamp.ts";
import { pullOf } from "../../model/pull-request.ts";
import { stackOf } from "../../model/queries.ts";
import type { Names } from "../../plan/pull-requests/reconcile.ts";
import { listedElsewhere } from "../../plan/pull-requests/stack-list.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import { fetchPossibleBuilders, learnFromForge } from "../../session/learn-from-forge.ts";
import type { Session } from "../../session/session.ts";
import type { ChosenLayers } from "./choose-layers.ts";
import { droppedLayerNames, formerLayerNames } from "./prune.ts";
import type { Submission } from "./submit-options.ts";

/** Reads the stack's pull requests. True if the forge knew more than this clone, so that another look is due. */
export async function readPulls(
  session: Session,
  forge: ForgeSession,
  { view, layers }: ChosenLayers,
  { pulls: { named: given, defaults }, prunes, choosing }: Submission,
): Promise<boolean> {
  const { graph } = view;
  const stack = stackOf(graph, layers);
  const branches = [...stack.map((layer) => layer.reviewBranch), ...(await formerLayerNames(view, stack))];
  const dropped =
    prunes && (choosing.all || layers.length === 0) ? await droppedLayerNames(session, view) : [];
  for (const kind of ["labels", "assignees"] as const) {
    if (given[kind].length > 0) requireFeature(forge.api, kind, `Leave out --${kind.slice(0, -1)}.`);
    if (defaults[kind].length > 0 && forge.lacks(kind))
      session.note(`${forge.api.name} has no ${kind}, so stack.${kind} does nothing.`);
  }
  const all = (kind: keyof Names) =>
    forge.lacks(kind) ? [] : [...new Set([...given[kind], ...defaults[kind]])];
  await forge.read({
    branches: [...new Set([...branches, ...dropped])],
    reviewers: all("reviewers"),
    labels: all("labels"),
    assignees: all("assignees"),
  });
  const listed = listedElsewhere(graph, stack, forge.pulls)
    .filter((entry) => !entry.merged)
    .map((entry) => entry.number);
  const named = layers
    .filter((layer) => !layer.remote.tip)
    .flatMap((layer) => layer.patches.flatMap(({ commit }) => ghstackPullOf(commit) ?? []));
  await forge.read({
    numbers: [...listed, ...named].filter((number) => !forge.pulls.some((pull) => pull.number === number)),
  });

  const stale = layers.filter((layer) => {
    const pull = pullOf(layer, forge.pulls, graph);
    if (pull?.state === "merged") return layer.foreign;
    return (pull?.state === "open" ? pull.headOid : undefined) !== layer.remote.tip;
  });
  const hasFetched = await fetchPossibleBuilders(session, stack);
  const isNews = (await learnFromForge(session, forge, graph, stack)) || hasFetched;
  if (stale.length === 0 || session.dryRun) return isNews;
  await fetchReviewBranches(
    session.repo,
    stale.map((layer) => layer.reviewBranch),
  );
  return true;
}
