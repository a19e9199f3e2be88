import type { Operation, Rename } from "../../journal/operation.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import type { Checkout } from "../../plan/plan.ts";
import type { BranchUpdate } from "../../rewrite/transaction.ts";

/** What takes some operations back at once. All but the renames, which come last, have the names of today. */
export interface WayBack {
  readonly moves: readonly BranchUpdate[];
  readonly renames: readonly Rename[];
  readonly checkout?: Checkout;
}

/** A branch that is not where an operation left it. */
export interface Obstacle {
  readonly operation: Operation;
  readonly branch: string;
  readonly expected?: CommitId;
}

/** `operations` has the newest first. `tips` has every local branch. */
export function wayBack(
  operations: readonly Operation[],
  tips: ReadonlyMap<string, CommitId>,
  head: Snapshot["head"],
): WayBack | Obstacle {
  const branches = Array.from(tips, ([today, tip]) => ({
    today,
    name: today,
    tip: tip as CommitId | undefined,
  }));
  const named = (name: string) => branches.find((each) => each.name === name);
  const today = (place?: Checkout) =>
    place && "branch" in place ? { branch: named(place.branch)?.today ?? place.branch } : place;
  const start: Checkout = head.branch ? { branch: head.branch } : { detached: head.oid };
  const isGone = (place: Checkout) =>
    "branch" in place && !branches.some((each) => each.today === place.branch && each.tip);
  let place = start;

  for (const operation of operations) {
    for (const [from, to] of operation.renames.toReversed()) {
      const branch = named(to);
      if (!branch?.tip || named(from)?.tip) return { operation, branch: to };
      branch.name = from;
    }
    for (const { branch: name, from, to } of operation.updates) {
      if (!named(name) && branches.some((each) => each.today === name)) return { operation, branch: name };
      if (!named(name)) branches.push({ today: name, name, tip: undefined });
      const branch = named(name) as (typeof branches)[number];
      // A branch that is already where it should end is no obstacle.
      if (branch.tip !== to && branch.tip !== from) return { operation, branch: branch.today, expected: to };
      branch.tip = from;
    }
    // HEAD goes back with an operation, unless the user has since gone somewhere that they can stay.
    const [left, went] = [today(operation.left), today(operation.went)];
    const follows = isGone(place) || isSame(place, went) || (operation.consumed && operations.length === 1);
    if (left && follows && operation.worktree?.isHere && !isGone(left)) place = left;
  }
  if (isGone(place)) place = { detached: head.oid };
  return {
    moves: branches.flatMap(({ today, tip }) =>
      tip === tips.get(today) ? [] : { branch: today, from: tips.get(today), to: tip },
    ),
    renames: branches.flatMap(({ today, name, tip }) =>
      tip && name !== today ? [[today, name] as const] : [],
    ),
    checkout: isSame(place, start) ? undefined : place,
  };
}

function isSame(a: Checkout, b: Checkout | undefined): boolean {
  if (!b) return false;
  return "branch" in a
    ? "branch" in b && a.branch === b.branch
    : "detached" in b && a.detached === b.detached;
}
