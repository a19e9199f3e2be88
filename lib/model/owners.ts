import type { Commit } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import type { Identity } from "./identity.ts";
import type { Line } from "./line.ts";
import { memoized } from "./memoized.ts";
import { tipsIn } from "./past.ts";
import { wasFetched } from "./reflog.ts";

/** Says which local branch owns a commit that several hold. */
export class Owners {
  readonly #byReviewBranch: Map<string, Line>;
  readonly #pickers: readonly Line[];

  constructor(
    private readonly lines: readonly Line[],
    private readonly evidence: Evidence,
    private readonly identity: Identity,
  ) {
    this.#byReviewBranch = new Map(lines.map((line) => [line.reviewBranch, line]));
    this.#pickers = lines.filter((line) => line.hasPicks);
  }

  /** A branch that copied a patch owns its own copy, whoever owns the others. */
  of(commit: Commit, asking: Line): Line | undefined {
    return asking.picked(commit) ? asking : this.#of(commit);
  }

  named(commit: Commit): Line | undefined {
    return this.#byReviewBranch.get(this.identity.layer(commit) ?? "");
  }

  /** The first that there is: the branch that picked it, that it names, that made it, or that pushed it. */
  readonly #of = memoized((commit: Commit): Line | undefined => {
    const named = this.named(commit);
    return (
      this.#pickers.find((line) => line.picked(commit) && line.past.held(commit)) ??
      (named && this.#mayHaveHeld(named, commit) ? named : undefined) ??
      this.lines.find((line) => line.making(commit) && !line.picked(commit)) ??
      this.lines.find((line) => this.#pushed(line, commit))
    );
  });

  /** Names are used again, so a trailer does not count where the branch's whole past shows that it never had the patch. */
  #mayHaveHeld(line: Line, commit: Commit): boolean {
    if (line.indexOf(commit) >= 0 || line.past.heldPatch(commit)) return true;
    const pushed = this.evidence.snapshot.remoteBranches.get(line.reviewBranch);
    if (pushed && !line.hasWholePast && line.past.plus([pushed]).heldPatch(commit)) return true;
    return wasFetched(line.branch) && !this.lines.some((each) => each.making(commit));
  }

  #pushed(line: Line, commit: Commit): boolean {
    if (line.isTrunk || line.indexOf(commit) < 0) return false;
    const tip = this.evidence.snapshot.remoteBranches.get(line.reviewBranch);
    if (!tip) return line.branch.upstream === line.reviewBranch && line.top === commit;
    const pushed = this.evidence.commit(tip);
    if (pushed && this.identity.lineage(pushed) === this.identity.lineage(commit)) return true;
    return tipsIn(this.evidence.remoteReflog(line.reviewBranch)).includes(commit.oid);
  }
}
