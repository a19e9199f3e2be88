import { requireRemotes } from "../git/remotes.ts";
import { fetchBranches, listRemote, pushBranches } from "../git/transport.ts";
import type { Graph, Layer } from "../model/graph.ts";
import type { CommitId } from "../model/ids.ts";
import { currentLayer, inReviewOrder, wholeBranches, withBases, withDependants } from "../model/queries.ts";
import { isWip } from "../model/subject-marks.ts";
import { compile } from "../plan/compile.ts";
import { requireSettled, requireUniqueIds } from "../plan/doubts.ts";
import { requireUtf8Name } from "../plan/garbled-names.ts";
import type { Plan } from "../plan/plan.ts";
import { type LayerPush, notOurs, planPushes } from "../plan/push.ts";
import { planStamps } from "../plan/stamp-in-place.ts";
import { reviewTips } from "../rewrite/review-branches.ts";
import { StackError } from "../stack-error.ts";
import { auditRemoteUpdates } from "./audit-pushes.ts";
import { apply, graphAfter, type Prepared, prepare } from "./carry-out.ts";
import { syncFirst } from "./merged-layers.ts";
import { assignedLayers, type RegroupOptions, regroup } from "./regroup.ts";
import { layOutRestack, noteTheirs } from "./restack.ts";
import { resolveScope } from "./scope.ts";
import type { Session } from "./session.ts";
import { type LookOptions, lookToChange, type View } from "./view.ts";

export interface PublishOptions extends RegroupOptions, LookOptions {
  /** False skips the pre-push hook. */
  readonly verify?: boolean;
  /** Build review branches on the stack's base, even where their content has not changed. */
  readonly refresh?: boolean;
}

export interface Choice {
  readonly view: View;
  /** Each after those that it needs. */
  readonly layers: readonly Layer[];
}

/** The layers in scope that are ready, and those that they need which the remote does not have yet. */
export async function chooseLayers(
  session: Session,
  options: PublishOptions,
  given?: readonly Layer[],
): Promise<Choice> {
  const view = await regroup(session, await lookToChange(session, options), options);
  const { graph } = view;
  const selector = options.name ?? options.selector;
  const scope = given
    ? layersIn(graph, given)
    : await resolveScope(session, graph, { ...options, selector }, "bases");
  const wanted = withBases(scope).filter(
    (layer) => layer.patches.length > 0 && (scope.includes(layer) || !layer.remote.tip),
  );
  if (wanted.length === 0 && !options.all) {
    const merged = scope.find((layer) => layer.mergedByAncestry);
    if (merged) throw syncFirst(merged.name);
    throw new StackError("no-stack", `There is nothing to ${session.command}: this stack has no commits.`, [
      "Commit something first.",
    ]);
  }
  const unfinished = withBases(wanted).filter(
    (layer) => layer.kind === "working" && layer.patches.some((patch) => isWip(patch.commit)),
  );
  const held = withDependants(graph, unfinished).filter((layer) => wanted.includes(layer));
  if (held.length > 0)
    session.note(
      `Not sent, being WIP or needing a patch that is: ${held.map((layer) => layer.name).join(", ")}.`,
    );
  const layers = wanted.filter((layer) => !held.includes(layer));
  const withheld = layers.find(
    (layer) =>
      layer === currentLayer(graph) && layer.foreign && !layer.patches.every((patch) => patch.isFixed),
  );
  if (withheld && !options.all && !given) throw notOurs(withheld);
  if (!given) noteTheirs(session, graph, layers);
  requireSettled(graph, layers, session.command);
  requireUniqueIds(graph, layers);
  for (const { kind, name, tip } of layers) if (kind === "branch") requireUtf8Name(name, tip);
  return { view, layers };
}

/** The same layers in a later graph. */
export function layersIn(graph: Graph, layers: readonly Layer[]): Layer[] {
  const names = new Set(layers.map((layer) => layer.name));
  return inReviewOrder(graph.layers.filter((layer) => names.has(layer.name)));
}

/** Everything that publishing would do, worked out while nothing has changed yet. */
export interface Publication {
  readonly prepared: Prepared;
  /** The graph once the local plan is applied, and the layers in it. */
  readonly graph: Graph;
  readonly tips: ReadonlyMap<Layer, CommitId>;
  readonly pushes: readonly LayerPush[];
  readonly notes: readonly string[];
}

