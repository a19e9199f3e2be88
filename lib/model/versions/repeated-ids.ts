import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../commits/commit.ts";
import type { CommitId, PatchId } from "../commits/ids.ts";
import type { Snapshot } from "../snapshot.ts";

/**
 * The commits whose ID an ancestor has too, as after `git commit -C`, each with the number of such ancestors.
 * A commit cannot be another version of one that it sits on.
 */
export function repeatedIds(
  commits: Snapshot["commits"],
  idOf: (commit: Commit) => PatchId | undefined,
): Map<CommitId, number> {
  const repeats = new Map<CommitId, number>();
  const children = groupBy(commits.values(), ({ parents }) => commits.get(parents[0] as CommitId));
  const counts = new Map<PatchId | undefined, number>();
  const pending = (children.get(undefined) ?? []).map((commit) => ({ commit, step: 1 }));
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    const { commit, step } = visit;
    const id = idOf(commit);
    const count = counts.get(id) ?? 0;
    counts.set(id, count + step);
    if (step < 0) continue;
    if (id && count > 0) repeats.set(commit.oid, count);
    pending.push(
      { commit, step: -1 },
      ...(children.get(commit) ?? []).map((child) => ({ commit: child, step })),
    );
  }
  return repeats;
}
