import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { stampOf } from "../commits/stamp.ts";
import { draftsUpTo, type LayerDraft } from "../layers/drafts.ts";
import { isMergedByAncestry } from "../roles/bookmarks.ts";
import type { Context } from "./context.ts";

/** Whether the remote branch of this name is this layer's, and not someone's who chose the same name. */
export function isRelated(
  { evidence, identity, past }: Context,
  draft: LayerDraft,
  all: readonly LayerDraft[],
  tip: CommitId,
): boolean {
  const { reviewBranch, kind, commits } = draft;
  const { local } = draft.stacked;
  if (evidence.snapshot.learnt.reusedNames.has(reviewBranch)) return false;
  const theirs = past.ofRemote(reviewBranch);
  const top = evidence.commit(tip);

  const hasOrSatOn = (home: LayerDraft, commit: Commit) =>
    home.commits.some((each) => identity.lineage(each) === identity.lineage(commit)) ||
    (home !== draft && commits.length === 0 && past.ofRemote(home.reviewBranch).heldPatch(commit));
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
      (local.branch.upstream === reviewBranch &&
        all.some((home) => !home.stacked.local.picked(commit) && hasOrSatOn(home, commit)));
    return [...chain, ...evidence.sidesOf(chain)].some((commit) => isThisLayers(commit) && wasHere(commit));
  };
  const hasNothingToLose = () => {
    const landed = evidence.snapshot.settled.get(tip);
    return kind === "branch"
      ? !top || local.history.held(top)
      : landed && stampOf(landed).layer === reviewBranch;
  };
  const startedTogether = () => {
    const isUnder = (oid: CommitId) =>
      evidence.commit(oid)
        ? evidence.chain(tip).some((commit) => commit.oid === oid)
        : oid === local.branch.reflog[0]?.to && !isMergedByAncestry(local, evidence);
    return kind === "branch" && past.sharedBy(local, reviewBranch).some(isUnder);
  };
  return Boolean(hasNothingToLose() || sharePatch() || startedTogether());
}
