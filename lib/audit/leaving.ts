import { groupBy } from "../collections/group-by.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Books, Holding } from "./books.ts";
import type { Copies } from "./copies.ts";
import { landedUnclaimed, provenLanded } from "./landings.ts";
import { isBy, trailerOf } from "./marks.ts";
import { isAutomatic } from "./merges.ts";
import type { Change, Outcome } from "./outcome.ts";
import { type Account, isMarker, namesOf, pastOf } from "./refs.ts";

export interface Departure {
  readonly branch: string;
  readonly commit: Commit;
  /** Why it may go, for the user to read. Absent if nothing says that it may. */
  readonly receipt?: string;
}

type Open = Map<Change, Commit[]>;

/** The changes that leave a branch's range, or fail to arrive in it, with no version of them staying. */
export async function findDepartures(outcome: Outcome, copies: Copies): Promise<Departure[]> {
  const { books, claims } = outcome;
  const landed = books.of(await provenLanded(outcome));
  await books.load([...(claims.asked?.commits ?? []), ...(claims.taken ?? []).map(({ commit }) => commit)]);
  const excused = books.of(landed.commits, outcome.recut, claims.asked?.commits ?? []);
  let open: Open = new Map();
  const close = async (isClosed: (commit: Commit, change: Change) => boolean) => {
    const left = await books.settle(() =>
      [...open].map(
        ([change, commits]) => [change, commits.filter((each) => !isClosed(each, change))] as const,
      ),
    );
    open = new Map(left.filter(([, commits]) => commits.length > 0));
  };

  for (const change of outcome.moved.filter(
    ({ name, tip }) => tip && !claims.asked?.branches?.includes(name),
  ))
    open.set(change, [...(await takenBy(outcome, change)), ...outcome.leaving(change)]);
  await close((commit, change) => excused.hasChange(commit) || outcome.after(change).hasChange(commit));
  const halfLanded = await books.settle(() => measuredFromUnlanded(outcome, landed));
  if (open.size === 0) return halfLanded;

  // Other branches, old versions and trunk's own commits are read only while something is left open.
  await books.load(outcome.unmoved.map(({ to }) => to));
  const kept = outcome.holdingOf(
    outcome.all.filter((each) => !isMarker(each) || each.to !== each.tip).map(({ to }) => to),
  );
  await close((commit, change) => staysInStack(outcome, kept, commit, change));
  for (const merge of new Set([...open.values()].flat().filter(({ parents }) => parents.length > 1)))
    if (await isAutomatic(books.repo, merge)) await close((commit) => commit === merge);
  await copies.load(open);
  const judge = () => books.settle(() => withReceipts(outcome, copies, open));
  const lost = (await judge()).flatMap(({ commit, receipt }) => (receipt ? [] : commit));
  const onTrunk = new Set(lost.length > 0 ? await landedUnclaimed(outcome, lost) : []);
  await close((commit) => onTrunk.has(commit));
  const accounted = books.of(kept.commits, excused.commits);
  const departures = await judge();
  return books.settle(() => [
    ...halfLanded,
    ...departures.filter(({ commit, receipt }) => !receipt || !accounted.hasSuccessor(commit)),
  ]);
}

/** A replay that keeps only what a patch adds to an earlier version loses the rest, unless that version has landed. */
function measuredFromUnlanded(outcome: Outcome, landed: Holding): Departure[] {
  const { books, claims, moved } = outcome;
  return claims.steps.flatMap((step) => {
    const [commit, earlier] = [step.commit, step.against].map((oid) => oid && books.commits.get(oid));
    const isMeasured = commit && earlier && !landed.hasChange(earlier);
    const change = isMeasured && moved.find((each) => outcome.after(each).commits.has(commit));
    return change ? { branch: change.name, commit } : [];
  });
}

/** The commits of the branch's own remote branches that it is said to have taken in, and has never had. */
async function takenBy(outcome: Outcome, change: Change): Promise<Commit[]> {
  const { books, claims, refs } = outcome;
  const taken =
    claims.taken?.filter(({ branch }) => branch === change.name).map(({ commit }) => commit) ?? [];
  if (taken.length === 0) return [];
  await books.load(pastOf(change));
  const had = books.under(pastOf(change));
  const others = refs.branches.filter(({ name }) => name !== change.name).map(({ name }) => name);
  const own = [...outcome.before(change).commits].flatMap(
    (commit) => trailerOf(commit, "Stack-Branch") ?? [],
  );
  const names = [...namesOf(change), ...own.filter((name) => !others.includes(name))];
  const isOwn = (commit: Commit) =>
    names.includes(books.homesOf(commit, refs.remoteTips.get(change.name))[0] ?? change.name);
  const commits = [...books.of(taken).commits].filter(
    (commit) => commit.parents.length === 1 && isOwn(commit),
  );
  return books.settle(() => commits.filter((commit) => !had.hasChange(commit)));
}

