import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph } from "../../model/graph.ts";
import { firstParentLine, reaches } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { StackError } from "../../model/stack-error.ts";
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

/** Without asking the forge, a branch that the remote has on top of another is taken to be a pull request into it. */
export function requireSameOrder(graph: Graph, snapshot: Snapshot, pushes: readonly LayerPush[]): void {
  const pushed = graph.layers.flatMap(({ reviewBranch, remote: { tip } }) =>
    tip ? [{ name: reviewBranch, tip }] : [],
  );
  for (const { layer, from } of pushes) {
    const isOfIt = (commit: Commit) => commit.oid === from || stampOf(commit).layer === layer.reviewBranch;
    const sitsOnIt = ({ name, tip }: (typeof pushed)[number]) =>
      from &&
      name !== layer.reviewBranch &&
      tip !== from &&
      firstParentLine(snapshot.commits, tip).some(isOfIt);
    const head = pushed.find(
      (other) => sitsOnIt(other) && wouldAbsorb(snapshot, pushes, layer.reviewBranch, other.name),
    );
    if (!head) continue;
    throw new StackError(
      "refused",
      `This push would put ${head.name} inside ${layer.reviewBranch}, and the forge would mark its pull request merged.`,
      ["`git stack submit --update-only` retargets the pull request first, then pushes."],
    );
  }
}
