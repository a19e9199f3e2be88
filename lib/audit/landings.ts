import { listCommits } from "../git/history/commits.ts";
import { spanOf } from "../git/history/diffs.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Outcome } from "./outcome.ts";

/** The commits whose change is proved to be on the branches' own trunk, or in a commit that one of them keeps. */
export async function provenLanded(outcome: Outcome): Promise<Commit[]> {
  const { books, claims } = outcome;
  const { landed = [], steps } = claims;
  if (landed.length === 0) return [];
  const earlier = steps.flatMap(({ against }) => against ?? []);
  await books.load([
    ...landed.flatMap(({ from, to, by }) => [from, to, by]),
    ...earlier,
    ...outcome.unmoved.map(({ to }) => to),
  ]);
  const kept = outcome.holdingOfAll().commits;
  const held = landed.filter(({ by }) => !books.commits.has(by) || kept.has(books.commits.get(by) as Commit));
  const prover = proverOf(books.repo);
  const areIn = await prover.areIn(held);
  const proofs = held.filter((_, index) => areIn[index]);
  const found = new Set(proofs.flatMap((proof) => books.within(proof)));
  // After a split, a patch is measured against its share of a version that landed.
  for (const share of [...books.of(earlier).commits].filter((commit) => !found.has(commit)))
    if ((await prover.areIn(proofs.map(({ by }) => ({ ...spanOf(share), by })))).includes(true))
      found.add(share);
  return [...found];
}

/** Those of the commits that trunk has gained a version of, with all that they change. */
export async function landedUnclaimed({ books }: Outcome, commits: readonly Commit[]): Promise<Commit[]> {
  const { repo, trunks } = books;
  const footings = new Set(commits.map(({ oid }) => books.footing([oid]).join()));
  const gained = new Set<CommitId>();
  for (const footing of footings)
    for (const oid of (await listCommits(repo.git, trunks, footing.split(",") as CommitId[])).keys())
      gained.add(oid);
  const arrivals = books.of(await Promise.all([...gained].map(repo.reader.commit)));
  const nominated = commits.flatMap((commit) =>
    arrivals.versionsOf(commit).map(({ oid }) => ({ ...spanOf(commit), by: oid, commit })),
  );
  const areIn = await proverOf(repo).areIn(nominated);
  return nominated.filter((_, index) => areIn[index]).map(({ commit }) => commit);
}
