import { findSite } from "../forge/site.ts";
import { readTextAt } from "../git/files.ts";
import { readRebase } from "../git/rebase-state.ts";
import { requireRemotes } from "../git/remotes.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { type PullRequest, pullOf } from "../model/pull-request.ts";
import { currentLayer, reviewParent, stackOf } from "../model/queries.ts";
import { planRetargets } from "../plan/at-risk.ts";
import { baseOf, type PullIntent, planPulls } from "../plan/pulls.ts";
import { StackError } from "../stack-error.ts";
import { apply } from "./carry-out.ts";
import { rebuildFollowers } from "./composition.ts";
import { reportOrPrune } from "./prune.ts";
import {
  type Choice,
  chooseLayers,
  type Publication,
  preparePublication,
  sendPushes,
  untilLeaseHolds,
} from "./publish.ts";
import { PullDesk } from "./pull-desk.ts";
import type { Report } from "./report.ts";
import { submitByCommand } from "./review-command.ts";
import { commentOnChanges } from "./revisions.ts";
import { resolveSelector } from "./scope.ts";
import type { Session } from "./session.ts";
import { checkOptions, namesIn, openForReview, readPulls, type SubmitOptions } from "./submit-checks.ts";
import { remarksOnLayers } from "./verifications.ts";

/** For commands that submit as a step of their own, and have chosen the layers already. */
export interface Given {
  readonly desk?: PullDesk;
  readonly layers?: readonly Layer[];
}

export async function submit(session: Session, options: SubmitOptions, given: Given = {}): Promise<Report> {
  checkOptions(options);
  const { repo } = session;
  let { desk } = given;
  let submitted: Choice | undefined;
  await untilLeaseHolds(async () => {
    let choice = await chooseLayers(session, options, given.layers);
    requireRemotes(repo);
    const command = repo.config.get("stack.reviewCommand");
    if (command && !(await findSite(repo))) return submitByCommand(session, command, choice, options);
    desk ??= await PullDesk.open(session);
    if (await readPulls(session, desk, choice, options))
      choice = await chooseLayers(session, options, given.layers);
    const layers = await openForReview(session, desk, choice, options);
    submitted = { ...choice, layers };
    return submitLayers(session, desk, submitted, options);
  });
  const followers =
    submitted && !session.dryRun && !readRebase(repo) ? await rebuildFollowers(session, submitted) : [];
  if (followers.length > 0)
    await submit(session, { updateOnly: true, verify: options.verify }, { desk, layers: followers });
  return session.report;
}

async function submitLayers(
  session: Session,
  desk: PullDesk,
  choice: Choice,
  options: SubmitOptions,
): Promise<boolean> {
  const { view } = choice;
  const text = await textFor(session, view.graph, options);
  const publication = await preparePublication(session, choice, options);
  if (!publication) return true;
  const { prepared, graph, tips, pushes, notes } = publication;
  const { snapshot } = view.loader;
  await apply(session, prepared);

  await desk.settle((pulls) => planRetargets(graph, snapshot, pushes, pulls));
  if (!(await sendPushes(session, pushes, options))) return false;
  notes.forEach(session.note);
  await commentOnChanges(session, desk, view.loader, publication, options.comment);

  const intent = {
    ...(await intentOf(session, desk, publication, options)),
    text,
    keepTags: snapshot.preferences.keepTags,
  };
  for (const layer of intent.layers)
    desk.mention(layer.reviewBranch, intent.ownChanges ? layer.trunk.name : baseOf(layer));
  // Pruning needs the survivors retargeted, and the lists in turn must not name what was pruned.
  await desk.settle((pulls) => planPulls(graph, pulls, intent));
  await reportOrPrune(session, desk, view, graph, stackOf(view.graph, choice.layers), options.prune);
  if (options.prune && !session.dryRun) await desk.settle((pulls) => planPulls(graph, pulls, intent));
  if (!intent.ownChanges) await registerNatively(session, desk, graph, [...tips.keys()]);
  desk.sortReport(graph);
  return true;
}

async function textFor(
  session: Session,
  graph: Graph,
  { title, body, name, selector = name }: SubmitOptions,
): Promise<PullIntent["text"]> {
  if (title === undefined && body === undefined) return undefined;
  const [layer, ...others] =
    selector === undefined ? [currentLayer(graph)] : (await resolveSelector(session, graph, selector)).layers;
  if (layer && others.length === 0) return { layer: layer.name, title, body };
  throw new StackError("usage", "--title and --body are for one layer.", [
    "Name it: `git stack submit <layer> --title <text>`.",
  ]);
}

async function intentOf(
  session: Session,
  desk: PullDesk,
  { graph, tips }: Publication,
  options: SubmitOptions,
): Promise<PullIntent> {
  const { repo } = session;
  const layers = [...tips.keys()].filter((layer) => !layer.foreign);
  const tipOf = (layer: Layer) => tips.get(layer) ?? layer.remote.tip ?? layer.tip;
  const ownChanges = (layer: Layer, pull: PullRequest) => {
    const parent = reviewParent(layer);
    return desk.forge.changesUrl(pull, parent ? tipOf(parent) : layer.base, tipOf(layer));
  };
  return {
    layers,
    creates: !options.updateOnly,
    startsAsDraft: repo.config.flag("stack.draft") ?? false,
    draft: options.draft || (options.ready ? false : undefined),
    reviewers: namesIn(options.reviewer),
    labels: namesIn(options.label),
    template: (await readTextAt(repo, graph.trunks[0].oid, desk.forge.templatePaths)) ?? "",
    sigil: desk.forge.sigil,
    ownChanges: desk.forge.isFork ? ownChanges : undefined,
    remarks: await remarksOnLayers(repo, layers),
  };
}

/** GitHub's stacks are straight lines, so each line is registered as far as its first fork. */
async function registerNatively(
  session: Session,
  desk: PullDesk,
  graph: Graph,
  layers: readonly Layer[],
): Promise<void> {
  const always = session.repo.config.flag("stack.native") ?? false;
  const open = new Map(
    stackOf(graph, layers).flatMap((layer) => {
      const pull = pullOf(layer, desk.pulls, graph);
      return pull?.state === "open" ? [[layer, pull] as const] : [];
    }),
  );
  for (const root of [...open.keys()].filter((layer) => !session.dryRun && layer.bases.length === 0)) {
    const line = [root];
    for (const layer of line) {
      const [child, other] = [...open].filter(
        ([each, pull]) => reviewParent(each) === layer && pull.base === layer.reviewBranch,
      );
      if (child && !other) line.push(child[0]);
    }
    const outcome = await desk.patiently(async () =>
      desk.forge.registerStack?.(
        line.map((layer) => open.get(layer) as PullRequest),
        always,
      ),
    );
    if (outcome === "registered") session.note(`Registered as a stack on ${desk.forge.name}.`);
    if (outcome === "unavailable")
      session.note(`This ${desk.forge.name} has no stacks of its own, so stack.native does nothing.`);
  }
}
