import { groupBy } from "../../collections/group-by.ts";
import type { OpenPull } from "../../forge/reviews.ts";
import { proverOf } from "../../git/proof/prover.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Graph } from "../../model/graph.ts";
import { checksSummary, reviewSummary } from "../../model/merge-rules.ts";
import { StackError } from "../../model/stack-error.ts";
import { mayMerge, type PullWithStatus } from "../../plan/land/may-merge.ts";
import { spanOfCommits } from "../../rewrite/layer-change.ts";
import { obtainCommit } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { fitByGit } from "../land/fit.ts";
import { fetchPull, ownCommits, withoutKeeping } from "./pull-commits.ts";

/** Of the user's own, and of those that they have reviewed, only so many of the newest are looked into. */
const MOST_IN_DETAIL = 30;

export type Reason =
  "review-asked" | "changed-since-review" | "changes-requested" | "checks-failing" | "conflict" | "ready";

export interface Waiting extends Pick<OpenPull, "number" | "url" | "title" | "author" | "base"> {
  readonly branch: string;
  readonly reason: Reason;
  /** The arguments of the `git stack` command to run. */
  readonly next: readonly string[];
}

export interface Inbox {
  readonly version: 1;
  readonly sigil: string;
  /** Each is those of one stack that wait, bottom first. */
  readonly toReview: readonly (readonly Waiting[])[];
  readonly mine: readonly (readonly Waiting[])[];
  readonly notes: readonly string[];
}

type Due = Pick<Waiting, "reason" | "next">;

/** The repository's open pull requests that wait for the user. */
export async function inbox(session: Session): Promise<Inbox> {
  const { graph } = await look(session);
  const forge = await ForgeSession.open(session);
  const open = (await forge.patiently(() => forge.api.listOpen())).sort((a, b) => a.number - b.number);
  const newest = (pulls: OpenPull[], what: string) => {
    if (pulls.length > MOST_IN_DETAIL)
      session.note(`Only the newest ${MOST_IN_DETAIL} of the ${pulls.length} ${what} were looked into.`);
    return pulls.slice(-MOST_IN_DETAIL);
  };
  const theirs = open.filter(({ mine, draft }) => !mine && !draft);
  const own = newest(
    open.filter(({ mine }) => mine),
    "of yours",
  );
  const seen = newest(
    theirs.filter(({ reviewed, headOid }) => reviewed && reviewed !== headOid),
    "that you may have reviewed",
  );
  await forge.read({ numbers: own.map(({ number }) => number), status: true });
  await forge.read({ numbers: seen.map(({ number }) => number) });

  const byHead = new Map(open.flatMap((pull) => (pull.fromElsewhere ? [] : [[pull.head, pull] as const])));
  const lineOf = (pull: OpenPull) => {
    const line = new Set([pull]);
    for (const each of line) line.add(byHead.get(each.base) ?? each);
    return [...line];
  };
  const due = new Map<OpenPull, Due | undefined>();
  for (const pull of theirs) due.set(pull, await dueToReview(session, forge, pull, seen.includes(pull)));
  for (const pull of own)
    due.set(pull, await dueToAuthor(session, (await forge.byNumber(pull.number)) as PullWithStatus, graph));
  const inStacks = (pulls: OpenPull[]) =>
    Array.from(
      groupBy(
        pulls.filter((pull) => due.get(pull)),
        (pull) => lineOf(pull).at(-1),
      ).values(),
      (stack) =>
        stack
          .sort((a, b) => lineOf(a).length - lineOf(b).length)
          .map((pull): Waiting => {
            const { number, url, title, author, head: branch, base } = pull;
            return { number, url, title, author, branch, base, ...(due.get(pull) as Due) };
          }),
    );
  return {
    version: 1,
    sigil: forge.api.sigil,
    toReview: inStacks(theirs),
    mine: inStacks(own),
    notes: session.report.notes,
  };
}

