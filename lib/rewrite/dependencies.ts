import { changedFiles, type Span, spanOf } from "../git/history/diffs.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Patch } from "../model/graph.ts";
import { Picker } from "./picker.ts";

/** Which patches another one needs in order to apply. This is about text only: it builds and runs nothing. */
export class Dependencies {
  readonly #picker: Picker;

  private constructor(
    private readonly repo: Repository,
    private readonly base: CommitId,
    /** All the patches, bottom first, and the paths of each. */
    private readonly paths: ReadonlyMap<Patch, readonly string[]>,
  ) {
    this.#picker = new Picker(repo);
  }

  static async among(repo: Repository, patches: readonly Patch[], base: CommitId): Promise<Dependencies> {
    const files = await changedFiles(
      repo,
      patches.map((patch) => spanOf(patch.commit)),
    );
    return new Dependencies(
      repo,
      base,
      new Map(patches.map((patch, index) => [patch, files[index]?.map((file) => file.path) ?? []])),
    );
  }

  /** The fewest of these groups of patches that `wanted` applies on. Nothing if even all are not enough. */
  async needed<Group>(
    wanted: readonly Patch[],
    groups: readonly Group[],
    patchesOf: (group: Group) => readonly Patch[],
  ): Promise<Group[] | undefined> {
    const works = (chosen: readonly Group[]) =>
      this.#applies(new Set([...chosen.flatMap(patchesOf), ...wanted]));
    if (await works([])) return [];
    const touched = new Set(wanted.flatMap((patch) => this.paths.get(patch) ?? []));
    const likely = groups.filter((group) =>
      patchesOf(group).some((patch) => this.paths.get(patch)?.some((path) => touched.has(path))),
    );
    let chosen = (await works(likely)) ? likely : (await works(groups)) ? [...groups] : undefined;
    for (const group of chosen?.toReversed() ?? []) {
      const fewer: Group[] = chosen?.filter((each) => each !== group) ?? [];
      if (fewer.length > 0 && (await works(fewer))) chosen = fewer;
    }
    return chosen;
  }

  /** A clean merge is not enough: deleting a line that is not there is clean too, and changes nothing. */
  async #applies(patches: ReadonlySet<Patch>): Promise<boolean> {
    let tree = await this.#picker.treeOf(this.base);
    let from = this.base;
    const pairs: [Span, Span][] = [];
    for (const { commit } of [...this.paths.keys()].filter((patch) => patches.has(patch))) {
      const isInPlace = tree === (await this.#picker.treeOf(commit.parents[0]));
      const merged = await this.#picker.pick(commit.oid, tree);
      if (merged.conflicts) return false;
      const to = scratchCommit(this.repo, merged.tree, from);
      if (!isInPlace) pairs.push([spanOf(commit), { from, to }]);
      [tree, from] = [merged.tree, to];
    }
    return (await proverOf(this.repo).areSame(pairs)).every(Boolean);
  }
}
