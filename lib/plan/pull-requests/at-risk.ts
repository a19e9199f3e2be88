import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { firstParentLine, reaches } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { LayerPush } from "../send/pushes.ts";

/**
 * Whether, at any moment of these pushes, `base` would contain `head`. A forge then marks the pull request
 * merged or closes it, and that cannot be undone. Old and new tips are mixed, since a push may go in parts.
 */
export function wouldAbsorb(
  snapshot: Snapshot,
  pushes: readonly LayerPush[],
  base: string,
  head: string,
  headOid?: CommitId,
): boolean {
  const pushed = (branch: string) => pushes.find((push) => push.layer.reviewBranch === branch)?.to;
  const [oldBase, oldHead] = [
    snapshot.remoteBranches.get(base),
    snapshot.remoteBranches.get(head) ?? headOid,
  ];
  const moments = [
    [pushed(base), pushed(head)],
    [pushed(base), oldHead],
    [oldBase, pushed(head)],
  ];
  return moments.some(([tip, oid]) => tip && oid && reaches(snapshot.commits, tip, oid));
}

export interface Overtaken {
  readonly head: string;
  readonly base: string;
}

/** The remote branches that sit on another now, and that these pushes would put inside it. */
export function overtakenBy(graph: Graph, snapshot: Snapshot, pushes: readonly LayerPush[]): Overtaken[] {
  return pushes.flatMap(({ layer: { reviewBranch: base }, from }) => {
    const isOfIt = (commit: Commit) => commit.oid === from || stampOf(commit).layer === base;
    const sitsOnIt = ({ reviewBranch, remote: { tip } }: Layer) =>
      from &&
      tip &&
      reviewBranch !== base &&
      tip !== from &&
      firstParentLine(snapshot.commits, tip).some(isOfIt);
    return graph.layers
      .filter((layer) => sitsOnIt(layer) && wouldAbsorb(snapshot, pushes, base, layer.reviewBranch))
      .map(({ reviewBranch: head }) => ({ head, base }));
  });
}
