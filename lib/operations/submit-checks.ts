import { requireRemotes } from "../git/remotes.ts";
import { fetchBranches } from "../git/transport.ts";
import { describe } from "../model/commit.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { type PullRequest, pullOf } from "../model/pull-request.ts";
import { isOnlyInTeammates, stackOf, withBases, withDependants } from "../model/queries.ts";
import { ghstackPullOf } from "../model/stamp.ts";
import { LONGEST_BODY, LONGEST_TITLE } from "../plan/pull-text.ts";
import { listedElsewhere } from "../plan/pulls.ts";
import { plural } from "../plural.ts";
import { shellQuote } from "../shell-quote.ts";
import { StackError } from "../stack-error.ts";
import { confirm } from "./confirm.ts";
import { learnFromForge } from "./learn.ts";
import { awaitingSync, fateOf, mergedAside, syncFirst, withoutLanded } from "./merged-layers.ts";
import { formerLayerNames } from "./prune.ts";
import type { Choice, PublishOptions } from "./publish.ts";
import type { PullDesk } from "./pull-desk.ts";
import type { Session } from "./session.ts";

export interface SubmitOptions extends PublishOptions {
  readonly draft?: boolean;
  readonly ready?: boolean;
  /** Users, or teams as `org/team`. */
  readonly reviewer?: readonly string[];
  readonly label?: readonly string[];
  /** For the selected layer, or else the current one. */
  readonly title?: string;
  readonly body?: string;
  /** Posted on the pull requests whose content changes. */
  readonly comment?: string;
  /** Open no pull request. */
  readonly updateOnly?: boolean;
  /** Open a new pull request for a layer whose last one was closed, or cannot be adopted. */
  readonly new?: boolean;
  /** Close the pull requests of patches that are gone, and delete their branches. */
  readonly prune?: boolean;
  readonly yes?: boolean;
}

/** More new pull requests than this usually means a wrong trunk. */
const MOST_UNASKED = 25;

export function namesIn(values: readonly string[] = []): string[] {
  const names = values.flatMap((value) => value.split(",")).map((name) => name.trim().replace(/^@/, ""));
  return [...new Set(names)].filter(Boolean);
}

export function checkOptions({ draft, ready, title, body, comment }: SubmitOptions): void {
  if (draft && ready)
    throw new StackError("usage", "--draft and --ready contradict each other.", ["Give one of them."]);
  const limits = [
    ["title", title, 1, LONGEST_TITLE],
    ["body", body, 0, LONGEST_BODY],
    ["comment", comment, 1, LONGEST_BODY - 100],
  ] as const;
  for (const [flag, text, least, most] of limits) {
    if (text === undefined || (text.trim().length >= least && text.length <= most)) continue;
    throw new StackError(
      "usage",
      `A ${flag} has ${least} to ${most} characters, and this one has ${text.trim().length}.`,
      [`Change --${flag}.`],
    );
  }
}

/** Reads the stack's pull requests. True if the forge knew more than this clone, so that another look is due. */
export async function readPulls(
  session: Session,
  desk: PullDesk,
  { view, layers }: Choice,
  options: SubmitOptions,
): Promise<boolean> {
  const { graph } = view;
  const stack = stackOf(graph, layers);
  const branches = [...stack.map((layer) => layer.reviewBranch), ...(await formerLayerNames(view, stack))];
  await desk.read({ branches, reviewers: namesIn(options.reviewer), labels: namesIn(options.label) });
  const listed = listedElsewhere(graph, stack, desk.pulls)
    .filter((entry) => !entry.merged)
    .map((entry) => entry.number);
  const named = layers
    .filter((layer) => !layer.remote.tip)
    .flatMap((layer) => layer.patches.flatMap(({ commit }) => ghstackPullOf(commit) ?? []));
  await desk.read({
    numbers: [...listed, ...named].filter((number) => !desk.pulls.some((pull) => pull.number === number)),
  });

  const stale = layers.filter((layer) => {
    const pull = pullOf(layer, desk.pulls, graph);
    if (pull?.state === "merged") return layer.foreign;
    return (pull?.state === "open" ? pull.headOid : undefined) !== layer.remote.tip;
  });
  const isNews = await learnFromForge(session, desk, graph, stack);
  if (stale.length === 0 || session.dryRun) return isNews;
  await fetchBranches(
    session.repo,
    requireRemotes(session.repo).push,
    stale.map((layer) => layer.reviewBranch),
  );
  return true;
}

