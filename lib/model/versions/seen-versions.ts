import { memoized } from "../../collections/memoized.ts";
import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import type { LocalBranch } from "../layers/local-branch.ts";
import { isOwnPush, type ReflogEntry } from "../refs/reflog.ts";
import type { Identity } from "./identity.ts";
import { RefHistory, tipsIn } from "./ref-history.ts";

/** Which versions each side has seen. Only what a reflog shows counts: what it lacks may still have happened. */
export class SeenVersions {
  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    /** Commits that the user chose, to settle doubts. */
    readonly keep: ReadonlySet<CommitId>,
  ) {}

  /** All that a remote branch has been seen to hold: by this clone, or by whoever built on it. */
  readonly remote = memoized((name: string): RefHistory => {
    const tip = this.evidence.snapshot.remoteBranches.get(name);
    const tips = tip
      ? [...this.identity.placesOf(name), ...tipsIn(this.evidence.remoteReflog(name)), tip]
      : [];
    return new RefHistory(this.evidence, this.identity, tips);
  });

  /** What a local branch has held, pushed or taken in. */
  readonly branch = memoized((local: LocalBranch): RefHistory => this.#withShared(local, local.reviewBranch));

  /** The same for a layer, which may be one of several on its branch. */
  readonly ours = memoized(({ stacked: { local }, reviewBranch }: LayerDraft): RefHistory => {
    return reviewBranch === local.reviewBranch ? this.branch(local) : this.#withShared(local, reviewBranch);
  });

  had(draft: LayerDraft, commit: Commit): boolean {
    return this.ours(draft).heldChange(commit) || this.tookIn(draft, commit.oid);
  }

  /** The same, for a commit from a layer above. A review branch that we built may lie on some that we never had. */
  hadBelow(draft: LayerDraft, commit: Commit): boolean {
    return this.identity.layer(commit) === draft.reviewBranch
      ? this.had(draft, commit)
      : draft.stacked.local.history.heldChange(commit) ||
          (this.tookIn(draft, commit.oid) && this.remote(draft.reviewBranch).held(commit));
  }

  /** A sync took this remote commit in, even if a conflict changed it on the way. */
  tookIn(draft: LayerDraft, oid: CommitId): boolean {
    return draft.stacked.local.hasTaken(oid);
  }

  /**
   * The patch has gone from this layer, and those below it, to `home`. Where the layer's reflog has gaps, it is enough
   * that `home` did not get the patch by a pick or from its remote branch, and that it is no news on this layer's.
   */
  hasMoved(commit: Commit, draft: LayerDraft, home: LayerDraft): boolean {
    const isVersion = (each: Commit) => this.identity.lineage(each) === this.identity.lineage(commit);
    if (!home.commits.some(isVersion) || draftsUpTo(draft).some(({ commits }) => commits.some(isVersion)))
      return false;
    if (this.ours(draft).heldPatch(commit)) return true;
    if (draft.stacked.local.hasWholeReflog || home.stacked.local.picked(commit)) return false;
    if (!this.remote(home.reviewBranch).heldPatch(commit)) return true;
    const [came, went] = [draft, home].map(({ reviewBranch }) => this.#arrival(commit, reviewBranch));
    return (!came || isOwnPush(came)) && went !== undefined && isOwnPush(went);
  }

  /** The entry by which a remote branch last got the patch. */
  #arrival(commit: Commit, name: string): ReflogEntry | undefined {
    const has = (tip: CommitId | undefined) =>
      new RefHistory(this.evidence, this.identity, tip ? [tip] : []).heldPatch(commit);
    return this.evidence.remoteReflog(name).findLast(({ from, to }) => has(to) && !has(from));
  }

  /** The layer's commits that the user chose, and that its branch has never had. */
  chosenIn({ commits, stacked: { local } }: LayerDraft): CommitId[] {
    return commits
      .filter((each) => this.keep.has(each.oid) && !local.history.held(each))
      .map(({ oid }) => oid);
  }

  /** The user chose this clone's version of the patch over this one. */
  isOverruled(draft: LayerDraft, commit: Commit): boolean {
    return [...this.keep].some((oid) => {
      const kept = this.evidence.commit(oid);
      return (
        kept &&
        this.identity.lineage(kept) === this.identity.lineage(commit) &&
        draft.stacked.local.history.held(kept)
      );
    });
  }

  /** The layer's commits that someone has taken off its remote branch, or back to a version that we had before. */
  readonly withdrawn = memoized((draft: LayerDraft): Commit[] => {
    const { evidence, identity } = this;
    const reflog = evidence.remoteReflog(draft.reviewBranch);
    const settled = reflog.findLastIndex((entry) => isOwnPush(entry) || this.tookIn(draft, entry.to));
    const since = reflog.slice(settled + 1).flatMap((entry) => entry.from ?? []);
    const before = new RefHistory(evidence, identity, since);
    const tip = evidence.snapshot.remoteBranches.get(draft.reviewBranch);
    const now = new RefHistory(evidence, identity, tip ? [tip] : []);
    // What the branch only sat on, and we have moved into the layer since, was not taken off the layer.
    const wasInLayer = (version: Commit) =>
      (identity.layer(version) ?? draft.reviewBranch) === draft.reviewBranch;
    const isWithdrawn = (commit: Commit) =>
      before.versionsOf(commit).some(wasInLayer) &&
      !now.heldChange(commit) &&
      now.versionsOf(commit).every((version) => before.heldChange(commit) && this.had(draft, version)) &&
      !this.isOverruled(draft, commit) &&
      !draft.stacked.local.picked(commit);
    // A tip that is on trunk has been merged, unless it is merely where the layer started.
    const isMerged =
      tip && !evidence.commit(tip) && !since.some((oid) => evidence.chain(oid)[0]?.parents[0] === tip);
    return since.length === 0 || isMerged ? [] : draft.commits.filter(isWithdrawn);
  });

  /** What lies under the layer on its remote branch, each with the other layer whose remote branch it went through. */
  formerBases({ reviewBranch }: LayerDraft, chain: readonly Commit[]): Map<Commit, string> {
    const start = chain.findIndex((commit) => this.identity.layer(commit) === reviewBranch);
    const bases = new Map<Commit, string>();
    const under = chain.slice(0, Math.max(start, 0));
    const unstamped = under.flatMap((commit) => this.identity.namedFromAbove(commit) ?? []);
    let last: string | undefined;
    for (const commit of under) {
      last = this.identity.layer(commit) ?? last;
      const name = [last, ...unstamped].find((each) => each && this.remote(each).held(commit));
      if (name) bases.set(commit, name);
    }
    return bases;
  }

  /** A whole reflog shows that the layer has had nothing of that branch under it, here or as it was pushed. */
  neverSatOn(draft: LayerDraft, name: string): boolean {
    const isIts = (commit: Commit) =>
      (this.identity.layer(commit) ?? this.identity.namedFromAbove(commit)) === name;
    return (
      draft.kind === "branch" &&
      draft.stacked.local.hasWholeReflog &&
      ![...this.ours(draft).commits].some(isIts)
    );
  }

  #withShared(local: LocalBranch, remoteBranch: string): RefHistory {
    const shared = this.evidence
      .remoteReflog(remoteBranch)
      .filter((entry) => isOwnPush(entry) || local.hasTaken(entry.to));
    return local.history.plus(shared.map((entry) => entry.to));
  }
}