/** Nothing if a restack conflicts: that has been handed to Git, or reported by a dry run. */
export async function preparePublication(
  session: Session,
  { view, layers }: Choice,
  options: PublishOptions,
): Promise<Publication | undefined> {
  const { repo } = session;
  const stamped = [...new Set([...layers.filter((layer) => !layer.foreign), ...assignedLayers(view)])];
  const isStale = wholeBranches(view.graph, layers).some((layer) => layer.needsRestack);
  // Where only stamps are missing, the branches above come along, since that cannot conflict.
  const plan = isStale
    ? await planRestack(session, view, stamped)
    : planStamps(view.graph, view.loader.snapshot, stamped);
  const prepared = await prepare(session, view, plan);
  if (prepared.replayed.stop) {
    await apply(session, prepared);
    return undefined;
  }
  const graph = await graphAfter(view, prepared);
  const signs = !session.dryRun && repo.config.flag("commit.gpgSign");
  const tips = await reviewTips(repo, graph, view.loader.snapshot, layersIn(graph, layers), {
    signs,
    refresh: options.refresh,
  });
  await view.loader.load(tips.values());
  const { pushes, notes } = planPushes(view.loader.snapshot, tips);
  const updates = pushes.map((push) => ({ ...push, branch: push.layer.reviewBranch }));
  return {
    prepared,
    graph,
    tips,
    pushes,
    notes: [...notes, ...(await auditRemoteUpdates(session, view, updates))],
  };
}

async function planRestack(session: Session, view: View, layers: readonly Layer[]): Promise<Plan> {
  const layout = await layOutRestack(session, view, layers);
  for (const layer of layers) layout.essential.add(layer.carrier);
  for (const patch of layers.flatMap((layer) => layer.patches).filter((each) => layout.has(each)))
    layout.slotOf(patch).mustStamp = true;
  return compile(layout, view.loader.snapshot);
}

/** False if the remote turned out to have moved. It has been fetched by then, so the caller can look again. */
export async function sendPushes(
  session: Session,
  pushes: readonly LayerPush[],
  { verify }: PublishOptions,
): Promise<boolean> {
  const { repo } = session;
  const remote = requireRemotes(repo).push;
  const branches = pushes.map(({ layer, from, to }) => {
    const needsUpstream =
      layer.kind === "branch" && to === layer.tip && !repo.config.get(`branch.${layer.carrier}.merge`);
    return { branch: layer.reviewBranch, from, to, tracker: needsUpstream ? layer.carrier : undefined };
  });
  session.progress(`Pushing to ${remote}`);
  if (!session.dryRun) await repo.objects.publish(pushes.map(({ to }) => to));
  const stale = session.dryRun
    ? []
    : await pushBranches(repo, remote, branches, { verify, onOutput: session.say });
  if (stale.length > 0) await fetchAgain(session, pushes);
  else
    session.report.pushes.push(
      ...branches.map(({ branch, from, to }) => ({ branch, from: from ?? null, to })),
    );
  return stale.length === 0;
}

/** Asks the remote whether a push would lose its lease, and if so fetches. Worth it before local branches are rewritten. */
export async function hasRemoteMoved(session: Session, pushes: readonly LayerPush[]): Promise<boolean> {
  if (session.dryRun || pushes.length === 0) return false;
  const { repo } = session;
  const tips = await listRemote(
    repo,
    requireRemotes(repo).push,
    pushes.map(({ layer }) => layer.reviewBranch),
  );
  const hasMoved = pushes.some(({ layer, from }) => tips.get(layer.reviewBranch) !== from);
  if (hasMoved) await fetchAgain(session, pushes);
  return hasMoved;
}

async function fetchAgain({ repo }: Session, pushes: readonly LayerPush[]): Promise<void> {
  const { push } = requireRemotes(repo);
  const trunks = pushes.map(({ layer }) => layer.trunk);
  await fetchBranches(repo, push, [
    ...pushes.map(({ layer }) => layer.reviewBranch),
    ...trunks.map(({ name }) => name),
  ]);
  for (const { remote, name } of new Set(trunks))
    if (remote && remote !== push) await fetchBranches(repo, remote, [name]);
}

/** Deletes remote branches, each only if it is still where it was seen. */
export async function deleteRemoteBranches(
  session: Session,
  branches: readonly { branch: string; from: CommitId }[],
): Promise<void> {
  const { repo, report } = session;
  const remote = requireRemotes(repo).push;
  const present =
    branches.length > 0
      ? await listRemote(
          repo,
          remote,
          branches.map(({ branch }) => branch),
        )
      : new Map();
  const unchanged = branches.filter(({ branch, from }) => present.get(branch) === from);
  const stale = session.dryRun
    ? []
    : await pushBranches(repo, remote, unchanged, { verify: false, onOutput: session.say });
  for (const { branch, from } of branches.filter((each) => present.has(each.branch))) {
    if (stale.length === 0 && present.get(branch) === from) report.pushes.push({ branch, from, to: null });
    else session.note(`The remote's ${branch} was not deleted, since the remote has changed.`);
  }
}

/** Runs an attempt again after a lost lease, now knowing what the remote has. */
export async function untilLeaseHolds(attempt: () => Promise<boolean>): Promise<void> {
  if ((await attempt()) || (await attempt())) return;
  throw new StackError("refused", "The remote keeps changing while this command pushes.", [
    "Nothing was overwritten. Run the command again.",
  ]);
}
