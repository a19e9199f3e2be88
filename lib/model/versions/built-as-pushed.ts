import { type Commit, isMerge } from "../commits/commit.ts";
import { onReviewBranch } from "../commits/subject-marks.ts";
import type { Evidence } from "../evidence.ts";
import type { Basis } from "../layers/bases.ts";
import type { LayerDraft } from "../layers/drafts.ts";
import type { Identity } from "./identity.ts";

/** One clone has to name a base that in another's working branch is simply the layer below. */
const withoutBases = (message: string) => message.replace(/^Stack-Base:.*\n/gim, "");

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
    copy !== undefined &&
    withoutBases(copy.message) === withoutBases(message(commit)) &&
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
