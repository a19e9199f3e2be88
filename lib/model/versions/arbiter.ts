import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { idsIn } from "../commits/stamp.ts";
import type { Evidence } from "../evidence.ts";
import type { Doubt } from "../graph.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import { wasFetched } from "../refs/reflog.ts";
import type { Identity } from "./identity.ts";
import type { RefHistory } from "./ref-history.ts";
import type { SeenVersions } from "./seen-versions.ts";

/** Another ref's copy of some layers: a branch above them, or a remote branch. */
export interface Witness {
  readonly name: string;
  readonly isRemote: boolean;
  readonly commits: readonly Commit[];
  readonly history: RefHistory;
  /** The layer of a commit that no layer knows. */
  readonly home: (commit: Commit, previous: LayerDraft) => LayerDraft;
  /** The layer that the witness is the branch, or the remote branch, of. */
  readonly of?: LayerDraft;
}

/** Decides between a layer and a witness, one patch at a time. Dates decide nothing: a version wins by having seen the other. */
export class Arbiter {
  readonly doubts: Doubt[] = [];

  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    private readonly seen: SeenVersions,
    private readonly isForeign: (draft: LayerDraft) => boolean,
  ) {}

  choose(draft: LayerDraft, ours: Commit, theirs: Commit, witness: Witness, sawEverything: boolean): Commit {
    const { seen } = this;
    const isAuthors = this.isItsAuthors(draft, witness);
    if (ours === theirs || (!isAuthors && seen.ours(draft).held(theirs))) return ours;
    // A rebase of ours copies a teammate's layer too, but only the teammate moves it.
    const mayMove = isAuthors || (sawEverything && !this.isForeign(draft));
    if (this.evidence.sameChange(ours, theirs)) return mayMove ? theirs : ours;
    if (this.#isChosen(theirs, ours, witness)) return theirs;
    if (seen.keep.has(ours.oid) || seen.had(draft, theirs)) return ours;
    if (witness.history.heldChange(ours)) return theirs;

    // A version that went through the layer's own remote branch is settled there, by a sync.
    const remote = seen.remote(draft.reviewBranch);
    if (witness.of !== draft && remote.heldChange(theirs)) {
      const pushed = this.evidence.chain(this.evidence.snapshot.remoteBranches.get(draft.reviewBranch));
      return !witness.isRemote && pushed.includes(theirs) && remote.heldChange(ours) ? theirs : ours;
    }
    return this.#staysPut(draft, theirs, witness) ? ours : this.asked(draft, ours, theirs, witness);
  }

  /** Nothing orders the two, so the user has to. */
  asked(draft: LayerDraft, ours: Commit, theirs: Commit, witness: Witness): Commit {
    if (this.#isChosen(theirs, ours, witness)) return theirs;
    if (!this.seen.keep.has(ours.oid))
      this.doubts.push({ kind: "diverged", layer: draft.name, ours, theirs, where: witness.name });
    return ours;
  }

  /** Where both are named, the remote's was named as the side that lacks another patch. */
  #isChosen(theirs: Commit, ours: Commit, { isRemote }: Witness): boolean {
    return this.seen.keep.has(theirs.oid) && !(isRemote && this.seen.keep.has(ours.oid));
  }

  /** The witness is the remote branch of a teammate's layer, which that layer follows. */
  isItsAuthors(draft: LayerDraft, witness: Witness): boolean {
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
  follows(draft: LayerDraft, commit: Commit, view: readonly Commit[], witness: Witness): boolean {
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
  accepts(draft: LayerDraft, commit: Commit, witness: Witness): boolean {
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
