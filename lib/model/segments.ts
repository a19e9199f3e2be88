import type { Commit } from "./commit.ts";
import type { Cuts } from "./cuts.ts";
import { emptyParentOf } from "./empty-parents.ts";
import type { Evidence } from "./evidence.ts";
import { groupBy } from "./group-by.ts";
import type { Line } from "./line.ts";
import { createdFrom, isMaking } from "./reflog.ts";

/** A local branch, divided into what it inherits from the branch below it and what is its own. */
export interface Segment {
  readonly line: Line;
  readonly parent?: Segment;
  /** Its copy of what lies below, which may be out of date. */
  readonly inherited: readonly Commit[];
  readonly own: readonly Commit[];
  /** It shares commits with its parent, and nothing says which of the two they belong to. */
  readonly unclaimed: boolean;
  /** It belongs on the end of its parent, though it holds none of the parent's own commits. */
  readonly isLinked?: boolean;
}

interface Fork {
  readonly parent: Line;
  /** How many of the branch's commits are inherited. */
  readonly length: number;
  readonly unclaimed?: boolean;
  readonly isLinked?: boolean;
}

/** Divides every branch. Parents come first. */
export function divideBranches(lines: readonly Line[], cuts: Cuts, evidence: Evidence): Segment[] {
  const forks = new Map(lines.map((line) => [line, findFork(line, cuts, evidence, new Set())]));
  for (const siblings of groupBy(lines, (line) => forks.get(line)?.parent).values()) {
    for (const line of siblings.length > 1 ? siblings : []) {
      const parent = emptyParentOf(line, siblings, cuts, evidence);
      if (parent) forks.set(line, { length: 0, ...forks.get(line), parent, isLinked: true });
    }
  }
  breakCycles(forks, (line, barred) => findFork(line, cuts, evidence, barred));

  const segments = new Map<Line, Segment>();
  const segmentOf = (line: Line): Segment => {
    const known = segments.get(line);
    if (known) return known;
    const fork = forks.get(line);
    const parent = fork && segmentOf(fork.parent);
    let length = fork?.length ?? 0;
    while (parent?.own.includes(line.chain[length] as Commit)) length++;
    const [inherited, own] = [line.chain.slice(0, length), line.chain.slice(length)];
    const segment = {
      line,
      parent,
      inherited,
      own,
      unclaimed: fork?.unclaimed ?? false,
      isLinked: fork?.isLinked,
    };
    segments.set(line, segment);
    return segment;
  };
  for (const line of lines) segmentOf(line);
  return [...segments.values()];
}

/** Looks down from the tip for the highest commit that is another branch's. */
function findFork(line: Line, cuts: Cuts, evidence: Evidence, barred: ReadonlySet<Line>): Fork | undefined {
  let fork: Fork | undefined;
  const mayClaim = (other: Line) => other !== line && !barred.has(other) && !cuts.isCut(line, other);
  for (let length = line.chain.length; length > 0; length--) {
    const commit = line.chain[length - 1] as Commit;
    const cut = cuts.at(commit, line);
    if (cut && !barred.has(cut)) return fork ?? { parent: cut, length };

    const owner = cuts.owners.of(commit, line);
    if (owner === line) {
      // Whatever sits on top of this branch's own work is its own too, wherever it came from.
      if (!cuts.isParked(line)) fork = undefined;
    } else if (owner) {
      if (fork || !mayClaim(owner) || keeps(line, commit, owner, cuts, evidence)) continue;
      fork = { parent: owner, length };
      if (owner.past.tips.has(commit.oid)) return fork;
    } else if (!fork) {
      const carrier = cuts.carrier(commit, line);
      if (mayClaim(carrier)) return { parent: carrier, length, unclaimed: commit !== line.top };
    }
  }
  return fork;
}

/** Whether `line` keeps a commit as its own, though another branch owns the patch. */
function keeps(line: Line, commit: Commit, owner: Line, cuts: Cuts, evidence: Evidence): boolean {
  const [isTop, ownerHasIt] = [commit === line.top, owner.indexOf(commit) >= 0];
  // Commits that were made on trunk's branch go to the branch that the user then took them to.
  if (owner.isTrunk) return !ownerHasIt || (isTop && !cuts.isParked(line));
  if (ownerHasIt) return isTop && isKeptApart(line, commit, owner);
  if (isTop) return !foldedAway(commit, owner, evidence);
  // The owner has dropped it, or may have, unless it handed it over or never had this version.
  const isKnown = owner.hasWholePast && owner.past.heldPatch(commit);
  return isKnown && (!owner.past.heldChange(commit) || startedAfterDrop(line, commit, owner, evidence));
}

/** A branch with no work of its own ends at another version: an experiment, or an old one fished out by its ID. */
function isKeptApart(line: Line, commit: Commit, owner: Line): boolean {
  const { reflog } = line.branch;
  if (reflog.some(isMaking) && !line.making(commit)) return false;
  const isFishedOut =
    reflog.length === 1 && /@\{|^ORIG_HEAD$|^[0-9a-f]{4,}$/.test(createdFrom(reflog[0]) ?? "");
  return isFishedOut ? !owner.chain.includes(commit) : owner.hasWholePast && !owner.past.heldChange(commit);
}

/** The patch left the branch and the files stayed the same, so its change is in another patch there. */
function foldedAway(commit: Commit, former: Line, evidence: Evidence): boolean {
  const entry = former.leaving(commit);
  const [before, after] = [evidence.commit(entry?.from), evidence.commit(entry?.to)];
  return before !== undefined && before.tree === after?.tree && former.past.heldChange(commit);
}

/** `git branch next; git reset --hard HEAD~` hands a commit over. It is a drop only if `next` had work by then. */
function startedAfterDrop(line: Line, commit: Commit, former: Line, evidence: Evidence): boolean {
  const drop = former.branch.reflog.findLast((entry) => evidence.chain(entry.from).includes(commit));
  const firstWork = line.branch.reflog.find(isMaking);
  return drop !== undefined && firstWork !== undefined && firstWork.time > drop.time;
}

/** Two branches can each hold work of the other. The one with least of its own then stops yielding. */
function breakCycles(
  forks: Map<Line, Fork | undefined>,
  refork: (line: Line, barred: ReadonlySet<Line>) => Fork | undefined,
): void {
  const barred = new Map<Line, Set<Line>>();
  const rooted = new Set<Line>();
  const ownCount = (line: Line) => line.chain.length - (forks.get(line)?.length ?? 0);
  for (const start of forks.keys()) {
    while (!rooted.has(start)) {
      const path: Line[] = [];
      let line: Line | undefined = start;
      for (; line && !rooted.has(line) && !path.includes(line); line = forks.get(line)?.parent)
        path.push(line);
      if (!line || rooted.has(line)) {
        for (const each of path) rooted.add(each);
        continue;
      }
      const cycle = path.slice(path.indexOf(line));
      const weakest = cycle.reduce((least, each) => (ownCount(each) < ownCount(least) ? each : least));
      const others = new Set([...(barred.get(weakest) ?? []), ...cycle]);
      barred.set(weakest, others);
      forks.set(weakest, refork(weakest, others));
    }
  }
}
