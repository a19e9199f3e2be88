import type { FileChange } from "../../model/commits/hunks.ts";
import type { Bytes, CommitId } from "../../model/commits/ids.ts";
import type { ObjectStore } from "../objects/object-store.ts";
import { decodeEntry, recordAt } from "../objects/raw-tree.ts";

/**
 * The commits of a line that change any of these paths, oldest first, each with those changes. A path-limited log
 * opens every commit's tree; halving opens a few for each change. It misses only a change that was exactly reverted.
 */
export function changesAlong(
  objects: ObjectStore,
  line: readonly CommitId[],
  paths: readonly Bytes[],
): Promise<[CommitId, FileChange[]][]> {
  type Records = readonly (string | undefined)[];
  const recordsAt = async (index: number, watched: readonly Bytes[]): Promise<Records> => {
    const tree = await objects.treeOf(line[index] as CommitId);
    return Promise.all(watched.map((path) => recordAt(objects, tree, path)));
  };
  const version = (record: string | undefined) => (record ? decodeEntry(record) : undefined);

  async function between(
    low: number,
    high: number,
    watched: readonly Bytes[],
    ...ends: [Records, Records]
  ): Promise<[CommitId, FileChange[]][]> {
    const differs = (_: unknown, index: number) => ends[0][index] !== ends[1][index];
    const [changed, before, after] = [
      watched.filter(differs),
      ends[0].filter(differs),
      ends[1].filter(differs),
    ];
    if (changed.length === 0) return [];
    const middle = (low + high) >> 1;
    if (middle === low) {
      const files = changed.map((path, index) => ({
        path,
        before: version(before[index]),
        after: version(after[index]),
        hunks: [],
      }));
      return [[line[high] as CommitId, files]];
    }
    const there = await recordsAt(middle, changed);
    const halves = [
      between(low, middle, changed, before, there),
      between(middle, high, changed, there, after),
    ];
    return (await Promise.all(halves)).flat();
  }
  const last = line.length - 1;
  return Promise.all([recordsAt(0, paths), recordsAt(last, paths)]).then((ends) =>
    between(0, last, paths, ...ends),
  );
}
