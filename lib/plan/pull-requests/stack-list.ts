import { groupBy } from "../../collections/group-by.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { pullOf } from "../../model/pull-request.ts";
import { depthFirst, reviewParent, stackOf } from "../../model/queries.ts";
import type { BlockEntry } from "./stack-block.ts";
import { entriesIn } from "./stack-block.ts";

function pullsOfStack(
  graph: Graph,
  stack: readonly Layer[],
  pulls: readonly PullRequest[],
): Map<Layer, PullRequest> {
  return new Map(
    stack.flatMap((layer) => {
      const pull = pullOf(layer, pulls, graph);
      return pull && pull.state !== "closed" ? [[layer, pull] as const] : [];
    }),
  );
}

/** What the stack's blocks list that is no layer here: merged long ago, dropped, or only in another clone. */
export function listedElsewhere(
  graph: Graph,
  stack: readonly Layer[],
  pulls: readonly PullRequest[],
): BlockEntry[] {
  const own = [...pullsOfStack(graph, stack, pulls).values()];
  const entries = new Map<number, BlockEntry>();
  for (const entry of own.filter((pull) => pull.state === "open").flatMap((pull) => entriesIn(pull.body))) {
    if (own.every((pull) => pull.number !== entry.number) && !entries.get(entry.number)?.merged)
      entries.set(entry.number, entry);
  }
  return [...entries.values()];
}

export function listStack(graph: Graph, root: Layer, pulls: readonly PullRequest[]): BlockEntry[] {
  const stack = depthFirst(
    stackOf(graph, [root]).filter((layer) => layer.patches.length > 0),
    reviewParent,
  );
  const own = pullsOfStack(graph, stack, pulls);
  const depths = new Map<Layer | undefined, number>();
  const children = groupBy(stack, reviewParent);
  for (const layer of stack) {
    const parent = reviewParent(layer);
    const forks =
      parent &&
      ((children.get(parent)?.length ?? 0) > 1 ||
        children.get(undefined)?.length !== 1 ||
        (depths.get(parent) ?? 0) > 0);
    depths.set(layer, (depths.get(parent) ?? 0) + (forks ? 1 : 0));
  }
  const here = [...own].map(([layer, pull]) => ({
    number: pull.number,
    merged: pull.state === "merged",
    depth: depths.get(layer) ?? 0,
  }));

  const merged: BlockEntry[] = [];
  const above: BlockEntry[] = [];
  const heads = new Set([...own.values()].map((pull) => pull.head));
  for (const entry of listedElsewhere(graph, stack, pulls)) {
    const pull = pulls.find((each) => each.number === entry.number);
    if (entry.merged || pull?.state === "merged") merged.push({ ...entry, merged: true, depth: 0 });
    else if (
      pull?.state === "open" &&
      heads.has(pull.base) &&
      !graph.layers.some((layer) => layer.reviewBranch === pull.head)
    ) {
      above.push({ ...entry, depth: here.at(-1)?.depth ?? 0 });
      heads.add(pull.head);
    }
  }
  return [...merged, ...here, ...above];
}
