import { memoized } from "../../collections/memoized.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Snapshot, Trunk } from "../../model/snapshot.ts";
import type { Git } from "../git.ts";
import { isAncestor, listCommits } from "../history/commits.ts";

/** Tells which of several trunks a commit belongs to. */
export class TrunkFinder {
  constructor(
    private readonly git: Git,
    readonly trunks: Snapshot["trunks"],
  ) {}

  /**
   * Of those that hold it or once did: the first that is named, else the first that has it on its own line and
   * not merely merged in, else the first.
   */
  async under(oid: CommitId, names: readonly string[]): Promise<Trunk> {
    const [first] = this.trunks;
    const named = names.flatMap((name) => this.trunks.filter((trunk) => trunk.name === name));
    if (oid === first.oid && (named[0] ?? first) === first) return first;
    const holders = await this.holders(oid);
    const wanted = named.find((trunk) => holders.includes(trunk));
    if (wanted || holders.length < 2) return wanted ?? holders[0] ?? first;
    for (const trunk of holders) if (await this.isOnLineOf(trunk, oid)) return trunk;
    return holders[0] ?? first;
  }

  readonly holders = memoized(async (oid: CommitId): Promise<Trunk[]> => {
    const refs = this.trunks.map(({ ref }) => ref);
    const now = await this.git.lines(["for-each-ref", "--format=%(objectname)", "--contains", oid, ...refs]);
    const holds = async (trunk: Trunk) =>
      now.includes(trunk.oid) ||
      trunk.purged.has(oid) ||
      (trunk.isPreview && (await this.holdsNow(trunk, oid)));
    const answers = await Promise.all(this.trunks.map(holds));
    return this.trunks.filter((_, index) => answers[index]);
  });

  /** Along first parents, as it is or was. */
  async isOnLineOf({ oid: tip, formerTips }: Trunk, oid: CommitId): Promise<boolean> {
    const tips = [tip, ...formerTips];
    if (tips.includes(oid)) return true;
    const above = await listCommits(this.git, tips, [oid], ["--first-parent"]);
    return [...above.values()].some(([parent]) => parent === oid);
  }

  holdsNow(trunk: Trunk, oid: CommitId): Promise<boolean> {
    return isAncestor(this.git, oid, trunk.oid);
  }
}
