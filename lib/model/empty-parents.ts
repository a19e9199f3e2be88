import { isMergedByAncestry } from "./bystanders.ts";
import type { Cuts } from "./cuts.ts";
import type { Evidence } from "./evidence.ts";
import type { Line } from "./line.ts";
import { isReset, parseTag } from "./reflog.ts";

/**
 * The layer that a branch was stacked on, where commits cannot show it since that layer was empty at some time.
 * `siblings` are the branches that commits put beside it. The link lasts until the user moves the branch.
 */
export function emptyParentOf(
  line: Line,
  siblings: readonly Line[],
  cuts: Cuts,
  evidence: Evidence,
): Line | undefined {
  const { reflog, startedOn } = line.branch;
  const commands = reflog.map(({ message }) => parseTag(message)?.command);
  const wasMoved =
    commands.some((command) => command === "move" || command === "reorder" || command === "adopt") ||
    reflog.some((entry) => isReset(entry) || /^rebase\b/.test(entry.message));
  if (wasMoved || !line.hasWholePast || line.isTrunk) return undefined;
  const [first] = reflog;
  const start = first && line.isMaking(first) ? evidence.commit(first.to)?.parents[0] : first?.to;
  const others = siblings.filter(
    (each) =>
      each !== line &&
      !each.isTrunk &&
      start &&
      each.past.tips.has(start) &&
      each.base === line.base &&
      !isMergedByAncestry(each, evidence),
  );
  const named = others.find((each) => each.name === startedOn && (each.isCreatedByUs || line.isCreatedByUs));
  const commit = named || others.length === 0 ? undefined : evidence.commit(start);
  const maker = commit && line.indexOf(commit) < 0 ? cuts.owners.of(commit, line) : undefined;
  return named ?? others.find((each) => each === maker && commit && each.indexOf(commit) < 0);
}
