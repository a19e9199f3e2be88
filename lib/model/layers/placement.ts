import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import { isBranchName } from "../refs/branch-name.ts";
import { deletionOf, isMaking, parseTag, placedAt, type ReflogEntry, wasFetched } from "../refs/reflog.ts";
import type { LocalBranch } from "./local-branch.ts";

/**
 * Whether the user put `local` in the middle of `owner`, as `git branch part HEAD~2` does, and so meant to cut a
 * layer there. One that was put at a tip, or at a commit that `owner` had left behind, only marks the place.
 */
export function cutsOnPurpose(
  local: LocalBranch,
  named: string | undefined,
  owner: LocalBranch,
  locals: readonly LocalBranch[],
  evidence: Evidence,
): boolean {
  const { reflog } = local.branch;
  const entry = reflog.findLast((each) => placedAt(each) !== undefined);
  const typed = entry && placedAt(entry);
  // Some programs write no reflog. Had it only expired, the older start of the owner's would have too.
  if (reflog.length === 0)
    return owner.hasWholeReflog && owner.chain.slice(0, -1).includes(local.top as Commit);
  if (!entry || !typed) return local.hasWholeReflog && local.createdBy !== undefined && !local.isCreatedByUs;
  // The branch that it was made of may have gone, but its tip's trailer still names it.
  if ([named, ...locals.map(({ name }) => name)].includes(typed.replace(/^refs\/heads\//, ""))) return false;
  // Within one second the reflogs do not tell what came first, but a revision's spelling does.
  const wasATip = locals.some((other) => other !== local && valuesAt(other, entry.time).includes(entry.to));
  const isOlder = owner.hasWholeReflog && entry.time < (owner.branch.reflog[0] as ReflogEntry).time;
  if ((wasATip || isOlder) && !/([~^]\d*|^[0-9a-f]{4,})$/.test(typed)) return false;
  const isInside = (tip: CommitId) =>
    tip !== entry.to && evidence.chain(tip).some(({ oid }) => oid === entry.to);
  return valuesAt(owner, entry.time).some(isInside);
}

/** Where the branch may have been in that second. Before its reflog starts, that is its earliest known value. */
function valuesAt({ branch: { reflog, tip } }: LocalBranch, time: number): CommitId[] {
  const during = reflog.filter(
    (entry, index) => entry.time <= time && (reflog[index + 1]?.time ?? time) >= time,
  );
  const [first] = reflog;
  const earliest = !first || first.time >= time ? [first?.from ?? first?.to ?? tip] : [];
  return [...earliest, ...during.map(({ to }) => to)];
}

/** A backup may outlive the branch that it was made of. Its tip's trailer still names that, or its reflog does. */
export function isOrphanedBackup(local: LocalBranch, named: string | undefined, evidence: Evidence): boolean {
  const { reflog, tip, upstream, startedOn = "" } = local.branch;
  const { head, remoteBranches } = evidence.snapshot;
  const isAtATip = (entry: ReflogEntry) => !/[~^]\d*$/.test(placedAt(entry) ?? "~");
  // Work that it has given up again does not count.
  const placings = reflog[0]?.to === tip ? reflog.slice(0, 1) : reflog;
  if (upstream || head.branch === local.name || wasFetched(local.branch)) return false;
  if (wasCarriedEmpty(local) || outlived(local, named, evidence)) return named !== local.reviewBranch;
  if (!placings.every(isAtATip)) return false;
  if (named) return named !== local.reviewBranch;
  const source = startedOn.replace(/@\{.*/, "");
  return (
    isBranchName(source) &&
    !/^([0-9a-f]{4,}|\w*HEAD)$/.test(source) &&
    !evidence.isTrunkName(source) &&
    !remoteBranches.has(local.name)
  );
}

/** A layer that gave up its patches, and that a restack then took along to the tip of the one below. */
function wasCarriedEmpty(local: LocalBranch): boolean {
  const { reflog } = local.branch;
  return (
    local.hasWholeReflog &&
    parseTag(reflog.at(-1)?.message ?? "") !== undefined &&
    reflog.some(isMaking) &&
    !local.chain.some((commit) => local.making(commit))
  );
}

/** It has made nothing, and its tip names a branch that one of our commands has deleted. */
function outlived({ branch }: LocalBranch, named: string | undefined, evidence: Evidence): boolean {
  if (named === undefined || branch.reflog.some(isMaking)) return false;
  return deletionOf(named, evidence.snapshot.branches) !== undefined;
}
