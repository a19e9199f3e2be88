import { type Commit, isMerge } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { stampOf } from "../commits/stamp.ts";
import { onReviewBranch } from "../commits/subject-marks.ts";
import type { Evidence } from "../evidence.ts";
import type { Remote } from "../graph.ts";
import type { Basis } from "../layers/bases.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import { isOwnPush, lastShared, wasFetched } from "../refs/reflog.ts";
import { isMergedByAncestry } from "../roles/bookmarks.ts";
import type { Identity } from "./identity.ts";
import type { SeenVersions } from "./seen-versions.ts";

/** Where a layer ends, before any version from elsewhere is taken in. */
export function tipOf(draft: LayerDraft): CommitId {
  if (draft.kind === "branch") return draft.stacked.local.branch.tip;
  return draft.commits.at(-1)?.oid ?? draft.stacked.local.branch.tip;
}

/** Compares a layer with its remote branch. A push may overwrite that only while nothing is incoming or withdrawn. */
export function remoteOf(
  draft: LayerDraft,
  all: readonly LayerDraft[],
  evidence: Evidence,
  identity: Identity,
  seen: SeenVersions,
): Remote {
  const tip = evidence.snapshot.remoteBranches.get(draft.reviewBranch);
  const calm = { tip, incoming: [], withdrawn: [] };
  const { local } = draft.stacked;
  if (!tip) {
    const isGone = local.branch.upstream === draft.reviewBranch;
    return { ...calm, state: "unpushed", isGone, lastSeen: isGone ? lastShared(local.branch) : undefined };
  }
  if (tip === tipOf(draft)) return { ...calm, state: "pushed" };
  const withdrawn = seen.withdrawn(draft);
  const changed: Remote = { ...calm, state: "changed" };
  if (withdrawn.length === 0 && draft.kind === "branch" && local.history.tips.has(tip)) return changed;

  const chain = evidence.chain(tip);
  if (!isRelated(draft, all, tip, evidence, identity, seen))
    return { ...calm, state: "unrelated", incoming: chain.filter((commit) => !local.history.held(commit)) };
  const [ours, theirs] = [seen.ours(draft), seen.remote(draft.reviewBranch)];
  const [ourTop, top] = [draft.commits.at(-1), chain.at(-1)];
  // A layer with no branch may be a copy from before our last push, which was made from a branch that has gone.
  const isOldCopy = () =>
    draft.kind === "implied" && draft.commits.every((commit) => theirs.heldChange(commit));
  if (withdrawn.length === 0 && !top)
    return { ...changed, isOnTrunk: true, mayBeNewer: !ours.tips.has(tip) || isOldCopy() };
  if (withdrawn.length === 0 && top && ours.held(top)) return { ...changed, mayBeNewer: isOldCopy() };

  // After a reorder, the remote branch of a layer below may still sit on this one.
  const lineages = new Set(draft.commits.map((commit) => identity.lineage(commit)));
  const isOwn = (commit: Commit) =>
    lineages.has(identity.lineage(commit)) || identity.layer(commit) === draft.reviewBranch;
  const isPushedBelow = (commit: Commit, { reviewBranch }: LayerDraft) => {
    const pushed = evidence.chain(evidence.snapshot.remoteBranches.get(reviewBranch));
    return pushed.includes(commit) && !pushed.some(isOwn);
  };
  const isInLayerBelow = (commit: Commit) =>
    draftsUpTo(draft.parent).some((each) => seen.hadBelow(each, commit) || isPushedBelow(commit, each));
  const newHomes = (commit: Commit) => all.filter((each) => seen.hasMoved(commit, draft, each));
  const formerBases = seen.formerBases(draft, chain);
  const isNewBase = (name: string) =>
    all.every((each) => each.reviewBranch !== name) && seen.neverSatOn(draft, name);
  const isKnown = (commit: Commit) =>
    (formerBases.has(commit) && !isNewBase(formerBases.get(commit) as string)) ||
    seen.had(draft, commit) ||
    seen.isOverruled(draft, commit) ||
    isInLayerBelow(commit) ||
    newHomes(commit).some((each) => seen.tookIn(each, commit.oid));
  const incoming = chain.filter((commit) => !isKnown(commit));
  const sawOurTip = ourTop !== undefined && theirs.held(ourTop);
  // That a patch has moved out of the layer is news to a remote branch that still has it.
  const hasMoved = chain.some(
    (commit) =>
      (identity.layer(commit) ?? draft.reviewBranch) === draft.reviewBranch && newHomes(commit).length > 0,
  );
  if (incoming.length + withdrawn.length === 0)
    return draft.kind !== "working" && sawOurTip && !hasMoved && !seen.tookIn(draft, tip)
      ? { ...changed, state: "ahead" }
      : changed;
  const nothingNewHere =
    !hasMoved && (sawOurTip || draft.commits.every((commit) => theirs.heldChange(commit)));
  return { state: nothingNewHere ? "ahead" : "diverged", tip, incoming, withdrawn };
}

