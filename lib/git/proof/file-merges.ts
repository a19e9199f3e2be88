import type { FileVersion } from "../../model/commits/hunks.ts";
import type { Bytes, TreeId } from "../../model/commits/ids.ts";
import { mergeTrees } from "../objects/merge-tree.ts";
import { decodeEntry, encodeEntry, joinTree, splitTree } from "../objects/raw-tree.ts";
import type { Repository } from "../repository.ts";

/** The base, ours and theirs. */
type Sides = readonly [FileVersion, FileVersion, FileVersion];

/** Git's plain merge of single files. Those that are asked for together take one process. */
export class FileMerges {
  readonly #known = new Map<string, Promise<FileVersion | undefined>>();
  #batch?: { readonly files: Sides[]; readonly merged: Promise<(FileVersion | undefined)[]> };

  constructor(private readonly repo: Repository) {}

  /** Nothing if they conflict. */
  merge(...sides: Sides): Promise<FileVersion | undefined> {
    const key = sides.map(({ mode, oid }) => mode + oid).join();
    const merged = this.#known.get(key) ?? this.#enqueue(sides);
    this.#known.set(key, merged);
    return merged;
  }

  async #enqueue(sides: Sides): Promise<FileVersion | undefined> {
    if (!this.#batch) {
      const files: Sides[] = [];
      this.#batch = { files, merged: new Promise(setImmediate).then(() => this.#mergeAll(files)) };
    }
    const index = this.#batch.files.push(sides) - 1;
    return (await this.#batch.merged)[index];
  }

  /** Each file gets a number for its name, in three trees that hold nothing else. */
  async #mergeAll(files: readonly Sides[]): Promise<(FileVersion | undefined)[]> {
    this.#batch = undefined;
    const { objects } = this.repo;
    const nameOf = (index: number) => String(index).padStart(9, "0") as Bytes;
    const treeOf = (side: 0 | 1 | 2) => {
      const records = files.map((sides, index) => encodeEntry({ ...sides[side], name: nameOf(index) }));
      return objects.write("tree", joinTree(records)) as TreeId;
    };
    const { tree, conflicts } = await mergeTrees(this.repo, treeOf(0), treeOf(1), treeOf(2), "plain");
    const conflicted = new Set(conflicts);
    return splitTree(await objects.read(tree), objects.idLength)
      .map(decodeEntry)
      .map((entry) => (conflicted.has(entry.name) ? undefined : entry));
  }
}
