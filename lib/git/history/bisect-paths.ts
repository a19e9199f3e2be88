import { memoized } from "../../collections/memoized.ts";
import type { FileChange } from "../../model/commits/hunks.ts";
import type { Bytes, CommitId } from "../../model/commits/ids.ts";
import { decodeEntry, recordAt } from "../objects/raw-tree.ts";
import type { Repository } from "../repository.ts";
import { commitsTouching, listCommits } from "./commits.ts";

/** Commits of trunk that a stack lacks, with their parents. */
export type Stretch = ReadonlyMap<CommitId, readonly CommitId[]>;

export type StretchOf = (base: CommitId, tip: CommitId) => Promise<Stretch>;

/** Walks each stretch once, however often it is asked for. */
export function stretchesIn({ git }: Repository): StretchOf {
  const walk = memoized((tip: CommitId) => memoized((base: CommitId) => listCommits(git, [tip], [base])));
  return async (base, tip) => (base === tip ? new Map() : walk(tip)(base));
}

/**
 * The commits of a stretch that change any of these paths, oldest first, each with those changes unless a merge
 * brought it in. A path-limited log opens every
 * commit's tree; halving opens a few for each change. It misses only a change that was exactly reverted.
 */
export async function commitsChanging(
  repo: Repository,
  stretch: Stretch,
  base: CommitId,
  tip: CommitId,
  paths: readonly Bytes[],
): Promise<Map<CommitId, FileChange[] | undefined>> {
  const { objects } = repo;
  const line: CommitId[] = [];
  for (let oid: CommitId | undefined = tip; oid && stretch.has(oid); oid = stretch.get(oid)?.[0])
    line.push(oid);
  line.push(base);
  line.reverse();

  const versionsAt = async (index: number, watched: readonly Bytes[]) => {
    const tree = await objects.treeOf(line[index] as CommitId);
    return Promise.all(watched.map((path) => recordAt(objects, tree, path)));
  };

  async function between(
    low: number,
    high: number,
    watched: readonly Bytes[],
  ): Promise<[CommitId, FileChange[] | undefined][]> {
    const [before, after] = await Promise.all([versionsAt(low, watched), versionsAt(high, watched)]);
    const changed = watched.filter((_, index) => before[index] !== after[index]);
    if (changed.length === 0) return [];
    const middle = (low + high) >> 1;
    if (middle > low)
      return (await Promise.all([between(low, middle, changed), between(middle, high, changed)])).flat();
    const [from, oid] = [line[low] as CommitId, line[high] as CommitId];
    if (stretch.get(oid)?.length !== 1)
      return (await commitsTouching(repo.git, from, oid, changed)).map((each) => [each, undefined]);
    const version = (records: typeof before, path: Bytes) =>
      records[watched.indexOf(path)] ? decodeEntry(records[watched.indexOf(path)] as string) : undefined;
    return [
      [
        oid,
        changed.map((path) => ({
          path,
          before: version(before, path),
          after: version(after, path),
          hunks: [],
        })),
      ],
    ];
  }
  return new Map((await between(0, line.length - 1, paths)).filter(([oid]) => stretch.has(oid)));
}
