import { groupBy } from "../collections/group-by.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { type Arrival, findArrivals } from "./arriving.ts";
import { Books } from "./books.ts";
import { type Claims, type Recut, sourcesOf } from "./claims.ts";
import { Copies } from "./copies.ts";
import { findDepartures } from "./leaving.ts";
import { type Change, Outcome } from "./outcome.ts";
import type { Departure } from "./receipts.ts";
import type { Refs } from "./refs.ts";
import { changesOf, findMiswritten, holdAsPicked, resolve, withStandIns } from "./written.ts";

export interface Verdict {
  /** The commit, or `staged` for the staged changes, that was written anew with other content. */
  readonly miswritten?: Commit | "staged";
  readonly departures: readonly Departure[];
  readonly arrivals: readonly Arrival[];
}

/** Reads the old tips while the replay runs. The function that it returns judges the commits which that wrote. */
export function auditBranches(
  repo: Repository,
  refs: Refs,
  claims: Claims,
): (results: readonly (CommitId | undefined)[]) => Promise<Verdict> {
  const { steps, moves, asked } = claims;
  const trunkOf = (branch: string) => (asked?.anotherBase ? undefined : refs.trunkOf(branch));
  const checked = moves.filter(({ branch, from }) => from && !asked?.branches?.includes(branch));
  const groups = [...groupBy(checked, ({ branch }) => trunkOf(branch))].map(([trunk, group]) => {
    const books = new Books(
      repo,
      (trunk ? [trunk] : refs.trunks).map(({ oid }) => oid),
    );
    const isHere = (branch: string) => !trunk || (trunkOf(branch) ?? trunk) === trunk;
    const reading = books.load([...group.map(({ from }) => from), ...existingUnder(claims, isHere)]);
    reading.catch(() => {});
    return { books, isHere, reading };
  });

  return async (written) => {
    await Promise.all(groups.map(({ reading }) => reading));
    const recuts = recutsIn(repo, refs, claims);
    const [step, recut] = await Promise.all([findMiswritten(repo, steps, written), findMiscut(repo, recuts)]);
    const wrong = step?.commit ?? recut?.to;
    if (wrong) {
      const isStaged = !step && claims.consumes && recut === recuts[0];
      return {
        miswritten: isStaged ? "staged" : await repo.reader.commit(wrong),
        departures: [],
        arrivals: [],
      };
    }

    const results = await withStandIns(repo, steps, written);
    // What has been checked is no arrival, and neither is a pick that came to nothing.
    const made = new Set([
      ...steps.flatMap((step, index) =>
        results[index] === resolve(step.onto, results) ? sourcesOf(step) : (results[index] as CommitId),
      ),
      ...recuts.flatMap(({ parts }) => parts),
    ]);
    const accounts = new Map(refs.branches.map((each) => [each.name, each]));
    const moved = moves.map(({ branch: name, from, to }): Change => {
      return { name, reflog: [], ...accounts.get(name), tip: from, to: resolve(to, results) };
    });
    for (const { name } of moved) accounts.delete(name);
    const unmoved = [...accounts.values()].map((each): Change => ({ ...each, to: each.tip }));
    const verdict = { departures: [] as Departure[], arrivals: [] as Arrival[] };
    for (const { books, isHere } of groups) {
      const [ours = [], others = []] = [moved, unmoved].map((all) => all.filter(({ name }) => isHere(name)));
      await books.load([...ours.map(({ to }) => to), ...made, ...refs.chosen]);
      const outcome = new Outcome(books, refs, claims, results, recuts, ours, others);
      const copies = new Copies(outcome);
      verdict.departures.push(...(await findDepartures(outcome, copies)));
      verdict.arrivals.push(...(await findArrivals(outcome, copies, made)));
    }
    return verdict;
  };
}

/** The commits that these branches' new tips are built on or written from. */
function existingUnder({ moves, steps }: Claims, isWanted: (branch: string) => boolean): CommitId[] {
  const reached = new Set(moves.filter(({ branch }) => isWanted(branch)).map(({ to }) => to));
  for (const target of reached) {
    const step = typeof target === "number" ? steps[target] : undefined;
    for (const next of step ? [step.onto, ...(step.merges ?? []), ...sourcesOf(step)] : []) reached.add(next);
  }
  return [...reached].filter((target) => typeof target === "string");
}

/** The staged changes come first: they are cut into the new commits and fixups that the steps pick. */
function recutsIn(repo: Repository, { head }: Refs, { steps, consumes, recut, asked }: Claims): Recut[] {
  const parts = steps.flatMap((step) => sourcesOf(step).slice(step.isNew ? 0 : 1));
  // `edit` puts them back in the files at its stop, and `redo` into the commits that they were in.
  const isCut = consumes && !asked?.branches && !steps.some(({ stops }) => stops);
  const staged = isCut && { from: head, to: scratchCommit(repo, consumes, head), parts };
  return [staged, recut, ...steps.map((step) => step.recut)].filter((each) => typeof each === "object");
}

async function findMiscut(repo: Repository, recuts: readonly Recut[]): Promise<Recut | undefined> {
  const picks = recuts.map(async ({ from, to, parts }) => ({
    onto: from,
    changes: await changesOf(repo, parts),
    result: to,
  }));
  return recuts[(await holdAsPicked(repo, await Promise.all(picks))).indexOf(false)];
}
