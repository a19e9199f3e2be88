import type { ChangedFiles } from "../git/history/changed-files.ts";
import { digestDiffs, spanOf } from "../git/history/diffs.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Proof, Run } from "../model/landing.ts";
import { couldChange } from "../model/landing.ts";

/** The commits of the runs that one of their candidates has landed. An equal digest nominates it, and a merge proves it. */
export async function matchRuns(
  repo: Repository,
  files: ChangedFiles,
  searches: readonly { readonly candidates: readonly Commit[]; readonly runs: readonly Run[] }[],
): Promise<Map<CommitId, Proof>> {
  await files.read(searches.flatMap(({ runs }) => runs.flatMap((run) => run.commits)));
  const pairs = searches.flatMap(({ runs, candidates }) => {
    const all = new Set(runs.flatMap((run) => run.commits.flatMap(files.pathsOf)));
    return candidates
      .filter((candidate) => files.pathsOf(candidate).every((path) => all.has(path)))
      .flatMap((candidate) => {
        const paths = new Set(files.pathsOf(candidate));
        return runs
          .filter((run) => couldChange(run, paths, files.pathsOf))
          .map((run) => ({ run, candidate }));
      });
  });
  const runs = [...new Set(pairs.map(({ run }) => run))];
  const commits = [...new Set(pairs.map(({ candidate }) => candidate))];
  const digests = await digestDiffs(repo, [...runs, ...commits.map(spanOf)]);
  const digestOf = new Map([...runs, ...commits].map((each, index) => [each, digests[index]]));
  const nominated = pairs
    .filter(({ run, candidate }) => digestOf.get(candidate) === digestOf.get(run))
    .map(({ run, candidate }) => ({ run, from: run.from, to: run.to, by: candidate.oid }));
  const areIn = await proverOf(repo).areIn(nominated);
  const proven = nominated.filter((_, index) => areIn[index]);
  return new Map(proven.flatMap(({ run, ...proof }) => run.commits.map(({ oid }) => [oid, proof] as const)));
}