/** Whether the remote branch of this name is this layer's, and not someone's who chose the same name. */
function isRelated(
  draft: LayerDraft,
  all: readonly LayerDraft[],
  tip: CommitId,
  evidence: Evidence,
  identity: Identity,
  seen: SeenVersions,
): boolean {
  const { reviewBranch, kind, commits } = draft;
  const { local } = draft.stacked;
  if (evidence.snapshot.learnt.reusedNames.has(reviewBranch)) return false;
  const theirs = seen.remote(reviewBranch);
  const top = evidence.commit(tip);

  const sharePatch = () => {
    if (commits.some((commit) => theirs.heldPatch(commit))) return true;
    const below = draftsUpTo(draft.parent).flatMap((each) => each.commits);
    const isThisLayers = (commit: Commit) =>
      identity.layer(commit) === reviewBranch ||
      (kind === "branch" &&
        !identity.layer(commit) &&
        below.every((each) => identity.lineage(each) !== identity.lineage(commit)));
    // A past that both have left behind, as when it has landed, relates nothing.
    const chain = evidence.chain(tip);
    const wasHere = (commit: Commit) =>
      local.history.heldPatch(commit) ||
      (local.branch.upstream === reviewBranch && all.some((home) => seen.hasMoved(commit, draft, home)));
    return [...chain, ...evidence.sidesOf(chain)].some((commit) => isThisLayers(commit) && wasHere(commit));
  };
  const hasNothingToLose = () => {
    const landed = evidence.snapshot.settled.get(tip);
    return kind === "branch"
      ? !top || local.history.held(top)
      : landed && stampOf(landed).layer === reviewBranch;
  };
  const startedTogether = () => {
    const start = local.branch.reflog[0]?.to;
    const pushes = evidence.remoteReflog(reviewBranch).filter(isOwnPush);
    const shared = [...pushes.map(({ to }) => to), ...(start && wasFetched(local.branch) ? [start] : [])];
    const isUnder = (oid: CommitId) =>
      evidence.commit(oid)
        ? evidence.chain(tip).some((commit) => commit.oid === oid)
        : oid === start && !isMergedByAncestry(local, evidence);
    return kind === "branch" && shared.some((oid) => local.history.tips.has(oid) && isUnder(oid));
  };
  return Boolean(hasNothingToLose() || sharePatch() || startedTogether());
}

/** The remote has the same changes on the same bases, so building the review branch again would add nothing. */
export function isBuiltAsPushed(
  draft: LayerDraft,
  { bases }: Basis,
  evidence: Evidence,
  identity: Identity,
): boolean {
  const chainOf = ({ reviewBranch }: LayerDraft) =>
    evidence.chain(evidence.snapshot.remoteBranches.get(reviewBranch));
  const ours = draft.commits.filter((commit) => !isMerge(commit));
  const chain = chainOf(draft);
  const [under, pushed] = [chain.slice(0, -ours.length), chain.slice(-ours.length)];
  const isSame = (a: Commit, b: Commit | undefined) =>
    b !== undefined && identity.lineage(a) === identity.lineage(b) && evidence.sameChange(a, b);
  const carried = new Map(bases.flatMap(chainOf).map((commit) => [identity.lineage(commit), commit]));
  const hasSameBases =
    bases.length > 1
      ? under.length === carried.size &&
        under.every((commit) => isSame(commit, carried.get(identity.lineage(commit))))
      : under.at(-1) === bases.flatMap(chainOf).at(-1);
  const message = (commit: Commit) =>
    onReviewBranch(commit.message, draft, evidence.snapshot.preferences.keepTags);
  const { keepsSigned } = evidence.snapshot.preferences;
  const isAsWritten = (commit: Commit, copy: Commit | undefined) =>
    copy?.message === message(commit) &&
    copy.author.time === commit.author.time &&
    (copy.isSigned || !(commit.isSigned && keepsSigned && evidence.isCommittedByMe(commit)));
  const footing = chain[0]?.parents[0];
  const carriesPurged =
    footing !== draft.stacked.local.base &&
    evidence.snapshot.trunks.some(({ purged }) => footing && purged.has(footing));
  return (
    chain.length > 0 &&
    !carriesPurged &&
    hasSameBases &&
    ours.every((commit, index) => isAsWritten(commit, pushed[index]) && isSame(commit, pushed[index]))
  );
}
