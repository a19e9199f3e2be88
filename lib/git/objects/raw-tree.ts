import type { Bytes } from "../../model/commits/ids.ts";

export interface TreeEntry {
  readonly mode: string;
  readonly name: Bytes;
  readonly oid: string;
}

export const TREE_MODE = "40000";
export const SUBMODULE_MODE = "160000";

/** A tree's entries as undecoded `mode name\0id` records, which can be compared and joined as they are. */
export function splitTree(content: Buffer, idLength: number): string[] {
  const text = content.toString("latin1");
  const records: string[] = [];
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf("\0", start) + 1 + idLength;
    records.push(text.slice(start, end));
    start = end;
  }
  return records;
}

export function joinTree(records: readonly string[]): Buffer {
  return Buffer.from(records.join(""), "latin1");
}

export function decodeEntry(record: string): TreeEntry {
  const [space, nul] = [record.indexOf(" "), record.indexOf("\0")];
  return {
    mode: record.slice(0, space),
    name: record.slice(space + 1, nul) as Bytes,
    oid: Buffer.from(record.slice(nul + 1), "latin1").toString("hex"),
  };
}

export function encodeEntry({ mode, name, oid }: TreeEntry): string {
  return `${mode} ${name}\0${Buffer.from(oid, "hex").toString("latin1")}`;
}

export function nameOf(record: string): string {
  return record.slice(record.indexOf(" ") + 1, record.indexOf("\0"));
}

/** Git orders a folder as if its name ended in a slash. */
export function sortKey(record: string): string {
  return record.startsWith(`${TREE_MODE} `) ? `${nameOf(record)}/` : nameOf(record);
}

/** Where a key belongs among sorted records. */
export function positionOf(records: readonly string[], key: string): number {
  let [low, high] = [0, records.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sortKey(records[middle] as string) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The record of this name, whether it is a file or a folder, or -1. */
export function findRecord(records: readonly string[], name: string): number {
  const candidates = [positionOf(records, name), positionOf(records, `${name}/`)];
  return candidates.find((index) => nameOf(records[index] ?? "") === name) ?? -1;
}

const MODE_AT_END = /(?:100644|100755|120000|160000|40000)$/;

/** A path's record in a tree, found by searching its bytes, which is far quicker than splitting them. */
export async function recordAt(
  objects: { read(oid: string): Promise<Buffer>; idLength: number },
  tree: string,
  path: string,
): Promise<string | undefined> {
  const [name] = path.split("/", 1);
  const content = await objects.read(tree);
  for (
    let at = content.indexOf(` ${name}\0`, 0, "latin1");
    at >= 0;
    at = content.indexOf(` ${name}\0`, at + 1, "latin1")
  ) {
    const mode = MODE_AT_END.exec(content.toString("latin1", Math.max(0, at - 6), at))?.[0];
    if (!mode) continue;
    const record = content.toString(
      "latin1",
      at - mode.length,
      content.indexOf(0, at) + 1 + objects.idLength,
    );
    if (name === path) return record;
    return mode === TREE_MODE
      ? recordAt(objects, decodeEntry(record).oid, path.slice(path.indexOf("/") + 1))
      : undefined;
  }
  return undefined;
}
