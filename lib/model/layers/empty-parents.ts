import type { Evidence } from "../evidence.ts";
import { isReset, parseTag } from "../refs/reflog.ts";
import { isMergedByAncestry } from "../roles/bookmarks.ts";
import type { Cuts } from "./cuts.ts";
import type { LocalBranch } from "./local-branch.ts";

/**
 * The layer that a branch was stacked on, where commits cannot show it since that layer was empty at some time.
 * `siblings` are the branches that commits put beside it. The link lasts until the user moves the branch.
 */
export function emptyParentOf(
  local: LocalBranch,
  siblings: readonly LocalBranch[],
  cuts: Cuts,
  evidence: Evidence,
): LocalBranch | undefined {
  const { reflog, startedOn } = local.branch;
  const commands = reflog.map(({ message }) => parseTag(message)?.command);
  const wasMoved =
    commands.some((command) => command === "move" || command === "reorder" || command === "adopt") ||
    reflog.some((entry) => isReset(entry) || /^rebase\b/.test(entry.message));
  if (wasMoved || !local.hasWholeReflog || local.isTrunk) return undefined;
  const [first] = reflog;
  const start = first && local.isMaking(first) ? evidence.commit(first.to)?.parents[0] : first?.to;
  const others = siblings.filter(
    (each) =>
      each !== local &&
      !each.isTrunk &&
      start &&
      each.history.tips.has(start) &&
      !isMergedByAncestry(each, evidence),
  );
  const named = others.find((each) => each.name === startedOn && (each.isCreatedByUs || local.isCreatedByUs));
  const commit = named || others.length === 0 ? undefined : evidence.commit(start);
  const maker = commit && local.indexOf(commit) < 0 ? cuts.owners.of(commit, local) : undefined;
  return named ?? others.find((each) => each === maker && commit && each.indexOf(commit) < 0);
}
