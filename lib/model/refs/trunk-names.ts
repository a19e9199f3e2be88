import type { Branch, Snapshot } from "../snapshot.ts";
import { factsOf, parseTag } from "./reflog.ts";

/**
 * The branches that a stack is said to belong on, strongest evidence first: its own name, a `move --onto`, its
 * upstream, its pull request's base, and where it was started. A plain rebase outdates what the reflog said.
 */
export function trunksNamedBy(
  { name, upstream, reflog, startedOn }: Branch,
  reviewBranch: string,
  { learnt }: Pick<Snapshot, "learnt">,
): string[] {
  const rebased = reflog.findLastIndex(({ message }) => /^rebase\b/.test(message));
  const moves = reflog.slice(rebased + 1).flatMap(({ message }) => factsOf(parseTag(message), "onto"));
  return [
    name,
    moves.at(-1),
    upstream,
    learnt.pullBases.get(reviewBranch),
    rebased < 0 ? startedOn : undefined,
  ].filter((each) => each !== undefined);
}
