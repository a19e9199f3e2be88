import type { Branch, Snapshot } from "../snapshot.ts";
import { deletionOf, factsOf, isReset, parseTag, placedAt, type ReflogEntry } from "./reflog.ts";

/**
 * The branches that a stack is said to belong on, strongest evidence first: its own name, a `move --onto`, its
 * upstream, its pull request's base, what it was for when a command last changed it, where it was started, its
 * trailer, and what is said of that branch. A plain rebase outdates what the reflog said, and a reset to a trunk is a new start.
 */
export function trunksNamedBy(
  { name, upstream, reflog, startedOn }: Branch,
  reviewBranch: string,
  { learnt, branches, trunks }: Pick<Snapshot, "learnt" | "branches" | "trunks">,
  /** What the trailer of its first patch says. */
  written?: string,
): string[] {
  const resetTo = (entry: ReflogEntry | undefined) => {
    const typed = entry && isReset(entry) && placedAt(entry);
    return typed ? trunks.find(({ ref }) => ref.endsWith(`/${typed}`) || ref === typed)?.name : undefined;
  };
  const restart = reflog.findLastIndex((entry) => /^rebase\b/.test(entry.message) || resetTo(entry));
  const tags = reflog.slice(restart + 1).map(({ message }) => parseTag(message));
  const last = (key: string) => tags.flatMap((tag) => factsOf(tag, key)).at(-1);
  const start = restart < 0 ? startedOn : resetTo(reflog[restart]);
  const others = branches.filter((each) => each.name !== name);
  const source = others.find((each) => each.name === start);
  const inherited = source
    ? trunksNamedBy(source, source.name, { learnt, trunks, branches: others })
    : factsOf(start ? deletionOf(start, others) : undefined, "for");
  return [
    name,
    last("onto"),
    upstream,
    learnt.pullBases.get(reviewBranch),
    last("for"),
    start,
    restart < 0 ? written : undefined,
    ...inherited,
  ].filter((each) => each !== undefined);
}
