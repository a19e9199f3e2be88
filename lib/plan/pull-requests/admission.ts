import { describe } from "../../model/commits/commit.ts";
import { ghstackPullOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { pullOf } from "../../model/pull-request.ts";
import { isOnlyInTeammates, withBases, withDependants } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import { awaitingSync, mergedAside, syncFirst } from "../send/merged.ts";

export interface Admitting {
  /** Layers with no pull request get one. */
  readonly creates: boolean;
  /** So do those whose last one was closed or merged, or cannot be adopted. */
  readonly replaces: boolean;
}

export interface PullFacts {
  readonly pulls: readonly PullRequest[];
  /** The layers that the forge has merged. */
  readonly merged: readonly Layer[];
  readonly sigil: string;
}

/** The layers whose pull requests allow a push. Refuses where going on would open a second one. */
export function admitByPulls(
  graph: Graph,
  layers: readonly Layer[],
  facts: PullFacts,
  { creates, replaces }: Admitting,
): { admitted: Layer[]; notes: string[] } {
  const { pulls, merged, sigil } = facts;
  const nameOf = (layer: Layer) => {
    const pull = pullOf(layer, pulls, graph);
    return pull ? `${layer.name} (${sigil}${pull.number})` : layer.name;
  };
  const unsynced = awaitingSync(graph, layers, merged);
  if (unsynced) {
    const { base } = pullOf(unsynced, pulls, graph) as PullRequest;
    const trunk = unsynced.trunk.name;
    throw base === trunk ? syncFirst(nameOf(unsynced)) : mergedAside(nameOf(unsynced), base, trunk);
  }

  const held = new Set(merged);
  const notes: string[] = [];
  for (const layer of withBases(layers).filter((each) => !each.foreign && !held.has(each))) {
    const pull = pullOf(layer, pulls, graph);
    if (pull?.queued) {
      const isBehind = layer.remote.state !== "pushed" || layer.needsRestack;
      for (const each of isBehind ? withDependants(graph, [layer]) : [layer]) held.add(each);
      notes.push(
        `${nameOf(layer)} is in the merge queue, so it was left alone${isBehind ? ", with what builds on it" : ""}.`,
      );
    } else if (replaces) continue;
    else if (pull?.state === "closed" && layers.includes(layer)) {
      if (creates && !isOnlyInTeammates(graph, layer)) throw closedError(nameOf(layer), pull.url);
      notes.push(`The pull request of ${nameOf(layer)} is closed, so it was left alone.`);
      held.add(layer);
    } else if (!pull && creates) requireNoOtherPull(facts, layer);
  }
  return { admitted: layers.filter((layer) => layer.foreign || !held.has(layer)), notes };
}

function closedError(name: string, url: string): StackError {
  return new StackError("refused", `The pull request of ${name} was closed without merging.`, [
    `Reopen it at ${url}, or open another with \`git stack submit --new\`.`,
  ]);
}

function requireNoOtherPull({ pulls, sigil }: PullFacts, layer: Layer): void {
  for (const { commit, id } of layer.patches) {
    const pull = pulls.find((each) => each.number === ghstackPullOf(commit) && each.state === "open");
    if (!pull) continue;
    const isGhstacks = /^gh\/.*\/head$/.test(pull.head);
    const why = isGhstacks
      ? `ghstack made its branches ${pull.head} and ${pull.base} of commits of its own, so it cannot be adopted`
      : `it is on the branch ${pull.head}`;
    throw new StackError(
      "refused",
      `${describe(commit)} has the open pull request ${sigil}${pull.number}, but ${why}.`,
      [
        isGhstacks
          ? "Land or close it with ghstack first."
          : `Adopt it with \`git stack submit ${id.slice(0, 8)} --name ${shellQuote(pull.head)}\`.`,
        "`git stack submit --new` opens another beside it.",
      ],
    );
  }
}
