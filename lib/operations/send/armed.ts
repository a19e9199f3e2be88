import { mergeBase } from "../../git/history/commits.ts";
import { proverOf } from "../../git/proof/prover.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { LayerPush } from "../../plan/send/pushes.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";

/** Calls off each armed merge that would bring something else into its base after these pushes. A restack changes nothing. */
export async function callOffChanged(
  session: Session,
  forge: ForgeSession,
  { remoteBranches, trunks }: Snapshot,
  pushes: readonly LayerPush[],
): Promise<void> {
  const { objects } = session.repo;
  const pushTo = (branch: string) => pushes.find(({ layer }) => layer.reviewBranch === branch);
  const spanOf = async (base: CommitId | undefined, to: CommitId | undefined) => {
    const from = base && to && (await mergeBase(objects.scratchGit(undefined, [base, to]), base, to));
    return from && to && { from, to };
  };
  const changed: PullRequest[] = [];
  for (const pull of forge.pulls) {
    const push = pushTo(pull.head);
    if (!push || pull.state === "merged" || pull.fromElsewhere || pull.isArmed === false) continue;
    const trunk = trunks.find(({ name }) => name === pull.base)?.oid;
    const base = trunk ?? remoteBranches.get(pull.base);
    const old = await spanOf(base, push.from);
    const fresh = await spanOf(trunk ?? pushTo(pull.base)?.to ?? base, push.to);
    if (!old || !fresh || !(await proverOf(session.repo).isSame(old, fresh))) changed.push(pull);
  }
  await forge.callOff(changed, () => "this push changes what it would merge");
}
