import type { FileChange } from "../../model/commits/hunks.ts";
import type { Bytes } from "../../model/commits/ids.ts";
import type { ObjectStore } from "./object-store.ts";
import { decodeEntry, nameOf, splitTree, TREE_MODE } from "./raw-tree.ts";

/** The files that `to` has and `from` lacks. Only the folders that differ are read, and no process is started. */
export async function addedFiles(
  objects: ObjectStore,
  from: string | undefined,
  to: string,
  prefix = "",
): Promise<FileChange[]> {
  if (from === to) return [];
  const recordsOf = async (tree?: string) =>
    tree ? splitTree(await objects.read(tree), objects.idLength) : [];
  const [before, after] = await Promise.all([recordsOf(from), recordsOf(to)]);
  const [kept, wanted] = [new Set(before), new Set(after)];
  const replaced = new Map(
    before.filter((record) => !wanted.has(record)).map((record) => [nameOf(record), decodeEntry(record)]),
  );
  const found = after
    .filter((record) => !kept.has(record))
    .map((record) => {
      const [name, entry] = [nameOf(record), decodeEntry(record)];
      const old = replaced.get(name);
      const oldFolder = old?.mode === TREE_MODE ? old.oid : undefined;
      if (entry.mode === TREE_MODE) return addedFiles(objects, oldFolder, entry.oid, `${prefix}${name}/`);
      return old && !oldFolder ? [] : [{ path: (prefix + name) as Bytes, after: entry, hunks: [] }];
    });
  return (await Promise.all(found)).flat();
}
