import { changedFiles, spanOf } from "../git/history/diffs.ts";
import type { Repository } from "../git/repository.ts";
import { subjectOf } from "../model/commits/commit.ts";
import { type CommitId, toText } from "../model/commits/ids.ts";
import type { Graph } from "../model/graph.ts";
import { numberedPatches, patchLike, stackOf } from "../model/queries.ts";
import { inWords } from "../text/listed.ts";
import type { Conflict } from "./report.ts";

/** Where in its stack a conflict is, and which of the commits to come may stop in the same files. */
export async function placeOfStop(
  repo: Repository,
  graph: Graph | undefined,
  conflict: Conflict,
  toCome: readonly CommitId[],
): Promise<Conflict> {
  const [stopped, ...commits] = await Promise.all(
    [conflict.commit as CommitId, ...toCome].map(repo.reader.commit),
  );
  const patch = graph && stopped && patchLike(graph, stopped);
  const patches = patch ? numberedPatches(stackOf(graph, [patch.layer])) : [];
  const index = patch ? patches.indexOf(patch) + 1 : 0;
  const changes = await changedFiles(repo, commits.map(spanOf));
  const later = commits.flatMap((commit, place) => {
    const files =
      changes[place]?.map(({ path }) => toText(path)).filter((path) => conflict.files.includes(path)) ?? [];
    return files.length > 0 ? { commit: commit.oid, subject: subjectOf(commit), files } : [];
  });
  return {
    ...conflict,
    ...(index > 0 && { index, count: patches.length }),
    ...(later.length > 0 && { later }),
  };
}

export function describePlace({ index, count, later = [] }: Conflict): string[] {
  const subjects = inWords(later.map(({ subject }) => `"${subject}"`));
  return [
    ...(index ? [`That is patch ${index} of ${count}.`] : []),
    ...(later.length > 0 ? [`Still to come, in the same files: ${subjects}.`] : []),
  ];
}
