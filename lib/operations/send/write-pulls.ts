import type { Forge } from "../../forge/forge.ts";
import type { Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { pullOf } from "../../model/pull-request.ts";
import { reviewParent, stackOf } from "../../model/queries.ts";
import { baseOf } from "../../plan/pull-requests/base-branch.ts";
import { straightLines } from "../../plan/pull-requests/native-stacks.ts";
import type { PullIntent } from "../../plan/pull-requests/reconcile.ts";
import { planPulls } from "../../plan/pull-requests/reconcile.ts";
import { blockIn } from "../../plan/pull-requests/stack-block.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { askAgain } from "./ask-again.ts";
import type { ChosenLayers } from "./choose-layers.ts";
import type { PreparedPush } from "./prepare-push.ts";
import { reportOrPrune } from "./prune.ts";
import type { Submission } from "./submit-options.ts";
import { remarksOnLayers } from "./verifications.ts";

/** Brings the pull requests in line with what has just been pushed. */
export async function writePulls(
  session: Session,
  forge: ForgeSession,
  { view, layers }: ChosenLayers,
  push: PreparedPush,
  { pulls, prunes, alwaysRegisters }: Submission,
  texts: Pick<PullIntent, "texts" | "template" | "before">,
): Promise<void> {
  const { graph, tips } = push;
  const { isFork } = forge.api;
  const { keepTags } = view.loader.snapshot.preferences;
  const intent = { ...pulls, ...texts, keepTags, ...(await factsForPulls(session, forge.api, push)) };
  const reconcile = () => forge.settle((known) => planPulls(graph, known, intent));

  for (const layer of intent.layers) forge.mention(layer.reviewBranch, baseOf(layer, isFork));
  // Pruning needs the survivors retargeted, and the lists in turn must not name what was pruned.
  await reconcile();
  await askAgain(session, forge, view.loader, push, pulls.named.reviewers);
  await reportOrPrune(session, forge, view, graph, stackOf(view.graph, layers), prunes);
  if (session.dryRun) return;
  if (prunes) await reconcile();
  for (const pull of intent.layers.map((layer) => pullOf(layer, forge.pulls, graph)))
    if (pull?.state === "open" && !blockIn(pull.body))
      session.note(`The description of ${forge.nameOf(pull)} leaves no room for the list of the stack.`);
  for (const line of isFork ? [] : straightLines(graph, [...tips.keys()], forge.pulls))
    await register(session, forge, line, alwaysRegisters);
}

async function factsForPulls({ repo }: Session, api: Forge, { tips }: PreparedPush) {
  const layers = [...tips.keys()].filter((layer) => !layer.foreign);
  const tipOf = (layer: Layer) => tips.get(layer) ?? layer.remote.tip ?? layer.tip;
  const ownChanges = (layer: Layer, pull: PullRequest) => {
    const parent = reviewParent(layer);
    return api.changesUrl(pull, parent ? tipOf(parent) : layer.base, tipOf(layer));
  };
  return {
    layers,
    sigil: api.sigil,
    limits: api.limits,
    ownChanges: api.isFork ? ownChanges : undefined,
    remarks: await remarksOnLayers(repo, layers),
  };
}

async function register(
  session: Session,
  forge: ForgeSession,
  line: readonly PullRequest[],
  always: boolean,
) {
  const { api } = forge;
  const outcome = await forge.patiently(async () => api.registerStack?.(line, always));
  if (outcome === "registered") session.note(`Registered as a stack on ${api.name}.`);
  if (outcome === "unavailable")
    session.note(`This ${api.name} has no stacks of its own, so stack.native does nothing.`);
}
