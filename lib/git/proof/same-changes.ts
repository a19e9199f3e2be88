import type { Commit } from "../../model/commits/commit.ts";
import { spanOf } from "../history/diffs.ts";
import type { Repository } from "../repository.ts";
import { proverOf } from "./prover.ts";

/** For each pair of commits, whether they make the same change. What one with no parent changes is not known. */
export async function sameChanges<Key>(
  repo: Repository,
  pairs: ReadonlyMap<Key, readonly [Commit, Commit]>,
): Promise<Map<Key, boolean>> {
  const answers = await proverOf(repo).areSame([...pairs.values()].map(([a, b]) => [spanOf(a), spanOf(b)]));
  return new Map(
    [...pairs].map(([key, pair], index) => [
      key,
      pair.every(({ parents }) => parents[0]) && Boolean(answers[index]),
    ]),
  );
}
