import { listCommits } from "../git/history/commits.ts";
import { spanOf } from "../git/history/diffs.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Copies } from "./copies.ts";
import { isBy } from "./marks.ts";
import type { Change, Outcome } from "./outcome.ts";

export interface Arrival {
  readonly branch: string;
  readonly commit: Commit;
  /** `unknown`: no branch has it. `removed`: this branch has taken it out, and no copy has put it back. */
  readonly kind: "unknown" | "removed";
}

/** The changes that a branch gains and should not. `written` are the commits that this command has made. */
export async function findArrivals(
  outcome: Outcome,
  copies: Copies,
  written: ReadonlySet<CommitId>,
): Promise<Arrival[]> {
  const { books, claims, refs } = outcome;
  const named = new Set([...written, ...(claims.asked?.picks ?? []), ...refs.chosen]);
  const gained = new Map<Change, Commit[]>();
  for (const change of outcome.changed) {
    const before = outcome.before(change).commits;
    const commits = [...outcome.after(change).commits].filter(
      (each) => !before.has(each) && !named.has(each.oid),
    );
    if (commits.length > 0) gained.set(change, commits);
  }
  if (gained.size === 0) return [];

  const unknown = await heldByNoRef(outcome, [...new Set([...gained.values()].flat())]);
  const strays = [...gained].flatMap(([{ name }, commits]) =>
    commits
      .filter(({ oid }) => unknown.has(oid))
      .map((commit) => ({ branch: name, commit, kind: "unknown" as const })),
  );
  if (strays.length > 0 || claims.asked?.rearranging) return strays;

  // What the branches below hold is not this one's to answer for.
  const news = new Map<Change, Commit[]>();
  for (const [change, commits] of gained) {
    const below = outcome.all.filter((other) => other !== change && outcome.isAbove(change, other));
    const inherited = outcome.holdingOf(
      below.filter(({ to }) => to !== change.to).map(({ to }) => to),
    ).commits;
    const followsOthers = (commit: Commit) =>
      change.to === refs.remoteTips.get(change.name) &&
      (!isBy(commit, refs.addresses) || (books.branchOf(commit) ?? change.name) !== change.name);
    const own = commits.filter((commit) => !inherited.has(commit) && !followsOthers(commit));
    if (own.length > 0) news.set(change, own);
  }
  if (news.size === 0) return [];
  await books.load(outcome.unmoved.map(({ to }) => to));
  await copies.load(news);
  return books.settle(() =>
    [...news].flatMap(([change, commits]) =>
      commits
        .filter((commit) => comesBack(outcome, copies, commit, change))
        .map((commit) => ({ branch: change.name, commit, kind: "removed" as const })),
    ),
  );
}

async function heldByNoRef({ books, refs }: Outcome, commits: readonly Commit[]): Promise<Set<CommitId>> {
  const locals = [refs.head, ...refs.branches.map(({ tip }) => tip)];
  const tips = [...locals, ...refs.remoteTips.values(), ...refs.chosen];
  const held = books.under(tips).commits;
  const open: CommitId[] = [];
  for (const commit of commits.filter((each) => !held.has(each)))
    if ((await proverOf(books.repo).diff(spanOf(commit))).length > 0) open.push(commit.oid);
  if (open.length === 0) return new Set();
  return new Set((await listCommits(books.repo.objects.gitSeeing(open), open, tips)).keys());
}

function comesBack({ books }: Outcome, copies: Copies, commit: Commit, change: Change): boolean {
  if (!copies.hasLetGo(change, commit)) return false;
  const holders = copies.of(change).filter(({ tip }) => books.under([tip]).hasChange(commit));
  // A copy that had this branch's version, and went on from there, has put the change back.
  const replaced = books.under([change.tip]).versionsOf(commit);
  return holders.every(
    (copy) => copies.hasOnlyKept(copy, commit) && !replaced.some((each) => copies.hasLetGo(copy, each)),
  );
}
