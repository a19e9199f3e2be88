import type { Merged } from "../git/objects/merge-tree.ts";
import type { ObjectStore } from "../git/objects/object-store.ts";
import { decodeEntry, recordAt } from "../git/objects/raw-tree.ts";
import { type TreeId, toBytes } from "../model/commits/ids.ts";
import { withPieces } from "./partial-tree.ts";

const MARKER = /^(<{7,}|\|{7,}|>{7,}) [^\r\n]*/gm;
const LABEL = "git-stack side";

/**
 * Gives all conflict markers one label in place of commit IDs, so that the same conflict reads the same in two
 * merges. The conflicts that stay listed are those that no marker shows.
 */
export async function withSameLabels(objects: ObjectStore, merged: Merged): Promise<Required<Merged>> {
  let { tree } = merged;
  const conflicts: string[] = [];
  for (const path of merged.conflicts ?? []) {
    const { mode = "", text = "" } = (await fileAt(objects, tree, path)) ?? {};
    const labelled = text.replace(MARKER, `$1 ${LABEL}`);
    if (labelled === text) conflicts.push(path);
    else {
      const after = { mode, oid: objects.write("blob", Buffer.from(labelled, "latin1")) };
      tree = await withPieces(objects, tree, [{ file: { path: toBytes(path), after, hunks: [] } }]);
    }
  }
  return { tree, conflicts };
}

/** Those of the paths that still have such a marker in this tree. */
export async function stillMarked(
  objects: ObjectStore,
  tree: TreeId,
  paths: readonly string[],
): Promise<string[]> {
  const files = await Promise.all(paths.map((path) => fileAt(objects, tree, path)));
  return paths.filter((_, index) => files[index]?.text.includes(`<<<<<<< ${LABEL}`));
}

async function fileAt(objects: ObjectStore, tree: TreeId, path: string) {
  const record = await recordAt(objects, tree, toBytes(path));
  const entry = record ? decodeEntry(record) : undefined;
  if (!entry?.mode.startsWith("100")) return undefined;
  return { mode: entry.mode, text: (await objects.read(entry.oid)).toString("latin1") };
}
