import { groupBy } from "../collections/group-by.ts";
import type { ChangedFiles } from "../git/history/changed-files.ts";
import { digestDiffs, spanOf } from "../git/history/diffs.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Proof, Run } from "../model/landing.ts";
import { couldChange } from "../model/landing.ts";

/** For the commits of the runs, the candidates that have landed them, oldest first. Equal changed lines nominate one. */
export async function matchRuns(
  repo: Repository,
  files: ChangedFiles,
  searches: readonly { readonly candidates: readonly Commit[]; readonly runs: readonly Run[] }[],
): Promise<Map<CommitId, Proof[]>> {
  await files.read(searches.flatMap(({ runs }) => runs.flatMap((run) => run.commits)));
  const pairs = searches.flatMap(({ runs, candidates }, search) => {
    const all = new Set(runs.flatMap((run) => run.commits.flatMap(files.pathsOf)));
    return candidates
      .filter((candidate) => files.pathsOf(candidate).every((path) => all.has(path)))
      .flatMap((candidate) => {
        const paths = new Set(files.pathsOf(candidate));
        return runs
          .filter((run) => couldChange(run, paths, files.pathsOf))
          .map((run) => ({ run, candidate, search }));
      });
  });
  const runs = [...new Set(pairs.map(({ run }) => run))];
  const commits = [...new Set(pairs.map(({ candidate }) => candidate))];
  const digests = await digestDiffs(repo, [...runs, ...commits.map(spanOf)], 0);
  const digestOf = new Map([...runs, ...commits].map((each, index) => [each, digests[index]]));
  const nominated = pairs
    .filter(({ run, candidate }) => digestOf.get(candidate) === digestOf.get(run))
    .map(({ run, candidate, search }) => ({ run, search, from: run.from, to: run.to, by: candidate.oid }));
  const haveLanded = await proverOf(repo).haveLanded(nominated);
  const proven = nominated.filter((_, index) => haveLanded[index]);
  const alike = groupBy(proven, ({ from, by }) => from + by);
  const proofs = new Map<CommitId, Proof[]>();
  for (const { run, search, ...proof } of proven) {
    // Layers that cancel each other out have not landed with the one below them.
    const [lowest] = alike.get(proof.from + proof.by) ?? [];
    if (lowest && lowest.search !== search && run.commits.some(({ oid }) => oid === lowest.to)) continue;
    for (const { oid } of run.commits) proofs.set(oid, [...(proofs.get(oid) ?? []), proof]);
  }
  return proofs;
}
