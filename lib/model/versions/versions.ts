import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import type { Doubt } from "../graph.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import type { StackedBranch } from "../layers/stacked-branches.ts";
import { Arbiter, type Witness } from "./arbiter.ts";
import type { Identity, Lineage } from "./identity.ts";
import type { SeenVersions } from "./seen-versions.ts";

/** Merges into each layer what its witnesses hold. */
export class Versions {
  readonly #arbiter: Arbiter;

  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    private readonly seen: SeenVersions,
    private readonly isForeign: (draft: LayerDraft) => boolean,
  ) {
    this.#arbiter = new Arbiter(evidence, identity, seen, isForeign);
  }

  get doubts(): readonly Doubt[] {
    return this.#arbiter.doubts;
  }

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
    const aside = all.filter((each) => each !== own && !line.includes(each));
    const homeAside = (commit: Commit) => {
      const isNamed = ({ reviewBranch }: LayerDraft) => reviewBranch === this.identity.layer(commit);
      // A layer below may have handed the patch on, and its reflog have forgotten that.
      const former = line.find((each) => isNamed(each) && !each.stacked.local.hasWholeReflog);
      if (former) return aside.find((each) => this.seen.hasMoved(commit, former, each));
      // As fetched, the branch may still sit on a layer that has been moved away from under it.
      const home = aside.find(isNamed);
      return home && own && this.seen.remote(own.reviewBranch).held(commit) ? home : undefined;
    };
    const hasLeft = (commit: Commit) => {
      const home = homeAside(commit);
      return home && this.#settleIn(home, commit, witness);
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
        this.#arbiter.choose(home, ours, theirs, witness, false),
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
    if (withdrawn.length === 0 && !this.#arbiter.isItsAuthors(draft, witness) && isOld()) return;
    const versionIn = (commits: readonly Commit[], commit: Commit) =>
      commits.find((each) => this.identity.lineage(each) === this.identity.lineage(commit));
    const hasNews = view.some((commit) => !seen.had(draft, commit));
    const sawEverything = ourTop !== undefined && witness.history.held(ourTop);
    const lastShared = draft.commits.findLastIndex((commit) => versionIn(view, commit));
    const mergedIn = this.evidence.sidesOf(witness.commits);

    const merged = draft.commits.flatMap((ours, index) => {
      const theirs = versionIn(view, ours);
      if (theirs && withdrawn.includes(ours)) return [this.#arbiter.asked(draft, ours, theirs, witness)];
      if (theirs) return [this.#arbiter.choose(draft, ours, theirs, witness, sawEverything)];
      const mayBeDropped =
        withdrawn.includes(ours) ||
        ((hasNews || index < lastShared) && !versionIn(mergedIn, ours) && this.#heldInLayer(ours, witness));
      if (!mayBeDropped || !this.#arbiter.follows(draft, ours, view, witness)) return [ours];
      // A rebase drops a merge, and keeps what that brought in.
      const side = this.evidence.chain(ours.parents[1]);
      const placed = [...this.evidence.chain(ours.parents[0]), ...view, ...draft.commits];
      return witness.commits.filter((commit) => versionIn(side, commit) && !versionIn(placed, commit));
    });
    for (const [index, theirs] of view.entries()) {
      if (versionIn(draft.commits, theirs) || !this.#arbiter.accepts(draft, theirs, witness)) continue;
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
}
