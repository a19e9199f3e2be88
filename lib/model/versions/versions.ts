import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { idsIn } from "../commits/stamp.ts";
import type { Evidence } from "../evidence.ts";
import type { Doubt } from "../graph.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import type { StackedBranch } from "../layers/stacked-branches.ts";
import { wasFetched } from "../refs/reflog.ts";
import type { Identity, Lineage } from "./identity.ts";
import type { RefHistory } from "./ref-history.ts";
import type { SeenVersions } from "./seen-versions.ts";

/** Another ref's copy of some layers: a branch above them, or a remote branch. */
interface Witness {
  readonly name: string;
  readonly isRemote: boolean;
  readonly commits: readonly Commit[];
  readonly history: RefHistory;
  /** The layer of a commit that no layer knows. */
  readonly home: (commit: Commit, previous: LayerDraft) => LayerDraft;
  /** The layer that the witness is the branch, or the remote branch, of. */
  readonly of?: LayerDraft;
}

/** Settles which version of each patch counts. Dates decide nothing: a version wins by having seen the other. */
export class Versions {
  readonly doubts: Doubt[] = [];

  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    private readonly seen: SeenVersions,
    private readonly isForeign: (draft: LayerDraft) => boolean,
  ) {}

  /** Takes in what was done, on this branch, to the layers that it sits on. */
  takeFromBranch(
    { local, inherited, parent }: StackedBranch,
    below: LayerDraft | undefined,
    own: LayerDraft | undefined,
    all: readonly LayerDraft[],
  ): void {
    if (parent?.local.chain.includes(inherited.at(-1) as Commit)) return;
    const line = draftsUpTo(below);
    const witness: Witness = {
      name: local.name,
      isRemote: false,
      commits: inherited,
      history: this.seen.branch(local),
      home: (_, previous) => previous,
      of: own,
    };
    // As fetched, the branch may still sit on a layer that has been moved away from under it.
    const hasLeft = (commit: Commit) => {
      const home = all.find(({ reviewBranch }) => reviewBranch === this.identity.layer(commit));
      const isAside = home && own && home !== own && !line.includes(home);
      return (
        isAside && this.seen.remote(own.reviewBranch).held(commit) && this.#settleIn(home, commit, witness)
      );
    };
    this.#take(line, { ...witness, commits: inherited.filter((commit) => !hasLeft(commit)) });
  }

  /** Takes in what others did on the layer's remote branch. */
  takeFromRemote(draft: LayerDraft, tip: CommitId, all: readonly LayerDraft[]): void {
    const line = draftsUpTo(draft);
    const others = all.filter((each) => !line.includes(each));
    const pushedTo = (commit: Commit, previous: LayerDraft) =>
      [previous, ...line].find((each) => this.seen.remote(each.reviewBranch).held(commit));
    const witness: Witness = {
      name: `the remote's ${draft.reviewBranch}`,
      isRemote: true,
      commits: this.#flattened(tip),
      history: this.seen.remote(draft.reviewBranch),
      home: (commit, previous) => pushedTo(commit, previous) ?? draft,
      of: draft,
    };
    this.#take(line, { ...witness, commits: this.#withoutMoved(witness, draft, others) });
  }

  /** The remote branch may still hold patches, its own or those it sat on, that are elsewhere now. They are settled there. */
  #withoutMoved(witness: Witness, draft: LayerDraft, others: readonly LayerDraft[]): Commit[] {
    const { identity, seen } = this;
    const start = witness.commits.findIndex((commit) => identity.layer(commit) === draft.reviewBranch);
    const pushedElsewhere = seen.formerBases(draft, witness.commits);
    return witness.commits.filter((theirs, index) => {
      const isVersion = (each: Commit) => identity.lineage(each) === identity.lineage(theirs);
      const home = others.find((other) => other.commits.some(isVersion));
      if (pushedElsewhere.has(theirs))
        return !home && !others.some((other) => other.reviewBranch === pushedElsewhere.get(theirs));
      if (!home || (index >= start && !seen.hasMoved(theirs, draft, home))) return true;
      return !this.#settleIn(home, theirs, witness);
    });
  }

  /** Chooses between this version and the layer's, if the layer has the patch. */
  #settleIn(home: LayerDraft, theirs: Commit, witness: Witness): boolean {
    const ours = home.commits.find((each) => this.identity.lineage(each) === this.identity.lineage(theirs));
    if (ours)
      home.commits = home.commits.with(
        home.commits.indexOf(ours),
        this.#choose(home, ours, theirs, witness, false),
      );
    return ours !== undefined;
  }

  /** A merge that could have been a fast-forward, as the forge makes them, stands for the commits it merged. */
  #flattened(tip: CommitId): readonly Commit[] {
    const commits: Commit[] = [];
    for (const commit of this.evidence.chain(tip)) {
      const merged = this.evidence.chain(commit.parents[1]);
      const start = merged.findIndex((each) => each.oid === commit.parents[0]) + 1;
      commits.push(...(start > 0 && merged.at(-1)?.tree === commit.tree ? merged.slice(start) : [commit]));
    }
    return commits;
  }

  #take(line: readonly LayerDraft[], witness: Witness): void {
    const layerOf = new Map<Lineage, LayerDraft>();
    for (const draft of line)
      for (const commit of draft.commits) layerOf.set(this.identity.lineage(commit), draft);
    const views = new Map<LayerDraft, Commit[]>(line.map((draft) => [draft, []]));
    let previous = line[0];
    if (!previous) return;
    for (const commit of witness.commits) {
      const known = layerOf.get(this.identity.lineage(commit));
      const hadIt = (draft: LayerDraft) =>
        draft === line.at(-1) ? this.seen.had(draft, commit) : this.seen.hadBelow(draft, commit);
      if (!known && line.some(hadIt)) continue;
      const named = line.find((draft) => draft.reviewBranch === this.identity.layer(commit));
      previous = known ?? named ?? witness.home(commit, previous);
      views.get(previous)?.push(commit);
    }
    for (const [draft, view] of views) this.#merge(draft, view, witness);
  }

  #merge(draft: LayerDraft, view: readonly Commit[], witness: Witness): void {
    const { seen } = this;
    const [ourTop, theirTop] = [draft.commits.at(-1), view.at(-1)];
    const withdrawn = witness.isRemote && witness.of === draft ? seen.withdrawn(draft) : [];
    const isOld = () =>
      !theirTop ||
      // The layer's top may have come from a branch above, which says nothing of the patches under it.
      view.every((commit) => draft.commits.includes(commit)) ||
      draft.stacked.local.history.tips.has(theirTop.oid) ||
      seen.ours(draft).held(theirTop);
    if (withdrawn.length === 0 && !this.#isItsAuthors(draft, witness) && isOld()) return;
    const versionIn = (commits: readonly Commit[], commit: Commit) =>
      commits.find((each) => this.identity.lineage(each) === this.identity.lineage(commit));
    const hasNews = view.some((commit) => !seen.had(draft, commit));
    const sawEverything = ourTop !== undefined && witness.history.held(ourTop);
    const lastShared = draft.commits.findLastIndex((commit) => versionIn(view, commit));
    const mergedIn = this.evidence.sidesOf(witness.commits);

    const merged = draft.commits.flatMap((ours, index) => {
      const theirs = versionIn(view, ours);
      if (theirs && withdrawn.includes(ours)) return [this.#asked(draft, ours, theirs, witness)];
      if (theirs) return [this.#choose(draft, ours, theirs, witness, sawEverything)];
      const mayBeDropped =
        withdrawn.includes(ours) ||
        ((hasNews || index < lastShared) && !versionIn(mergedIn, ours) && this.#heldInLayer(ours, witness));
      if (!mayBeDropped || !this.#follows(draft, ours, view, witness)) return [ours];
      // A rebase drops a merge, and keeps what that brought in.
      const side = this.evidence.chain(ours.parents[1]);
      const placed = [...this.evidence.chain(ours.parents[0]), ...view, ...draft.commits];
      return witness.commits.filter((commit) => versionIn(side, commit) && !versionIn(placed, commit));
    });
    for (const [index, theirs] of view.entries()) {
      if (versionIn(draft.commits, theirs) || !this.#accepts(draft, theirs, witness)) continue;
      if (this.#leaveAbove(draft, theirs, witness)) continue;
      const before = view.slice(0, index).findLast((each) => versionIn(merged, each));
      merged.splice(before ? merged.indexOf(versionIn(merged, before) as Commit) + 1 : 0, 0, theirs);
    }
    const position = (commit: Commit) => (view.includes(commit) ? view.indexOf(commit) : view.length);
    const tookAll = sawEverything && view.every((commit) => merged.includes(commit));
    draft.commits = tookAll ? merged.toSorted((a, b) => position(a) - position(b)) : merged;
  }

  /** A teammate's layer only follows the remote, so a patch that is kept from it goes to our layer that has it. */
  #leaveAbove(draft: LayerDraft, commit: Commit, { of, isRemote, commits }: Witness): boolean {
    const isKept = !isRemote && this.seen.keep.has(commit.oid) && this.isForeign(draft);
    if (!isKept || !of || this.isForeign(of)) return false;
    const left = commits.filter((each) => each === commit || of.commits.includes(each));
    of.commits = [...new Set([...left, ...of.commits])];
    return true;
  }

  /** A witness that held the patch only as another layer's has seen it move, and has not dropped it from this one. */
  #heldInLayer(commit: Commit, { history }: Witness): boolean {
    if (!history.heldChange(commit)) return false;
    const layer = this.identity.writtenLayer(commit);
    const names = history.versionsOf(commit).flatMap((each) => this.identity.writtenLayer(each) ?? []);
    return !layer || names.length === 0 || names.includes(layer);
  }

  #choose(draft: LayerDraft, ours: Commit, theirs: Commit, witness: Witness, sawEverything: boolean): Commit {
    const { seen } = this;
    const isAuthors = this.#isItsAuthors(draft, witness);
    if (ours === theirs || (!isAuthors && seen.ours(draft).held(theirs))) return ours;
    // A rebase of ours copies a teammate's layer too, but only the teammate moves it.
    const mayMove = isAuthors || (sawEverything && !this.isForeign(draft));
    if (this.evidence.sameChange(ours, theirs)) return mayMove ? theirs : ours;
    if (seen.keep.has(theirs.oid)) return theirs;
    if (seen.keep.has(ours.oid) || seen.had(draft, theirs)) return ours;
    if (witness.history.heldChange(ours)) return theirs;

    // A version that went through the layer's own remote branch is settled there, by a sync.
    const remote = seen.remote(draft.reviewBranch);
    if (witness.of !== draft && remote.heldChange(theirs)) {
      const pushed = this.evidence.chain(this.evidence.snapshot.remoteBranches.get(draft.reviewBranch));
      return !witness.isRemote && pushed.includes(theirs) && remote.heldChange(ours) ? theirs : ours;
    }
    return this.#staysPut(draft, theirs, witness) ? ours : this.#asked(draft, ours, theirs, witness);
  }

  /** Nothing orders the two, so the user has to. */
  #asked(draft: LayerDraft, ours: Commit, theirs: Commit, { name }: Witness): Commit {
    const { keep } = this.seen;
    if (keep.has(theirs.oid)) return theirs;
    if (!keep.has(ours.oid))
      this.doubts.push({ kind: "diverged", layer: draft.name, ours, theirs, where: name });
    return ours;
  }

  /** The witness is the remote branch of a teammate's layer, which that layer follows. */
  #isItsAuthors(draft: LayerDraft, witness: Witness): boolean {
    return witness.isRemote && witness.of === draft && this.isForeign(draft);
  }

  /** The witness has its copy of the layer inside a teammate's, which nothing rewrites. So no version has to lose. */
  #staysPut(draft: LayerDraft, copy: Commit, { of }: Witness): boolean {
    const line = draftsUpTo(of);
    const holds = (each: LayerDraft) =>
      each === of || this.seen.ours(each).held(copy) || this.seen.remote(each.reviewBranch).held(copy);
    return line.slice(line.indexOf(draft) + 1).some((each) => this.isForeign(each) && holds(each));
  }

  /** Whether to drop a patch because the witness did. Someone else's push does not get to drop ours unasked. */
  #follows(draft: LayerDraft, commit: Commit, view: readonly Commit[], witness: Witness): boolean {
    if (this.seen.keep.has(commit.oid)) return false;
    const isSquashed = view.some((each) => idsIn(each.message).includes(this.identity.id(commit)));
    const without =
      view.at(-1)?.oid ?? (this.evidence.snapshot.remoteBranches.get(draft.reviewBranch) as CommitId);
    const hasOurWork = this.evidence.isMine(commit) || !witness.history.heldChange(commit);
    if (witness.isRemote && hasOurWork && !isSquashed && !this.seen.keep.has(without)) {
      this.doubts.push({
        kind: "missing",
        layer: draft.name,
        commit,
        without,
        has: draft.name,
        lacks: witness.name,
      });
      return false;
    }
    return true;
  }

  /** Whether a patch that only the witness has is new. With no reflog, the layer may as well have dropped it. */
  #accepts(draft: LayerDraft, commit: Commit, witness: Witness): boolean {
    const { local } = draft.stacked;
    const { remoteBranches } = this.evidence.snapshot;
    const wasAddedHere = () =>
      local.hasWholeReflog &&
      [undefined, draft.reviewBranch, witness.of?.reviewBranch].includes(this.identity.layer(commit)) &&
      !(wasFetched(local.branch) && witness.of && this.seen.remote(witness.of.reviewBranch).held(commit));
    const isPushed = () => this.evidence.chain(remoteBranches.get(draft.reviewBranch)).includes(commit);
    if (witness.isRemote || this.seen.keep.has(commit.oid) || wasAddedHere()) return true;
    if (local.hasWholeReflog && isPushed()) return true;
    if (this.isForeign(draft) && !isPushed() && this.seen.remote(draft.reviewBranch).held(commit))
      return false;
    const without = local.branch.tip;
    if (!this.seen.keep.has(without) && !this.#staysPut(draft, commit, witness))
      this.doubts.push({
        kind: "missing",
        layer: draft.name,
        commit,
        without,
        has: witness.name,
        lacks: draft.name,
      });
    return false;
  }
}
