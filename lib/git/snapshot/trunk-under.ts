import { memoized } from "../../collections/memoized.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Snapshot, Trunk } from "../../model/snapshot.ts";
import { isAncestor, listCommits } from "../history/commits.ts";
import { walkAbove } from "../history/walk-above.ts";
import type { Repository } from "../repository.ts";

/** Answers for many commits at a cost for each trunk, and not for each commit. */
interface Batch {
  readonly oids: ReadonlySet<CommitId>;
  lackedBy(trunk: Trunk): Promise<ReadonlyMap<CommitId, unknown>>;
  lineOf(trunk: Trunk): Promise<ReadonlySet<CommitId | undefined>>;
}

/** Tells which of several trunks a commit belongs to. */
export class TrunkFinder {
  #batch?: Batch;

  constructor(
    private readonly repo: Repository,
    readonly trunks: Snapshot["trunks"],
  ) {}

  /** Says which commits will be asked about. */
  expect(commits: Iterable<CommitId>): void {
    const oids = new Set(commits);
    if (oids.size < 3) return;
    const lineOf = async ({ oid, formerTips }: Trunk) => {
      const line = new Set<CommitId | undefined>([oid, ...formerTips]);
      const { parents } = await walkAbove(this.repo, [oid, ...formerTips], [...oids], ["--first-parent"]);
      for (const each of line) line.add(each && parents.get(each)?.[0]);
      return line;
    };
    this.#batch = {
      oids,
      lackedBy: memoized(({ oid }: Trunk) => listCommits(this.repo.git, oids, [oid])),
      lineOf: memoized(lineOf),
    };
  }

  /**
   * Of those that hold it or once did: the first that is named, else the first that has it on its own line and
   * not merely merged in, else the first.
   */
  async under(oid: CommitId, names: readonly string[]): Promise<Trunk> {
    const [first] = this.trunks;
    const named = names.flatMap((name) => this.trunks.filter((trunk) => trunk.name === name));
    if (oid === first.oid && (named[0] ?? first) === first) return first;
    if (this.#batch?.oids.has(oid) && (named[0] ?? first) === first && (await this.isOnLineOf(first, oid)))
      return first;
    const holders = await this.holders(oid);
    const wanted = named.find((trunk) => holders.includes(trunk));
    if (wanted || holders.length < 2) return wanted ?? holders[0] ?? first;
    for (const trunk of holders) if (await this.isOnLineOf(trunk, oid)) return trunk;
    return holders[0] ?? first;
  }

  readonly holders = memoized(async (oid: CommitId): Promise<Trunk[]> => {
    const batch = this.#batch?.oids.has(oid) ? this.#batch : undefined;
    const refs = this.trunks.map(({ ref }) => ref);
    const now = batch
      ? []
      : await this.repo.git.lines(["for-each-ref", "--format=%(objectname)", "--contains", oid, ...refs]);
    const holds = async (trunk: Trunk) =>
      now.includes(trunk.oid) ||
      trunk.purged.has(oid) ||
      (batch
        ? !(await batch.lackedBy(trunk)).has(oid)
        : trunk.isPreview && (await this.holdsNow(trunk, oid)));
    const answers = await Promise.all(this.trunks.map(holds));
    return this.trunks.filter((_, index) => answers[index]);
  });

  /** Along first parents, as it is or was. */
  async isOnLineOf(trunk: Trunk, oid: CommitId): Promise<boolean> {
    if (this.#batch?.oids.has(oid)) return (await this.#batch.lineOf(trunk)).has(oid);
    const tips = [trunk.oid, ...trunk.formerTips];
    if (tips.includes(oid)) return true;
    const above = await listCommits(this.repo.git, tips, [oid], ["--first-parent"]);
    return [...above.values()].some(([parent]) => parent === oid);
  }

  holdsNow(trunk: Trunk, oid: CommitId): Promise<boolean> {
    return isAncestor(this.repo.git, oid, trunk.oid);
  }
}
