import type { Commit } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import { groupBy } from "./group-by.ts";
import type { Identity, Lineage } from "./identity.ts";
import type { Line } from "./line.ts";
import { memoized } from "./memoized.ts";
import { Owners } from "./owners.ts";
import { cutsOnPurpose, isOrphanedBackup } from "./placement.ts";

/** Says which local branches end inside others, and so cut layers there. */
export class Cuts {
  readonly owners: Owners;
  readonly #byTop: Map<Lineage | undefined, Line[]>;

  constructor(
    private readonly lines: readonly Line[],
    private readonly evidence: Evidence,
    private readonly identity: Identity,
  ) {
    this.owners = new Owners(lines, evidence, identity);
    this.#byTop = groupBy(lines, (line) => line.top && identity.lineage(line.top));
  }

  /** The branch that ends at this commit of `line`, or at another version of it, and so cuts a layer there. */
  at(commit: Commit, line: Line): Line | undefined {
    const cuts = (this.#byTop.get(this.identity.lineage(commit)) ?? []).filter((each) =>
      this.isCut(each, line),
    );
    if (cuts.length < 2) return cuts[0];
    const owner = this.owners.of(commit, line);
    return cuts.find((each) => each === owner) ?? cuts.find((each) => each.top === commit) ?? cuts[0];
  }

  /** `lower` ends strictly inside `upper`, and is not merely parked there. */
  isCut(lower: Line, upper: Line): boolean {
    const isExact = upper.chain[lower.chain.length - 1] === lower.top;
    const index = isExact ? lower.chain.length - 1 : lower.top ? upper.indexOf(lower.top) : -1;
    const commit = upper.chain[index];
    if (!lower.top || !commit || commit === upper.top) return false;
    if (commit !== lower.top && !this.#shareHistory(lower, lower.top, upper, commit)) return false;
    return !this.isParked(lower);
  }

  /** A backup, or a layer that is empty: it points into another's work, and was not put there to cut a layer. */
  readonly isParked = memoized((line: Line): boolean => {
    const { top } = line;
    if (!top || this.owners.named(top) === line) return false;
    if (line.isTrunk) return this.owners.named(top) !== undefined;
    const owner = this.owners.of(top, line);
    if (!owner) return isOrphanedBackup(line, this.identity.layer(top), this.evidence);
    if (owner === line) return false;
    // Pushing a branch says that it is a layer, where no trailer says otherwise.
    if (this.evidence.snapshot.remoteBranches.has(line.reviewBranch) && !this.identity.layer(top))
      return false;
    if (cutsOnPurpose(line, owner, this.lines, this.evidence)) return false;
    const isCurrent = this.evidence.snapshot.head.branch === line.name;
    if (owner.indexOf(top) < 0) return !isCurrent && !owner.isTrunk;
    // Commits made on trunk's branch by mistake go to the branch that the user then switched to.
    return !(owner.isTrunk && isCurrent) || this.identity.layer(top) !== undefined;
  });

  /** With no owner, the shortest branch that has the commit carries it for all of them. */
  carrier(commit: Commit, asking: Line): Line {
    const isNamed = this.identity.layer(commit) !== undefined;
    const all = this.lines.filter((line) => {
      if (this.isCut(asking, line) || (line !== asking && !line.isTrunk && this.isParked(line))) return false;
      const version = line.chain[line.indexOf(commit)];
      return version === commit || (isNamed && version !== undefined && !line.picked(commit));
    });
    const sitsOnAnother = (line: Line) =>
      line.chain
        .slice(line.indexOf(commit) + 1)
        .some(
          (above) =>
            all.includes(this.owners.of(above, line) as Line) && this.owners.of(above, line) !== line,
        );
    const holders = all.length > 1 ? all.filter((line) => !sitsOnAnother(line)) : all;
    const { head, remoteBranches } = this.evidence.snapshot;
    const isInUse = ({ name, reviewBranch }: Line) =>
      name === head.branch || remoteBranches.has(reviewBranch);
    const weight = (line: Line) =>
      line.chain.length + (line.isTrunk ? 0.5 : isInUse(line) || line.top !== commit ? 0 : 0.25);
    return holders.reduce((best, line) => (weight(line) < weight(best) ? line : best), holders[0] ?? asking);
  }

  #shareHistory(lower: Line, top: Commit, upper: Line, commit: Commit): boolean {
    if (lower.past.tips.has(commit.oid) || this.owners.named(commit) === lower) return !upper.picked(commit);
    const mayHaveHeld = (line: Line, version: Commit) => line.past.held(version) || !line.hasWholePast;
    return (
      !lower.picked(top) && !upper.picked(commit) && (upper.past.held(top) || mayHaveHeld(lower, commit))
    );
  }
}