async function dueToReview(
  session: Session,
  forge: ForgeSession,
  listed: OpenPull,
  isRead: boolean,
): Promise<Due | undefined> {
  const { number, asked, headOid } = listed;
  const reviewed =
    listed.reviewed !== "maybe" ? listed.reviewed : isRead ? await lastReviewed(forge, number) : undefined;
  const isChanged =
    reviewed &&
    reviewed !== headOid &&
    !(isRead && (await isOnlyRestacked(session, forge, number, reviewed)));
  if (isChanged) return { reason: "changed-since-review", next: ["diff", `#${number}`, "--since-review"] };
  return asked === "now" || (asked && !reviewed)
    ? { reason: "review-asked", next: ["diff", `#${number}`] }
    : undefined;
}

async function lastReviewed(forge: ForgeSession, number: number): Promise<CommitId | undefined> {
  const pull = await forge.byNumber(number);
  const { review } = await forge.patiently(() => forge.api.history(pull));
  return review && (review.head ?? pull.headOid);
}

/** What cannot be fetched counts as changed. */
async function isOnlyRestacked(
  given: Session,
  forge: ForgeSession,
  number: number,
  reviewed: CommitId,
): Promise<boolean> {
  const session = withoutKeeping(given);
  const { repo } = session;
  try {
    const current = await fetchPull(session, forge, await forge.byNumber(number));
    if (!(await obtainCommit(repo, requireRemotes(repo).upstream, reviewed))) return false;
    const [old, fresh] = [
      await spanOfCommits(repo, await ownCommits(repo, reviewed, current)),
      await spanOfCommits(repo, current.commits),
    ];
    return Boolean(old && fresh && (await proverOf(given.repo).isSame(old, fresh)));
  } catch (error) {
    if (error instanceof StackError) return false;
    throw error;
  }
}

/** Where the forge does not say, Git's own merge does. */
async function hasConflict(session: Session, pull: PullWithStatus, trunkTip?: CommitId): Promise<boolean> {
  const { fit, baseTip = trunkTip } = pull.status;
  if (fit !== "checking" && fit !== "untold") return fit === "conflict";
  const { repo } = withoutKeeping(session);
  const obtain = (oid?: CommitId) => oid && obtainCommit(repo, requireRemotes(repo).upstream, oid);
  const [base, head] = [await obtain(baseTip), await obtain(pull.headOid)];
  return Boolean(base && head && (await fitByGit(repo, pull, base, undefined)).conflicts);
}

async function dueToAuthor(
  session: Session,
  pull: PullWithStatus,
  { layers, trunks }: Graph,
): Promise<Due | undefined> {
  const { status, number, base, headOid } = pull;
  const layer = layers.find(({ reviewBranch }) => reviewBranch === pull.head);
  const comments = ["comments", `#${number}`];
  const on = (...words: string[]) => (layer ? [...words, layer.name] : ["get", `#${number}`]);
  if (reviewSummary(status) === "changes-requested") return { reason: "changes-requested", next: comments };
  if (checksSummary(status) === "failing") return { reason: "checks-failing", next: comments };
  if (await hasConflict(session, pull, trunks.find(({ name }) => name === base)?.oid))
    return { reason: "conflict", next: on("sync", "--push") };
  if (!trunks.some(({ name }) => name === base) || pull.isArmed || pull.queued) return undefined;
  const { step, blocker } = mayMerge(pull, { head: headOid, trunk: base }, { auto: status.rules.usesQueue });
  // Where no approval is required, one that has had none still waits for its reviewers.
  const isAwaited = status.approvals === 0 && pull.reviewers.length > 0;
  const isReady =
    step === "merge" ||
    step === "restack" ||
    (step === "arm" && reviewSummary(status) !== "required" && checksSummary(status) !== "pending") ||
    (blocker?.kind === "lag" && blocker.cause === "conflict");
  return isReady && !isAwaited
    ? { reason: "ready", next: on("land", ...(status.rules.usesQueue ? ["--auto"] : [])) }
    : undefined;
}
