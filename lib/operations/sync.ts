import { findRemotes } from "../git/remotes.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { type CommitId, short } from "../model/ids.ts";
import { isMerged } from "../model/landing.ts";
import { pullOf } from "../model/pull-request.ts";
import { currentLayer, downstack } from "../model/queries.ts";
import { requireSettled } from "../plan/doubts.ts";
import { settleLeftovers } from "../plan/leftovers.ts";
import type { Plan } from "../plan/plan.ts";
import { followers, standingOnMerged } from "../plan/sync.ts";
import { apply, branchesAfter } from "./carry-out.ts";
import { fetchStack } from "./fetch.ts";
import { findLandings } from "./landings.ts";
import { learnFromForge, withoutForge } from "./learn.ts";
import { prepareSync } from "./prepare-sync.ts";
import { PullDesk } from "./pull-desk.ts";
import type { Report } from "./report.ts";
import { noteTheirs } from "./restack.ts";
import { everyStack, resolveScope, type ScopeOptions } from "./scope.ts";
import type { Session } from "./session.ts";
import { type Given, submit } from "./submit.ts";
import { closeSuperseded } from "./superseded.ts";
import { findReusedNames, headsMergedIntoTrunk, sentAndGone } from "./sync-evidence.ts";
import { type LookOptions, lookToChange, type View } from "./view.ts";

export interface SyncOptions extends ScopeOptions, LookOptions {
  /** Then push, and update the pull requests that exist. */
  readonly push?: boolean;
  /** Close the pull requests that a landed composition stands for. */
  readonly closeSuperseded?: boolean;
}

export async function sync(
  session: Session,
  options: SyncOptions,
  given: Given & Pick<Plan, "facts"> = {},
): Promise<Report> {
  const { repo } = session;
  const earlier = await lookToChange(session, options);
  const chosen = given.layers
    ? stillChosen(earlier.graph, given.layers)
    : await layersToSync(session, earlier.graph, options);
  const needsForge = options.push || options.closeSuperseded;
  const desk =
    given.desk ??
    (await (needsForge ? PullDesk.open(session) : PullDesk.openIfAny(session).catch(withoutForge(session))));
  const branches = chosen.map((layer) => layer.reviewBranch);
  const fetched = findRemotes(repo) ? await fetchStack(session, earlier.graph, branches) : undefined;
  const askForge = async () => {
    await desk?.read({ branches });
    return desk && learnFromForge(session, desk, earlier.graph, chosen);
  };
  await askForge().catch(needsForge ? undefined : withoutForge(session));
  // The fetch may have pruned the only record of what was pushed.
  const formerTips = new Map(
    chosen.map(({ name, remote }) => [
      name,
      remote.incoming.length === 0 && !remote.isMergedUnseen ? remote.tip : undefined,
    ]),
  );

  let fresh = await lookToChange(session, options, { fetched });
  if (await findReusedNames(session, fresh, stillChosen(fresh.graph, chosen), formerTips))
    fresh = await lookToChange(session, options, { fetched });
  const view = await takeInRemote(session, fresh, chosen);
  const { graph } = view;
  const layers = withoutQueued(session, desk, graph, stillChosen(graph, chosen));
  const mergedHeads = desk && (await headsMergedIntoTrunk(session, desk, graph, layers));
  const onTrunkBranch = graph.layers.filter(
    (layer) => layer.carrier === layer.trunk.branch && !layers.includes(layer),
  );
  const landings = new Map(
    await findLandings(repo, graph, [...layers, ...onTrunkBranch], {
      thorough: true,
      formerTips,
      mergedHeads,
    }),
  );
  settleLeftovers(graph, landings, await sentAndGone(view, layers, formerTips), view.options.keep);
  if (onTrunkBranch.every((layer) => isMerged(layer, landings))) layers.push(...onTrunkBranch);
  const unmerged = () => layers.filter((layer) => !isMerged(layer, landings));
  requireSettled(graph, unmerged(), "sync");

  const unsynced = stillChosen(fresh.graph, layers);
  const prepared = await prepareSync(session, view, { layers, unsynced, landings, facts: given.facts });
  noteTheirs(session, graph, unmerged());
  await apply(session, prepared);
  if (prepared.replayed.stop) return session.report;
  const merged = layers.filter((layer) => isMerged(layer, landings));
  session.report.merged.push(...merged.map((layer) => layer.name));
  await closeSuperseded(session, options.closeSuperseded ? desk : undefined, graph, merged);
  if (options.push) await pushAfter(session, desk, unmerged(), options);
  else noteKept(session, unsynced, view.options.keep);
  return session.report;
}

