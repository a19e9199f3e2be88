import type { Commit } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import { groupBy } from "./group-by.ts";
import type { Identity, Lineage } from "./identity.ts";
import type { Line } from "./line.ts";
import { memoized } from "./memoized.ts";
import { tipsIn } from "./past.ts";
import { cutsOnPurpose } from "./placement.ts";
import { createdFrom, wasFetched } from "./reflog.ts";

/** The grounds on which one local branch can say that a commit, found in several, is its own. */
export class Claims {
  readonly #byReviewBranch: Map<string, Line>;
  readonly #pickers: readonly Line[];
  readonly #byTop: Map<Lineage | undefined, Line[]>;

  constructor(
    private readonly lines: readonly Line[],
    private readonly evidence: Evidence,
    private readonly identity: Identity,
  ) {
    this.#byReviewBranch = new Map(lines.map((line) => [line.reviewBranch, line]));
    this.#pickers = lines.filter((line) => line.hasPicks);
    this.#byTop = groupBy(lines, (line) => line.top && identity.lineage(line.top));
  }

  /** The branch that ends at this commit of `line`, or at another version of it, and so cuts a layer there. */
  cutAt(commit: Commit, line: Line): Line | undefined {
    const cuts = (this.#byTop.get(this.identity.lineage(commit)) ?? []).filter((each) =>
      this.cuts(each, line),
    );
    if (cuts.length < 2) return cuts[0];
    const stakeholder = this.stakeholder(commit, line);
    return cuts.find((each) => each === stakeholder) ?? cuts.find((each) => each.top === commit) ?? cuts[0];
  }

  /** `lower` ends strictly inside `upper`, and is not merely parked there. */
  cuts(lower: Line, upper: Line): boolean {
    const isExact = upper.chain[lower.chain.length - 1] === lower.top;
    const index = isExact ? lower.chain.length - 1 : lower.top ? upper.indexOf(lower.top) : -1;
    const commit = upper.chain[index];
    if (!lower.top || !commit || commit === upper.top) return false;
    if (commit !== lower.top && !this.#shareHistory(lower, lower.top, upper, commit)) return false;
    return !this.isParked(lower);
  }

  /** The branch with a stake in this commit: by its trailer, by having made it, or by having pushed it. */
  stakeholder(commit: Commit, asking: Line): Line | undefined {
    if (asking.picked(commit)) return asking;
    return this.#stakeholder(commit) ?? this.#heldBeforeCreationOf(asking, commit);
  }

  readonly #stakeholder = memoized((commit: Commit): Line | undefined => {
    const picker = this.#pickers.find((line) => line.picked(commit) && line.past.held(commit));
    if (picker) return picker;
    const named = this.#named(commit);
    if (named && (named.top === commit || named.indexOf(commit) >= 0 || this.knew(named, commit)))
      return named;
    return (
      this.lines.find((line) => line.making(commit) && !line.picked(commit)) ??
      this.lines.find((line) => this.#pushed(line, commit)) ??
      (named && wasFetched(named.branch) ? named : undefined)
    );
  });

  /** It held the patch once, as its reflog or else its remote branch shows. */
  knew(line: Line, commit: Commit): boolean {
    const pushed = this.evidence.snapshot.remoteBranches.get(line.reviewBranch);
    return line.past.plus(pushed && !line.hasWholePast ? [pushed] : []).heldPatch(commit);
  }

  /** A backup, or a layer that is empty: it points into another's work, and was not put there to cut a layer. */
  readonly isParked = memoized((line: Line): boolean => {
    const { top } = line;
    if (!top || this.#named(top) === line) return false;
    if (line.isTrunk) return this.#named(top) !== undefined;
    const stakeholder = this.stakeholder(top, line);
    if (!stakeholder || stakeholder === line) return false;
    // Pushing a branch says that it is a layer, where no trailer says otherwise.
    if (this.evidence.snapshot.remoteBranches.has(line.reviewBranch) && !this.identity.layer(top))
      return false;
    if (cutsOnPurpose(line, stakeholder, this.lines, this.evidence)) return false;
    const isCurrent = this.evidence.snapshot.head.branch === line.name;
    if (stakeholder.indexOf(top) < 0) return !isCurrent && !stakeholder.isTrunk;
    // Commits made on trunk's branch by mistake go to the branch that the user then switched to.
    return !(stakeholder.isTrunk && isCurrent) || this.identity.layer(top) !== undefined;
  });

  /** With no stake anywhere, the shortest branch that has the commit carries it for all of them. */
  carrier(commit: Commit, asking: Line): Line {
    const isNamed = this.identity.layer(commit) !== undefined;
    const all = this.lines.filter((line) => {
      if (this.cuts(asking, line)) return false;
      const version = line.chain[line.indexOf(commit)];
      return version === commit || (isNamed && version !== undefined && !line.picked(commit));
    });
    const sitsOnAnother = (line: Line) =>
      line.chain
        .slice(line.indexOf(commit) + 1)
        .some(
          (above) =>
            all.includes(this.stakeholder(above, line) as Line) && this.stakeholder(above, line) !== line,
        );
    const holders = all.length > 1 ? all.filter((line) => !sitsOnAnother(line)) : all;
    const { head, remoteBranches } = this.evidence.snapshot;
    const isInUse = ({ name, reviewBranch }: Line) =>
      name === head.branch || remoteBranches.has(reviewBranch);
    const weight = (line: Line) =>
      line.chain.length + (line.isTrunk ? 0.5 : isInUse(line) || line.top !== commit ? 0 : 0.25);
    return holders.reduce((best, line) => (weight(line) < weight(best) ? line : best), holders[0] ?? asking);
  }

  #named(commit: Commit): Line | undefined {
    return this.#byReviewBranch.get(this.identity.layer(commit) ?? "");
  }

  #shareHistory(lower: Line, top: Commit, upper: Line, commit: Commit): boolean {
    if (lower.past.tips.has(commit.oid) || this.#named(commit) === lower) return !upper.picked(commit);
    const mayHaveHeld = (line: Line, version: Commit) => line.past.held(version) || !line.hasWholePast;
    return (
      !lower.picked(top) && !upper.picked(commit) && (upper.past.held(top) || mayHaveHeld(lower, commit))
    );
  }

  #pushed(line: Line, commit: Commit): boolean {
    if (line.isTrunk || line.indexOf(commit) < 0) return false;
    const tip = this.evidence.snapshot.remoteBranches.get(line.reviewBranch);
    if (!tip) return line.branch.upstream === line.reviewBranch && line.top === commit;
    const pushed = this.evidence.commit(tip);
    if (pushed && this.identity.lineage(pushed) === this.identity.lineage(commit)) return true;
    return tipsIn(this.evidence.remoteReflog(line.reviewBranch)).includes(commit.oid);
  }

  #heldBeforeCreationOf(asking: Line, commit: Commit): Line | undefined {
    const start = (line: Line) => (line.branch.reflog[0]?.from ? undefined : line.branch.reflog[0]);
    const creation = start(asking);
    if (creation?.to !== commit.oid) return undefined;
    return this.lines.find((line) => {
      if (line === asking || line.isTrunk || !line.past.tips.has(commit.oid)) return false;
      return start(line)?.to !== commit.oid || createdFrom(creation) === line.name;
    });
  }
}
