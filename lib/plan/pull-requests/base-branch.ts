import type { Graph, Layer } from "../../model/graph.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import { reaches, reviewParent } from "../../model/queries.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { LayerPush } from "../send/pushes.ts";
import { wouldAbsorb } from "./at-risk.ts";

/**
 * The branch that a layer's pull request goes into: that of the one layer that it builds on, else trunk.
 * A base has to be a branch of the repository itself, so from a fork it is always trunk.
 * Which layers a layer builds on is derived in model/layers/bases.ts.
 */
export function baseOf(layer: Layer, isFromFork = false): string {
  return (isFromFork ? undefined : reviewParent(layer)?.reviewBranch) ?? layer.trunk.name;
}

/**
 * The changes of base to make before pushing: for the pull requests at risk, and for those that go to trunk anyway,
 * since CI for trunk starts at a push and not at a change of base. No others, as that can cost one its approvals.
 */
export function planRetargets(
  graph: Graph,
  snapshot: Snapshot,
  pushes: readonly LayerPush[],
  pulls: readonly PullRequest[],
): PullEdit[] {
  return pulls.flatMap((pull): PullEdit[] => {
    const { head, headOid } = pull;
    if (pull.state !== "open" || pull.fromElsewhere) return [];
    const layer = graph.layers.find((each) => each.reviewBranch === head);
    const trunk = (layer?.trunk ?? graph.trunks[0]).name;
    const wanted = layer ? baseOf(layer) : trunk;
    const goesToTrunk =
      wanted === trunk && pushes.some((push) => push.layer === layer) && snapshot.commits.has(headOid);
    if (!goesToTrunk && !wouldAbsorb(snapshot, pushes, pull.base, head, headOid)) return [];
    const now = snapshot.remoteBranches.get(wanted);
    const isSafe =
      now &&
      !reaches(snapshot.commits, now, headOid) &&
      !wouldAbsorb(snapshot, pushes, wanted, head, headOid);
    const base = isSafe ? wanted : trunk;
    return base === pull.base ? [] : [{ kind: "update", pull, base }];
  });
}

/** The base to take when `base` is to be deleted: the nearest one that stays, down through the closing pull requests. */
export function survivingBase(
  base: string,
  doomed: ReadonlySet<string>,
  closing: readonly PullRequest[],
  trunk: string,
): string {
  if (!doomed.has(base)) return base;
  const pull = closing.find(({ head }) => head === base);
  const others = closing.filter((each) => each !== pull);
  return pull ? survivingBase(pull.base, doomed, others, trunk) : trunk;
}