/** The change goes to a branch above, or to a new one. Where the user has asked to rearrange, any branch will do. */
function staysInStack(outcome: Outcome, kept: Holding, commit: Commit, change: Change): boolean {
  const { books, claims, refs } = outcome;
  if (!outcome.before(change).commits.has(commit)) {
    // That another branch has a remote commit is not enough: it may be a teammate's, which lets go of it once we push.
    return kept.versionsOf(commit).some((each) => {
      const home = trailerOf(each, "Stack-Branch");
      return (
        home && home !== books.branchOf(commit) && isBy(each, refs.email) && books.isSameChange(each, commit)
      );
    });
  }
  if (claims.asked?.rearranging) return outcome.holdingOfAll().hasChange(commit);
  const isHeir = (other: Change) => {
    // A branch that is deleted leaves its work to those below it. One above would have it in the wrong review.
    if (!change.to) return other.tip === change.tip || !outcome.wasAbove(other, change);
    return !other.tip || !books.commits.has(change.to) || outcome.isAbove(other, change);
  };
  return (
    kept.hasChange(commit) &&
    outcome.all.some((other) => isHeir(other) && outcome.after(other).hasChange(commit))
  );
}

function withReceipts(outcome: Outcome, copies: Copies, open: Open): Departure[] {
  const direct = [...open].flatMap(([change, commits]) =>
    commits.map((commit) => ({ change, commit, receipt: receiptFor(outcome, copies, commit, change) })),
  );
  const excused = groupBy(
    direct.filter(({ receipt }) => receipt),
    ({ commit }) => commit,
  );
  // What a branch lets go of in this very command, those that are built on it let go of too.
  return direct.map(({ change, commit, receipt }) => ({
    branch: change.name,
    commit,
    receipt: receipt ?? excused.get(commit)?.find((each) => outcome.isAbove(change, each.change))?.receipt,
  }));
}

function receiptFor(outcome: Outcome, copies: Copies, commit: Commit, change: Change): string | undefined {
  const { books, refs, claims } = outcome;
  const trunk = refs.trunks.find(({ purged }) => purged.has(commit.oid));
  if (trunk) return `which has been removed from ${trunk.name}`;
  const copy = copies
    .of(change)
    .find((each) => copies.hasLetGo(each, commit) && !wasRescued(change, commit, each, books));
  if (copy) return `which ${copy.name} no longer has`;
  const isPushedBelow = (other: Change) =>
    other !== change &&
    (outcome.isAbove(change, other) || !books.commits.has(other.to as CommitId)) &&
    !outcome.after(other).hasChange(commit) &&
    namesOf(other).some((name) => books.under([refs.remoteTips.get(name)]).hasChange(commit));
  if (outcome.all.some((other) => copies.of(change).includes(other) && isPushedBelow(other)))
    return "which stays on the remote";
  const remote = refs.remoteTips.get(change.name);
  const followsRemote = change.to ? change.to === remote : claims.landed?.some(({ to }) => to === remote);
  if (followsRemote && !isBy(commit, refs.email)) return `which the remote's ${change.name} no longer has`;
  const marker = outcome.unmoved.find((each) => isMarker(each) && outcome.before(each).commits.has(commit));
  if (marker) return `which stays on ${marker.name}`;
  return refs.chosen.some((oid) => overrules(oid, commit, copies.of(change), books))
    ? "as --keep asked"
    : undefined;
}

/**
 * The branch has done nothing but mark this commit, and the user meant to keep it there: it was put on the commit
 * after the copy had replaced that, or the copy then gave the change up altogether.
 */
function wasRescued({ name, tip, reflog }: Change, commit: Commit, copy: Account, books: Books): boolean {
  const [placed, ...later] = reflog;
  if (commit.oid !== tip || later.length > 0 || !placed?.message.startsWith("branch: ")) return false;
  if (placed.message.endsWith(`/${name}`)) return false;
  const left = copy.reflog.findLast(({ from }) => books.under([from]).commits.has(commit));
  if (!left) return false;
  const treeOf = (oid: CommitId | undefined) => oid && books.commits.get(oid)?.tree;
  const isHandedOver =
    left.from === tip && left.message.startsWith("reset: ") && treeOf(left.to) !== commit.tree;
  return left.time < placed.time || (isHandedOver && !books.under([copy.tip]).hasPatch(commit));
}

/** The chosen commit is another version of this one, or the tip of a copy that lacks it. */
function overrules(chosen: CommitId, commit: Commit, copies: readonly Account[], books: Books): boolean {
  if (books.under([chosen]).commits.has(commit)) return false;
  return books.of([chosen]).versionsOf(commit).length > 0 || copies.some(({ tip }) => tip === chosen);
}
