import { failure } from "../../git/git.ts";
import { otherWorktrees } from "../../git/worktree/other-worktrees.ts";
import { whereUserIs } from "../../git/worktree/working-files.ts";
import { subjectOf } from "../../model/commits/commit.ts";
import type { Graph, Layer, Patch } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { changesOf, currentLayer, downstack, oidOf, upstack } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { leftBehind } from "../../plan/follow-head.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Report } from "../../session/report.ts";
import { everyStack, requireCurrent, resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { look, lookToChange } from "../../session/view.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import { get } from "../receive/get.ts";
import { absentPull, fetchToRead } from "../review/pull-commits.ts";
import { type Destination, inWorktree } from "./layer-worktree.ts";

/** A branch that ends at the patch, or else the patch itself. */
function destinationOf(
  graph: Graph,
  layer: Layer,
  patch: Patch | undefined = layer.patches.at(-1),
): Destination {
  if (layer.kind === "branch" && patch === layer.patches.at(-1)) return { branch: layer.localBranch };
  const head = graph.heads.find(
    (each) => each.branch === layer.localBranch && each.target === patch && layer.kind === "working",
  );
  return head ? { branch: head.branch } : { commit: oidOf(patch ?? layer.tip) };
}

/** Git does the switching, so that hooks run, edits come along and `git switch -` goes back. */
async function goTo(session: Session, graph: Graph, destination: Destination): Promise<Report> {
  const { head } = graph;
  const isBranch = "branch" in destination;
  const name = isBranch ? destination.branch : destination.commit;
  if (name === (head.branch ?? head.oid)) return session.report;
  const worktree = isBranch && (await otherWorktrees(session.repo)).get(name);
  if (worktree)
    throw new StackError("refused", `${name} is checked out in the worktree ${worktree.path}.`, [
      worktree.git || worktree.unfinished
        ? `Go there with \`cd ${shellQuote(worktree.path)}\`.`
        : "Its folder is gone. Forget it with `git worktree prune`.",
    ]);
  const args = ["switch", "--quiet", "--no-overwrite-ignore", ...(isBranch ? [] : ["--detach"]), "--", name];
  const outcome = session.dryRun ? undefined : await whereUserIs(session.repo).attempt(args);
  if (outcome?.status)
    throw new StackError("refused", failure(args, outcome).message, [
      "Commit or stash what is in the way, then try again.",
    ]);
  session.report.checkedOut = name;
  leftBehind(graph, { steps: [], moves: [] }).forEach(session.note);
  if (!isBranch)
    session.note(
      graph.layers.some(({ patches }) => patches.some(({ commit }) => commit.oid === name))
        ? "No branch ends here, so HEAD is detached. `git stack amend` works here, and `git stack top` goes back."
        : "It has no branch here, so HEAD is detached. `git switch -` goes back.",
    );
  return session.report;
}

async function chooseAmong(
  session: Session,
  layers: readonly Layer[],
  question: string,
  initial?: Layer,
): Promise<Layer | undefined> {
  if (layers.length < 2) return layers[0];
  const label = (layer: Layer) =>
    [
      layer.name,
      ...changesOf(layer)
        .slice(0, 1)
        .map((patch) => subjectOf(patch.commit)),
    ].join("  ");
  if (session.prompts)
    return session.prompts.choose(
      question,
      layers.map((value) => ({ value, label: label(value) })),
      initial,
    );
  const hints = layers.slice(0, 10).map((layer) => `\`git stack checkout ${shellQuote(layer.name)}\``);
  throw new StackError("ambiguous", `There are ${layers.length} layers to choose from.`, hints);
}

function layersAbove(graph: Graph, layer: Layer | undefined): Layer[] {
  return (layer ? graph.layers : everyStack(graph)).filter(
    (each) => each.parent === layer && !each.mergedByAncestry,
  );
}

function startingLayer(session: Session, graph: Graph): Layer | undefined {
  return graph.head.branch === undefined ? requireCurrent(session, graph) : currentLayer(graph);
}

export async function up(session: Session, { steps = 1 }: { steps?: number }): Promise<Report> {
  const { graph } = await lookToChange(session);
  let layer = startingLayer(session, graph);
  for (let step = 0; step < steps && layersAbove(graph, layer).length > 0; step++) {
    layer = await chooseAmong(session, layersAbove(graph, layer), "The stack forks here. Which way?");
  }
  return goTo(session, graph, destinationOf(graph, layer ?? requireCurrent(session, graph)));
}

export async function top(session: Session): Promise<Report> {
  const { graph } = await lookToChange(session);
  const start = startingLayer(session, graph);
  const tops = upstack(graph, start ? [start] : layersAbove(graph, undefined)).filter(
    (layer) => layersAbove(graph, layer).length === 0,
  );
  const layer = await chooseAmong(session, tops, "The stack has several tops. Which one?");
  return goTo(session, graph, destinationOf(graph, layer ?? requireCurrent(session, graph)));
}

/** Below the bottom layer is trunk's branch, unless that is the branch which the patches are on. */
export async function down(session: Session, { steps = 1 }: { steps?: number }): Promise<Report> {
  const { graph } = await lookToChange(session);
  const line = downstack(requireCurrent(session, graph));
  const root = line[0] as Layer;
  const layer = line[line.length - 1 - steps] ?? (root.localBranch === root.trunk.name ? root : undefined);
  return goTo(session, graph, layer ? destinationOf(graph, layer) : { branch: root.trunk.name });
}

export async function bottom(session: Session): Promise<Report> {
  const { graph } = await lookToChange(session);
  return goTo(session, graph, destinationOf(graph, downstack(requireCurrent(session, graph))[0] as Layer));
}

export interface CheckoutOptions {
  readonly selector?: string;
  /** Find or make a worktree for it, and leave this one as it is. */
  readonly worktree?: boolean;
}

export async function checkout(
  session: Session,
  { selector, worktree }: CheckoutOptions,
): Promise<Report & { worktree?: string }> {
  const { graph } = await (worktree ? look(session) : lookToChange(session));
  const absent = await absentPull(session, graph, selector);
  const { layer, destination } = absent
    ? await bring(session, absent, worktree)
    : await chooseDestination(session, graph, selector);
  if (session.report.checkedOut || (absent && !worktree && "branch" in destination)) return session.report;
  if (!worktree) return goTo(session, graph, destination);
  return { ...session.report, worktree: await inWorktree(session, layer, destination) };
}

/** A pull request that is not here yet gets branches. One from a fork, or one that is over, has none to give. */
async function bring(
  session: Session,
  { forge, pull }: { forge: ForgeSession; pull: PullRequest },
  stays = false,
): Promise<{ layer?: Layer; destination: Destination }> {
  if (pull.fromElsewhere || pull.state !== "open") {
    await fetchToRead(session, forge, pull);
    return { destination: { commit: pull.headOid } };
  }
  await get(session, { source: `#${pull.number}`, checkout: !stays });
  return { destination: { branch: pull.head } };
}

async function chooseDestination(
  session: Session,
  graph: Graph,
  selector?: string,
): Promise<{ layer?: Layer; destination: Destination }> {
  const at = (layer: Layer, patch?: Patch) => ({ layer, destination: destinationOf(graph, layer, patch) });
  if (selector === undefined) {
    if (!session.prompts)
      throw new StackError("usage", "checkout needs a selector where there is no terminal to ask on.", [
        "`git stack ls --all --short` lists the layers.",
      ]);
    const layer = await chooseAmong(
      session,
      everyStack(graph).reverse(),
      "Go to which layer?",
      currentLayer(graph),
    );
    return at(layer ?? requireCurrent(session, graph));
  }
  if ([...graph.trunks, ...graph.heads].some(({ branch }) => branch === selector))
    return { destination: { branch: selector } };
  const { kind, layers, patches } = await resolveSelector(session, graph, selector);
  const patch = kind === "patches" ? patches.at(-1) : undefined;
  return at(patch?.layer ?? (layers[0] as Layer), patch);
}
