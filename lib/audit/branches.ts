import { memoized } from "../collections/memoized.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { type Account, type Books, type Holding, isBy, trailerOf, valuesIn } from "./books.ts";

/** A local branch that a plan moves or deletes. */
export interface BranchChange extends Account {
  readonly tip: CommitId;
  /** Remote branches that it builds on, and that go on holding what they hold. */
  readonly remotesBelow: readonly CommitId[];
  /** It is being moved up to its own remote branch, or deleted since that has landed. */
  readonly followsRemote: boolean;
  /** The commits that it is built on afterwards. */
  readonly footings: readonly CommitId[];
  /** Commits of its remote branches that the plan marks as taken in, so that a later push may overwrite them. */
  readonly taken: readonly CommitId[];
}

export interface LocalClaims {
  readonly changes: readonly BranchChange[];
  /** The commits that the plan replays. */
  readonly replayed: readonly CommitId[];
  /** Commits that layers end on or are built on afterwards. */
  readonly kept: readonly CommitId[];
  /** Local branches that the plan leaves alone, and that are no layers. */
  readonly bookmarks: readonly Account[];
  /** Runs of commits whose change the new base has been checked to hold. */
  readonly landed: readonly { readonly from: CommitId; readonly to: CommitId }[];
  /** Commits that the command names as going, and merges that add nothing by hand. */
  readonly asked: readonly CommitId[];
  /** The commits given to `--keep`. */
  readonly chosen: readonly CommitId[];
  /** Every ref whose reflog may show that a commit was replaced or dropped. */
  readonly witnesses: readonly Account[];
  readonly email: string;
}

export interface Departure {
  readonly branch: string;
  readonly commit: Commit;
  /** Why it may go, for the user to read. Absent if nothing says that it may. */
  readonly receipt?: string;
}

/** What leaves local branches, or fails to arrive on them, with no version of it staying, each with its receipt if it has one. */
export function auditBranches(books: Books, claims: LocalClaims): Departure[] {
  const kept = books.under(claims.kept);
  const replayed = new Set(claims.replayed);
  const leaving = (tips: readonly CommitId[]) =>
    [...books.under(tips, kept).commits].filter(({ oid }) => !replayed.has(oid));
  const all = leaving(claims.changes.map(({ tip }) => tip));
  if (all.length === 0 && claims.changes.every(({ taken }) => taken.length === 0)) return [];

  const landed = claims.landed.flatMap(({ from, to }) => [...books.under([to], books.under([from])).commits]);
  const accounted = books.of(kept.commits, replayed, landed, claims.asked);
  const open = new Set(all.filter((commit) => !accounted.hasChange(commit)));
  const dropper = droppers(books, claims.witnesses);
  const holdingOf = memoized((tip: CommitId) => books.under([tip]));
  const isMine = (commit: Commit) => isBy(commit, claims.email);

  const receiptFor = (commit: Commit, change: BranchChange): string | undefined => {
    const witness = dropper(commit).find((each) => !wasRescued(change, commit, each, books));
    if (witness) return `which ${witness.name} no longer has`;
    if (change.remotesBelow.some((tip) => holdingOf(tip).hasChange(commit)))
      return "which stays on the remote";
    if (change.followsRemote && !isMine(commit)) return `which the remote's ${change.name} no longer has`;
    const bookmark = claims.bookmarks.find(({ tip }) => tip && holdingOf(tip).commits.has(commit));
    if (bookmark) return `which stays on ${bookmark.name}`;
    return claims.chosen.some((oid) => overrules(oid, commit, claims, books)) ? "as --keep asked" : undefined;
  };
  const departures = (open.size === 0 ? [] : claims.changes).flatMap((change) =>
    leaving([change.tip])
      .filter((commit) => open.has(commit))
      .map((commit) => ({ branch: change.name, commit, receipt: receiptFor(commit, change) }))
      .filter(({ commit, receipt }) => !receipt || !accounted.hasSuccessor(commit)),
  );
  // That another branch has such a commit is not enough: it may be a teammate's, which lets go of it once we push.
  const hasMoved = (commit: Commit) =>
    accounted.versionsOf(commit).some((each) => {
      const home = trailerOf(each, "Stack-Branch");
      return home && home !== books.branchOf(commit) && isMine(each) && books.sameDiff(each, commit);
    });
  const passedOver = (change: BranchChange) => {
    const own = books.under([...change.footings, change.tip, ...valuesIn(change.reflog)]);
    const had = books.of(own.commits, replayed, landed, claims.asked);
    return [...books.of(change.taken).commits]
      .filter((commit) => commit.parents.length === 1 && !had.hasChange(commit))
      .filter((commit) => !hasMoved(commit) && !receiptFor(commit, change))
      .map((commit) => ({ branch: change.name, commit }));
  };
  return [...departures, ...claims.changes.filter(({ taken }) => taken.length > 0).flatMap(passedOver)];
}

/** For a commit, the refs that held its change and have let go of it. */
function droppers(books: Books, witnesses: readonly Account[]): (commit: Commit) => Account[] {
  const holdings = memoized(({ tip, reflog }: Account): Record<"now" | "ever" | "sinceMoved", Holding> => {
    // A branch that is split, or moved off a layer, leaves its patches behind, and has not dropped them.
    const moved = reflog.findLastIndex(({ message }) => /^git-stack (move|reorder|split) /.test(message));
    const ever = books.under(valuesIn(reflog));
    return {
      now: books.under([tip]),
      ever,
      sinceMoved: moved < 0 ? ever : books.under(valuesIn(reflog.slice(moved + 1))),
    };
  });
  const hasLetGo = (witness: Account, commit: Commit) => {
    const { now, ever, sinceMoved } = holdings(witness);
    if (now.commits.has(commit) || !ever.hasChange(commit) || now.hasChange(commit)) return false;
    return now.hasSuccessor(commit) || sinceMoved.hasChange(commit);
  };
  return memoized((commit) => witnesses.filter((witness) => hasLetGo(witness, commit)));
}

/**
 * The branch has done nothing but mark this commit, and the user meant to keep it there: it was put on the commit
 * after the witness had replaced that, or the witness then gave the change up altogether.
 */
function wasRescued(
  { name, tip, reflog }: BranchChange,
  commit: Commit,
  witness: Account,
  books: Books,
): boolean {
  const [placed, ...later] = reflog;
  if (commit.oid !== tip || later.length > 0 || !placed?.message.startsWith("branch: ")) return false;
  if (placed.message.endsWith(`/${name}`)) return false;
  const left = witness.reflog.findLast(({ from }) => books.under([from]).commits.has(commit));
  if (!left) return false;
  const treeOf = (oid: CommitId | undefined) => oid && books.commits.get(oid)?.tree;
  const isHandedOver =
    left.from === tip && left.message.startsWith("reset: ") && treeOf(left.to) !== commit.tree;
  return left.time < placed.time || (isHandedOver && !books.under([witness.tip]).hasPatch(commit));
}

/** The chosen commit is another version of this one, or the tip of a branch that lacks it. */
function overrules(chosen: CommitId, commit: Commit, { witnesses }: LocalClaims, books: Books): boolean {
  if (books.under([chosen]).commits.has(commit)) return false;
  return books.of([chosen]).versionsOf(commit).length > 0 || witnesses.some(({ tip }) => tip === chosen);
}