/** Choosing our version may move no branch, and then no reflog remembers the choice for the push. */
function noteKept(session: Session, layers: readonly Layer[], kept: readonly CommitId[] = []): void {
  const hasMoved = ({ carrier }: Layer) => session.report.branches.some(({ name }) => name === carrier);
  const pushed = layers
    .filter((layer) => layer.remote.tip && !hasMoved(layer))
    .flatMap((layer) => layer.patches);
  for (const oid of kept.filter((each) => pushed.some((patch) => patch.commit.oid === each)).map(short)) {
    session.note(
      `Kept ${oid}. To replace the remote's version with it, run \`git stack push --keep ${oid}\`.`,
    );
  }
}

async function layersToSync(session: Session, graph: Graph, options: SyncOptions): Promise<Layer[]> {
  if (!currentLayer(graph) && options.selector === undefined) return everyStack(graph);
  const layers = await resolveScope(session, graph, options);
  return [...layers, ...standingOnMerged(graph, layers)];
}

/** The graph as it is once others' work on the remote is merged in. No branch has moved yet. */
async function takeInRemote(session: Session, view: View, chosen: readonly Layer[]): Promise<View> {
  const { loader, graph } = view;
  const layers = stillChosen(graph, chosen);
  for (const { name, remote } of layers) {
    if (remote.state === "unrelated")
      session.note(`The remote's ${name} is unrelated to yours, so it was not taken in.`);
  }
  if (loader.snapshot.preferences.strategy === "merge") return view;
  const updates = followers(graph, loader.snapshot, layers).map(({ carrier, tip, remote }) => ({
    branch: carrier,
    from: tip,
    to: remote.tip,
  }));
  const options = { ...view.options, takeInRemote: true };
  const taken = await loader.graph(options, branchesAfter(loader.snapshot.branches, updates, "pull"));
  return { loader, options, graph: taken };
}

/** The chosen layers in a later graph, with any that a teammate added below them and any merged by ancestry. */
function stillChosen(graph: Graph, chosen: readonly Layer[]): Layer[] {
  const carriers = new Set(chosen.map((layer) => layer.carrier));
  return graph.layers.filter((layer) => carriers.has(layer.carrier) || layer.mergedByAncestry);
}

function withoutQueued(
  session: Session,
  desk: PullDesk | undefined,
  graph: Graph,
  layers: readonly Layer[],
): Layer[] {
  const queued = layers.filter((layer) => pullOf(layer, desk?.pulls ?? [], graph)?.queued);
  for (const layer of queued)
    session.note(`${layer.name} is in the merge queue, so it was left where it is.`);
  const held = new Set(queued.flatMap(downstack).map((layer) => layer.carrier));
  return layers.filter((layer) => !held.has(layer.carrier));
}

async function pushAfter(
  session: Session,
  desk: PullDesk | undefined,
  layers: readonly Layer[],
  options: SyncOptions,
): Promise<void> {
  if (session.dryRun) return session.note("Would then push, and update the pull requests that exist.");
  const { graph } = await lookToChange(session);
  const left = stillChosen(graph, layers).filter((layer) => layer.patches.length > 0);
  if (left.length > 0)
    await submit(
      session,
      { keep: options.keep, strategy: options.strategy, updateOnly: true },
      { desk, layers: left },
    );
}
