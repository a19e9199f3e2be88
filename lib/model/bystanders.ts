import type { Cuts } from "./cuts.ts";
import type { Evidence } from "./evidence.ts";
import type { Graph } from "./graph.ts";
import { groupBy } from "./group-by.ts";
import type { Identity } from "./identity.ts";
import type { Line } from "./line.ts";
import { createdFrom, factsOf, isAmend, isMaking, parseTag, wasFetched } from "./reflog.ts";
import { ruleOn } from "./role-table.ts";
import type { Segment } from "./segments.ts";
import type { Branch } from "./snapshot.ts";
import { stampOf } from "./stamp.ts";

export interface Sorting {
  /** The branches that take part in a stack, parents first. */
  readonly members: Segment[];
  readonly leftAlone: Graph["leftAlone"];
  /** Members whose own patches are all copies, and the branch that has the originals. */
  readonly copies: Map<Segment, string>;
}

/** Sets aside backups, and branches with nothing on them. The current branch always takes part. */
export function setAsideBystanders(
  segments: readonly Segment[],
  cuts: Cuts,
  evidence: Evidence,
  identity: Identity,
): Sorting {
  const owned = segments.flatMap((segment) => segment.own.map((commit) => ({ segment, commit })));
  const owners = groupBy(owned, ({ commit }) => identity.lineage(commit));
  const originalOf = (segment: Segment): Segment | undefined => {
    const { line, own } = segment;
    if (line.isTrunk || evidence.snapshot.remoteBranches.has(line.reviewBranch)) return undefined;
    const originals = own.map((commit) => {
      const other = owners.get(identity.lineage(commit))?.find((each) => {
        return each.segment !== segment && !each.segment.line.picked(each.commit);
      });
      const isCopy = other && (line.picked(commit) || cuts.owners.of(commit, line) !== line);
      return isCopy && identity.layer(commit) !== line.reviewBranch ? other.segment : undefined;
    });
    return originals.every(Boolean) ? originals.at(-1) : undefined;
  };

  const needed = new Set<Segment | undefined>();
  const leftAlone: Graph["leftAlone"][number][] = [];
  const copies = new Map<Segment, string>();
  for (const segment of segments.toReversed()) {
    const { line } = segment;
    const original = originalOf(segment);
    if (original) copies.set(segment, original.line.name);
    const isWanted = needed.has(segment) || line.isTrunk || line.name === evidence.snapshot.head.branch;
    if (!isWanted && !line.isCreatedByUs) {
      const source = line.top && cuts.isParked(line) ? cuts.owners.of(line.top, line) : undefined;
      const copyOf = source ?? (original && rootOf(original) === rootOf(segment) ? original.line : undefined);
      const hadWork = line.branch.reflog.some((entry) => line.isMaking(entry));
      const isIdle = line.top
        ? !isStampedOnRemote(line, evidence, identity) &&
          (copyOf !== undefined || cuts.isParked(line) || (segment.own.length === 0 && !hadWork))
        : !isMergedByAncestry(line, evidence);
      const name = (copyOf ?? (segment.own.length === 0 ? segment.parent?.line : undefined))?.name;
      const ruling = ruleOn({ name: line.name, isIdle, copyOf: name });
      if (ruling.role === "bookmark") {
        leftAlone.unshift({ branch: line.name, copyOf: name ?? "", ruling });
        continue;
      }
    }
    needed.add(segment).add(segment.parent);
  }
  return { members: segments.filter((segment) => needed.has(segment)), leftAlone, copies };
}

function isStampedOnRemote({ reviewBranch }: Line, evidence: Evidence, identity: Identity): boolean {
  const chain = evidence.chain(evidence.snapshot.remoteBranches.get(reviewBranch));
  return chain.some((commit) => identity.writtenLayer(commit) === reviewBranch);
}

/** The branch is on trunk because its work got there, not because it has none yet. */
export function isMergedByAncestry(line: Line, evidence: Evidence): boolean {
  const { tip, reflog } = line.branch;
  if (line.top || line.isTrunk || /^(main|master|develop|trunk)$/.test(line.name)) return false;
  if (reflog.some((entry) => entry.to === tip && (isMaking(entry) || isAmend(entry)))) return true;
  const start = createdFrom(reflog[0]);
  const isUntouched =
    start !== undefined && reflog[0]?.to === tip && !start.endsWith(`/${line.reviewBranch}`);
  if (isUntouched) return false;
  const commit = evidence.snapshot.settled.get(tip);
  if (commit && stampOf(commit).layer === line.reviewBranch) return true;
  return evidence.snapshot.remoteBranches.get(line.reviewBranch) === tip && reflog.some(isMaking);
}

function rootOf(segment: Segment): Segment {
  return segment.parent ? rootOf(segment.parent) : segment;
}

/**
 * A local branch can be a mere look at a working branch's review branch: written by `push --local`, or
 * checked out from the remote. It must not take those patches over, as a branch otherwise would.
 */
export function setAsideReviewCopies(
  all: readonly Line[],
  identity: Identity,
): { lines: Line[]; reviewCopies: Graph["leftAlone"] } {
  const reviewCopies = all.flatMap((line) => {
    const [first] = line.branch.reflog;
    const tag = parseTag(first?.message ?? "");
    const isWritten = factsOf(tag, "review").includes(line.name);
    if (!isWritten && !wasFetched(line.branch)) return [];
    const patch = line.chain.findLast((commit) => identity.layer(commit) === line.name);
    const isWorking = (other: Line) =>
      other.isTrunk || other.chain.every((commit) => identity.layer(commit) !== other.reviewBranch);
    const source =
      patch &&
      all.find(
        (other) =>
          other !== line &&
          other.indexOf(patch) >= 0 &&
          isWorking(other) &&
          other.chain.some((each) => other.making(each) && (other.isTrunk || identity.layer(each))),
      );
    const ruling = ruleOn({ name: line.name, isIdle: true, copyOf: source?.name });
    return source || isWritten
      ? [{ branch: line.name, copyOf: source?.name ?? "", isReviewCopy: true, ruling }]
      : [];
  });
  return {
    lines: all.filter((line) => !reviewCopies.some(({ branch }) => branch === line.name)),
    reviewCopies,
  };
}

/** `push --local` wrote it, and no one has changed it since. */
export function isAsWeWroteIt({ name, reflog }: Branch): boolean {
  return factsOf(parseTag(reflog.at(-1)?.message ?? ""), "review").includes(name);
}
