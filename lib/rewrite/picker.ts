import { groupBy } from "../collections/group-by.ts";
import { type Merged, mergeTrees } from "../git/objects/merge-tree.ts";
import { decodeEntry, recordAt } from "../git/objects/raw-tree.ts";
import type { Repository } from "../git/repository.ts";
import { type Bytes, type CommitId, type TreeId, toText } from "../model/commits/ids.ts";
import { withPieces } from "./partial-tree.ts";
import type { Overlap } from "./splice.ts";
import { Splicer } from "./splice.ts";

/** Applies commits' changes to trees, in memory. */
export class Picker {
  readonly #splicer: Splicer;

  constructor(private readonly repo: Repository) {
    this.#splicer = new Splicer(repo.objects);
  }

  async treeOf(oid: CommitId | undefined): Promise<TreeId> {
    return oid ? this.repo.objects.treeOf(oid) : (this.repo.objects.emptyTree as TreeId);
  }

  async merge(base: TreeId, ours: TreeId, theirs: TreeId): Promise<Merged> {
    const tree = ours === theirs ? ours : await this.#splicer.merge(base, ours, theirs);
    return tree ? { tree } : mergeTrees(this.repo, base, ours, theirs);
  }

  async pick(oid: CommitId, onto: TreeId): Promise<Merged> {
    const { tree, parents } = await this.repo.reader.commit(oid);
    return this.merge(await this.treeOf(parents[0]), onto, tree);
  }

  /**
   * Reads ahead for many picks, and has Git merge in one go the files that their bases edited too. `stack` is the
   * same for picks that are built on each other.
   */
  async prepare(picks: readonly { commit: CommitId; base: CommitId; stack: number }[]): Promise<void> {
    const found = picks.map(async ({ commit, base, stack }) => {
      const [{ tree, parents }, ours] = await Promise.all([
        this.repo.reader.commit(commit),
        this.treeOf(base),
      ]);
      const overlaps = await this.#splicer.overlaps(await this.treeOf(parents[0]), ours, tree);
      return overlaps.map((overlap) => ({ ...overlap, stack }));
    });
    // Only a stack's first patch to edit a file meets the base's version of it.
    const all = (await Promise.all(found)).flat().reverse();
    const firsts = new Map(all.map((overlap) => [`${overlap.stack} ${overlap.path}`, overlap]));
    // A merge has room for one version of each path.
    const rounds: Overlap[][] = [];
    for (const versions of groupBy(firsts.values(), ({ path }) => path).values())
      for (const [index, overlap] of versions.entries()) rounds[index] = [...(rounds[index] ?? []), overlap];
    for (const overlaps of rounds) if (overlaps.length > 1) await this.#mergeAhead(overlaps);
  }

  async #mergeAhead(overlaps: readonly Overlap[]): Promise<void> {
    const { objects } = this.repo;
    const side = (index: number) => {
      const pieces = overlaps.map(({ path, sides }) => ({
        file: { path: path as Bytes, after: decodeEntry(sides[index] as string), hunks: [] },
      }));
      return withPieces(objects, objects.emptyTree as TreeId, pieces);
    };
    const { tree, conflicts = [] } = await mergeTrees(this.repo, await side(0), await side(1), await side(2));
    for (const { key, path } of overlaps.filter((each) => !conflicts.includes(toText(each.path)))) {
      const record = await recordAt(objects, tree, path);
      if (record) this.#splicer.mergedFiles.set(key, record);
    }
  }
}
