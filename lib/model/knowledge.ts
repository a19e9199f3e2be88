import type { Commit } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import type { Identity } from "./identity.ts";
import type { CommitId } from "./ids.ts";
import type { LayerDraft } from "./layers.ts";
import type { Line } from "./line.ts";
import { memoized } from "./memoized.ts";
import { Past, tipsIn } from "./past.ts";
import { factsOf, isOwnPush, parseTag, wasFetched } from "./reflog.ts";

/** Which versions each side has seen. Of two versions, the newer is the one whose side saw the other. */
export class Knowledge {
  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    /** Commits that the user chose, to settle doubts. */
    readonly keep: ReadonlySet<CommitId>,
  ) {}

  /** All that a remote branch has been seen to hold. */
  readonly remote = memoized((name: string): Past => {
    const tip = this.evidence.snapshot.remoteBranches.get(name);
    const tips = tip ? [...tipsIn(this.evidence.remoteReflog(name)), tip] : [];
    return new Past(this.evidence, this.identity, tips);
  });

  /** What a local branch has seen. Where its reflog is cut short, what it pushed stands in. */
  readonly branch = memoized((line: Line): Past => {
    return line.hasWholePast ? line.past : line.past.plus(this.remote(line.reviewBranch).tips);
  });

  /** What this clone has had of a layer, on its branch or by pushing it. */
  readonly clone = memoized(({ segment: { line }, reviewBranch }: LayerDraft): Past => {
    const pushes = this.evidence.remoteReflog(reviewBranch).filter(isOwnPush);
    const others = line.hasWholePast ? [] : this.evidence.snapshot.branches;
    // A fetched branch may hold others' work that was never taken in.
    const stale = others.filter((branch) => !wasFetched(branch) && this.#buildsOn(branch.tip, line));
    return line.past.plus([
      ...pushes.map((entry) => entry.to),
      ...stale.flatMap((branch) => [branch.tip, ...tipsIn(branch.reflog)]),
    ]);
  });

  /** A sync took this remote commit in, even if a conflict changed it on the way. */
  tookIn(draft: LayerDraft, commit: Commit): boolean {
    return this.#takenIn(draft.segment.line).some((prefix) => commit.oid.startsWith(prefix));
  }

  /** The user chose this clone's version of the patch over this one. */
  isOverruled(draft: LayerDraft, commit: Commit): boolean {
    return [...this.keep].some((oid) => {
      const kept = this.evidence.commit(oid);
      return (
        kept &&
        this.identity.lineage(kept) === this.identity.lineage(commit) &&
        draft.segment.line.past.held(kept)
      );
    });
  }

  readonly #takenIn = memoized((line: Line): string[] =>
    line.branch.reflog.flatMap((entry) => factsOf(parseTag(entry.message), "took")).filter(Boolean),
  );

  #buildsOn(tip: CommitId, line: Line): boolean {
    const chain = this.evidence.chain(tip);
    const top = chain.at(-1);
    const isOwnWork = top && line.indexOf(top) < 0 && this.identity.layer(top) !== line.reviewBranch;
    return Boolean(isOwnWork) && chain.some((commit) => line.indexOf(commit) >= 0);
  }
}
