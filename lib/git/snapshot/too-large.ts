import type { CommitId } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";

export const MOST_PATCHES = 10_000;

/** Along first parents. A commit that never reaches trunk is infinitely high. */
export function heightsAboveTrunk(parents: ReadonlyMap<CommitId, CommitId[]>): Map<CommitId, number> {
  const heights = new Map<CommitId, number>();
  for (const start of parents.keys()) {
    const path: CommitId[] = [];
    let oid: CommitId | undefined = start;
    for (; oid && parents.has(oid) && !heights.has(oid); oid = parents.get(oid)?.[0]) path.push(oid);
    let height = oid ? (heights.get(oid) ?? 0) : Number.POSITIVE_INFINITY;
    for (const each of path.reverse()) heights.set(each, ++height);
  }
  return heights;
}

export function notAStack(branch: string, height: number | undefined, trunk: string): StackError {
  const hint = `If ${trunk} is the wrong trunk, name the right one: \`git config stack.trunk <branch>\`.`;
  return Number.isFinite(height)
    ? new StackError(
        "config",
        `${branch} is ${height} commits ahead of ${trunk}; a stack holds at most ${MOST_PATCHES}.`,
        [hint],
      )
    : new StackError("no-stack", `${branch} shares no history with ${trunk}.`, [
        hint,
        "In a shallow clone, run `git fetch --unshallow`.",
      ]);
}
