import { describe } from "./commits/commit.ts";
import type { Graph } from "./graph.ts";
import { currentLayer } from "./queries.ts";

/** The branch that is checked out, or the one of the current layer if HEAD is detached at its tip. */
export function branchAtHead(graph: Graph): string | undefined {
  const { head, heads } = graph;
  if (head.branch) return head.branch;
  const name = currentLayer(graph)?.localBranch;
  return heads.find(({ branch, tip }) => branch === name && tip === head.oid)?.branch;
}

/** HEAD is detached beside its layer: at commits that are on no branch, or at another version of a patch. */
export function isAdrift(graph: Graph): boolean {
  const layer = branchAtHead(graph) === undefined ? currentLayer(graph) : undefined;
  return layer !== undefined && !layer.patches.some(({ commit }) => commit.oid === graph.head.oid);
}

/** The commits under a detached HEAD that are on no branch, in words. Empty if there are none. */
export function describeLoose({ head: { loose = [] } }: Graph): string {
  const named = loose.slice(-3).map(({ commit }) => describe(commit));
  return named.reverse().join(", ") + (loose.length > 3 ? ` and ${loose.length - 3} more` : "");
}
