import type { Graph, Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { pullOf } from "../../model/pull-request.ts";
import { reviewParent, stackOf } from "../../model/queries.ts";

/** GitHub's stacks are straight lines, so each is the open pull requests from a bottom layer to its first fork. */
export function straightLines(
  graph: Graph,
  layers: readonly Layer[],
  pulls: readonly PullRequest[],
): PullRequest[][] {
  const open = new Map(
    stackOf(graph, layers).flatMap((layer) => {
      const pull = pullOf(layer, pulls, graph);
      return pull?.state === "open" ? [[layer, pull] as const] : [];
    }),
  );
  const roots = [...open.keys()].filter((layer) => layer.bases.length === 0);
  return roots.map((root) => {
    const line = [root];
    for (const layer of line) {
      const [child, other] = [...open].filter(
        ([each, pull]) => reviewParent(each) === layer && pull.base === layer.reviewBranch,
      );
      if (child && !other) line.push(child[0]);
    }
    return line.map((layer) => open.get(layer) as PullRequest);
  });
}
