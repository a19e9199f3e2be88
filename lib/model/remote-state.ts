import type { Basis } from "./bases.ts";
import { type Commit, isMerge } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import type { Remote } from "./graph.ts";
import type { Identity } from "./identity.ts";
import type { CommitId } from "./ids.ts";
import type { Knowledge } from "./knowledge.ts";
import { type LayerDraft, lineOfDrafts } from "./layers.ts";
import { isOwnPush, type ReflogEntry } from "./reflog.ts";
import { stampOf } from "./stamp.ts";
import { onReviewBranch } from "./subject-marks.ts";

/** Where a layer ends, before any version from elsewhere is taken in. */
export function tipOf(draft: LayerDraft): CommitId {
  if (draft.kind === "branch") return draft.segment.line.branch.tip;
  return draft.commits.at(-1)?.oid ?? draft.segment.line.branch.tip;
}

/** Compares a layer with its remote branch. A push may overwrite it only while nothing is `incoming`. */
export function remoteOf(
  draft: LayerDraft,
  evidence: Evidence,
  identity: Identity,
  knowledge: Knowledge,
): Remote {
  const tip = evidence.snapshot.remoteBranches.get(draft.reviewBranch);
  if (!tip) return { state: "unpushed", incoming: [] };
  if (tip === tipOf(draft)) return { state: "pushed", tip, incoming: [] };
  const { line } = draft.segment;
  const changed: Remote = { state: "changed", tip, incoming: [] };
  if (draft.kind === "branch" && line.past.tips.has(tip)) return changed;

  const chain = evidence.chain(tip);
  const ours = knowledge.clone(draft);
  const theirs = knowledge.remote(draft.reviewBranch);
  const below = lineOfDrafts(draft.parent);
  const belowLineages = new Set(
    below.flatMap((each) => each.commits.map((commit) => identity.lineage(commit))),
  );
  const isThisLayers = (commit: Commit) =>
    draft.kind === "branch"
      ? !belowLineages.has(identity.lineage(commit))
      : identity.layer(commit) === draft.reviewBranch;
  const top = chain.at(-1);
  const merged = evidence.snapshot.settled.get(tip);
  const isRelated =
    (merged !== undefined && stampOf(merged).layer === draft.reviewBranch) ||
    (draft.kind === "branch" && (!top || line.past.held(top))) ||
    draft.commits.some((commit) => theirs.heldPatch(commit)) ||
    chain.some((commit) => isThisLayers(commit) && line.past.heldPatch(commit)) ||
    (draft.kind === "branch" && [...theirs.tips].some((oid) => oid !== line.base && ownedOnce(oid))) ||
    (draft.kind === "branch" && evidence.remoteReflog(draft.reviewBranch).some(isBuiltOnOurPush));

  function isBuiltOnOurPush(entry: ReflogEntry): boolean {
    return isOwnPush(entry) && line.past.tips.has(entry.to) && chain.some(({ oid }) => oid === entry.to);
  }

  function ownedOnce(oid: CommitId): boolean {
    const commit = evidence.commit(oid);
    return commit !== undefined && isThisLayers(commit) && line.past.held(commit);
  }

  const isKnown = (commit: Commit) =>
    ours.heldChange(commit) ||
    knowledge.tookIn(draft, commit) ||
    knowledge.isOverruled(draft, commit) ||
    below.some((each) => knowledge.clone(each).heldChange(commit) || isOnRemote(each, commit));

  function isOnRemote(other: LayerDraft, commit: Commit): boolean {
    return evidence.chain(evidence.snapshot.remoteBranches.get(other.reviewBranch)).includes(commit);
  }

  if (!isRelated)
    return { state: "unrelated", tip, incoming: chain.filter((commit) => !line.past.held(commit)) };
  if (!top || ours.held(top)) return changed;
  const incoming = chain.filter((commit) => !isKnown(commit));
  const ourTop = draft.commits.at(-1);
  const remoteSawOurTip = ourTop !== undefined && theirs.held(ourTop);
  if (incoming.length === 0)
    return draft.kind !== "working" && remoteSawOurTip && !knowledge.tookIn(draft, top)
      ? { ...changed, state: "ahead" }
      : changed;
  const nothingNewHere = remoteSawOurTip || draft.commits.every((commit) => theirs.heldChange(commit));
  return { state: nothingNewHere ? "ahead" : "diverged", tip, incoming };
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
  return (
    chain.length > 0 &&
    hasSameBases &&
    ours.every((commit, index) => pushed[index]?.message === message(commit) && isSame(commit, pushed[index]))
  );
}