/** The layers that may be pushed and edited. Refuses where going on would open a second pull request. */
export async function openForReview(
  session: Session,
  desk: PullDesk,
  { view, layers }: Choice,
  options: SubmitOptions,
): Promise<Layer[]> {
  const { graph } = view;
  const nameOf = (layer: Layer) => {
    const pull = pullOf(layer, desk.pulls, graph);
    return pull ? `${layer.name} (${desk.nameOf(pull)})` : layer.name;
  };
  const merged = await mergedOnForge(session, desk, graph, withBases(layers), options);
  const unsynced = awaitingSync(graph, layers, merged);
  if (unsynced) {
    const { base } = pullOf(unsynced, desk.pulls, graph) as PullRequest;
    const trunk = unsynced.trunk.name;
    throw base === trunk ? syncFirst(nameOf(unsynced)) : mergedAside(nameOf(unsynced), base, trunk);
  }

  const held = new Set(merged);
  for (const layer of withBases(layers).filter((each) => !each.foreign && !held.has(each))) {
    const pull = pullOf(layer, desk.pulls, graph);
    if (pull?.queued) {
      const isBehind = layer.remote.state !== "pushed" || layer.needsRestack;
      for (const each of isBehind ? withDependants(graph, [layer]) : [layer]) held.add(each);
      session.note(
        `${nameOf(layer)} is in the merge queue, so it was left alone${isBehind ? ", with what builds on it" : ""}.`,
      );
    } else if (options.new) continue;
    else if (pull?.state === "closed" && layers.includes(layer)) {
      if (!options.updateOnly && !isOnlyInTeammates(graph, layer)) throw closedError(nameOf(layer), pull.url);
      session.note(`The pull request of ${nameOf(layer)} is closed, so it was left alone.`);
      held.add(layer);
    } else if (!pull && !options.updateOnly) requireNoOtherPull(desk, layer);
  }
  const hasPull = (layer: Layer) => pullOf(layer, desk.pulls, graph)?.state === "open";
  const free = await withoutLanded(
    session,
    graph,
    layers.filter((layer) => layer.foreign || !held.has(layer)),
  );
  const fresh = options.updateOnly ? 0 : free.filter((layer) => !layer.foreign && !hasPull(layer)).length;
  const trunk = layers[0]?.trunk.name;
  if (fresh > MOST_UNASKED)
    await confirm(session, options, `Open ${plural(fresh, "pull request")}?`, [
      `If ${trunk} is the wrong trunk, set stack.trunk.`,
    ]);
  const wanted = new Set(options.updateOnly ? withBases(layers.filter(hasPull)) : layers);
  return free.filter((layer) => wanted.has(layer));
}

/** `--new` passes over our own. */
async function mergedOnForge(
  { repo }: Session,
  desk: PullDesk,
  graph: Graph,
  layers: readonly Layer[],
  options: SubmitOptions,
): Promise<Layer[]> {
  const merged: Layer[] = [];
  for (const layer of layers.filter((each) => each.foreign || !options.new)) {
    const fate = await fateOf(repo, layer, pullOf(layer, desk.pulls, graph));
    // We can go on building on a teammate's branch that has not reached trunk.
    if (fate && fate !== "earlier" && !(layer.foreign && fate === "aside")) merged.push(layer);
  }
  return merged;
}

function closedError(name: string, url: string): StackError {
  return new StackError("refused", `The pull request of ${name} was closed without merging.`, [
    `Reopen it at ${url}, or open another with \`git stack submit --new\`.`,
  ]);
}

function requireNoOtherPull(desk: PullDesk, layer: Layer): void {
  for (const { commit, id } of layer.patches) {
    const pull = desk.pulls.find((each) => each.number === ghstackPullOf(commit) && each.state === "open");
    if (!pull) continue;
    const isGhstacks = /^gh\/.*\/head$/.test(pull.head);
    const why = isGhstacks
      ? `ghstack made its branches ${pull.head} and ${pull.base} of commits of its own, so it cannot be adopted`
      : `it is on the branch ${pull.head}`;
    throw new StackError(
      "refused",
      `${describe(commit)} has the open pull request ${desk.nameOf(pull)}, but ${why}.`,
      [
        isGhstacks
          ? "Land or close it with ghstack first."
          : `Adopt it with \`git stack submit ${id.slice(0, 8)} --name ${shellQuote(pull.head)}\`.`,
        "`git stack submit --new` opens another beside it.",
      ],
    );
  }
}
