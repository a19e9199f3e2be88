import { groupBy } from "../../collections/group-by.ts";
import { remoteOf } from "../../git/refs/push-routes.ts";
import { fetchReviewBranches, listReviewBranches } from "../../git/refs/review-branches.ts";
import { type BranchPush, pushBranches } from "../../git/refs/transport.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import type { LayerPush, PushPlan } from "../../plan/send/pushes.ts";
import type { Session } from "../../session/session.ts";

/** False if the remote turned out to have moved. It has been fetched by then, so the caller can look again. */
export async function sendPushes(
  session: Session,
  { pushes, notes }: PushPlan,
  verify: boolean | undefined,
  { tracks = true } = {},
): Promise<boolean> {
  const { repo } = session;
  const branches = pushes.map(({ layer, from, to }) => {
    const needsUpstream =
      tracks &&
      layer.kind === "branch" &&
      to === layer.tip &&
      !repo.config.get(`branch.${layer.localBranch}.merge`);
    return { branch: layer.reviewBranch, from, to, tracker: needsUpstream ? layer.localBranch : undefined };
  });
  if (!session.dryRun) await repo.objects.publish(pushes.map(({ to }) => to));
  if (!(await pushEach(session, branches, verify))) {
    await fetchAgain(session, pushes);
    return false;
  }
  for (const { branch } of branches) session.pushedAt.set(branch, Date.now());
  notes.forEach(session.note);
  return true;
}

/** One push for each remote that these go to. False once one has lost its lease. */
async function pushEach(
  session: Session,
  pushes: readonly BranchPush[],
  verify: boolean | undefined,
): Promise<boolean> {
  const { repo, report, dryRun } = session;
  for (const [remote, branches] of groupBy(pushes, ({ branch }) => remoteOf(repo, branch))) {
    session.progress(`Pushing to ${remote}`);
    const stale = dryRun ? [] : await pushBranches(repo, remote, branches, { verify, onOutput: session.say });
    if (stale.length > 0) return false;
    report.pushes.push(...branches.map(({ branch, from = null, to = null }) => ({ branch, from, to })));
  }
  return true;
}

/** Asks the remote whether a push would lose its lease, and if so fetches. Worth it before local branches are rewritten. */
export async function hasRemoteMoved(session: Session, pushes: readonly LayerPush[]): Promise<boolean> {
  if (session.dryRun || pushes.length === 0) return false;
  const { repo } = session;
  const tips = await listReviewBranches(
    repo,
    pushes.map(({ layer }) => layer.reviewBranch),
  );
  const hasMoved = pushes.some(({ layer, from }) => tips.get(layer.reviewBranch) !== from);
  if (hasMoved) await fetchAgain(session, pushes);
  return hasMoved;
}

async function fetchAgain({ repo }: Session, pushes: readonly LayerPush[]): Promise<void> {
  const trunks = [...new Set(pushes.map(({ layer }) => layer.trunk))];
  await fetchReviewBranches(
    repo,
    pushes.map(({ layer }) => layer.reviewBranch),
    { trunks },
  );
}

/** Deletes remote branches, each only if it is still where it was seen. */
export async function deleteRemoteBranches(
  session: Session,
  branches: readonly { branch: string; from: CommitId }[],
): Promise<void> {
  const present = await listReviewBranches(
    session.repo,
    branches.map(({ branch }) => branch),
  );
  const unchanged = branches.filter(({ branch, from }) => present.get(branch) === from);
  const areDeleted = await pushEach(session, unchanged, false);
  for (const each of branches.filter(({ branch }) => present.has(branch)))
    if (!areDeleted || !unchanged.includes(each))
      session.note(`The remote's ${each.branch} was not deleted, since the remote has changed.`);
}

/** What an attempt returns when the remote turned out to have moved. */
export const LEASE_LOST = Symbol("lease lost");

/** Runs an attempt again after a lost lease, now knowing what the remote has. */
export async function untilLeaseHolds<Result>(
  attempt: () => Promise<Result | typeof LEASE_LOST>,
  mostTries = 2,
): Promise<Result> {
  for (let tries = 0; tries < mostTries; tries++) {
    const result = await attempt();
    if (result !== LEASE_LOST) return result;
  }
  throw new StackError("refused", "The remote keeps changing while this command pushes.", [
    "Nothing was overwritten. Run the command again.",
  ]);
}
