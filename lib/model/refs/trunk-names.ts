import type { Branch, Snapshot } from "../snapshot.ts";
import { deletionOf, factsOf, parseTag } from "./reflog.ts";

/**
 * The branches that a stack is said to belong on, strongest evidence first: its own name, a `move --onto`, its
 * upstream, its pull request's base, what it was for when a command last changed it, where it was started, and what
 * is said of that branch. A plain rebase outdates what the reflog said.
 */
export function trunksNamedBy(
  { name, upstream, reflog, startedOn }: Branch,
  reviewBranch: string,
  { learnt, branches }: Pick<Snapshot, "learnt" | "branches">,
): string[] {
  const rebased = reflog.findLastIndex(({ message }) => /^rebase\b/.test(message));
  const tags = reflog.slice(rebased + 1).map(({ message }) => parseTag(message));
  const last = (key: string) => tags.flatMap((tag) => factsOf(tag, key)).at(-1);
  const start = rebased < 0 ? startedOn : undefined;
  const others = branches.filter((each) => each.name !== name);
  const source = others.find((each) => each.name === start);
  return [
    name,
    last("onto"),
    upstream,
    learnt.pullBases.get(reviewBranch),
    last("for"),
    start,
    ...(source
      ? trunksNamedBy(source, source.name, { learnt, branches: others })
      : factsOf(start ? deletionOf(start, others) : undefined, "for")),
  ].filter((each) => each !== undefined);
}
