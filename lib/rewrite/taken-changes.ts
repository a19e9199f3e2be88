import { diffTrees } from "../git/objects/diff-trees.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import { recordAt } from "../git/objects/raw-tree.ts";
import type { Repository } from "../git/repository.ts";
import { type CommitId, type TreeId, toText } from "../model/commits/ids.ts";
import type { Plan, Target } from "../plan/plan.ts";
import { withPathsFrom } from "./partial-tree.ts";
import { Picker } from "./picker.ts";

/** The uncommitted changes that a plan takes. A todo carries this, so that `continue` can look after them. */
export interface Taken {
  /** The changes, as a commit on the HEAD that they were made on. */
  readonly commit: CommitId;
  /** `edit` only brings them along to its stop. */
  readonly into: "patches" | "stop";
  /** The commit that the todo picks, where they make a patch of their own. */
  readonly newPatch?: CommitId;
  /** The branch that gets them, where the patch is not under HEAD. */
  readonly away?: { readonly branch: string; readonly from?: CommitId };
}

/** What of the taken changes is not in the result. */
export interface Shortfall {
  /** HEAD's new tree with the changes to the files in `restaged`. */
  readonly tree: TreeId;
  readonly restaged: readonly string[];
  /** The result has other changes to the same lines of these. */
  readonly clashing: readonly string[];
}

/** `head` is where HEAD is, and `target` where it ends. */
export function takenBy(repo: Repository, plan: Plan, head: CommitId, target: Target): Taken | undefined {
  const { consumes, steps, moves } = plan;
  if (!consumes) return undefined;
  const commit = scratchCommit(repo, consumes, head);
  // A redo has its commits already.
  if (steps.length === 0) return { commit, into: "patches", away: target === head ? moves[0] : undefined };
  const taker = steps.findLastIndex(({ fixups, isNew }) => fixups || isNew);
  if (taker < 0) return { commit, into: "stop" };
  const holds = (tip: Target | undefined): boolean =>
    typeof tip === "number" &&
    (tip === taker || [steps[tip]?.onto, ...(steps[tip]?.merges ?? [])].some(holds));
  const [nearest] = holds(target)
    ? []
    : moves.filter(({ to }) => holds(to)).sort((a, b) => Number(a.to) - Number(b.to));
  return { commit, into: "patches", away: nearest && { branch: nearest.branch, from: nearest.from } };
}

/** `head` is HEAD's new commit, and `holder` that of the branch that was to get the changes. */
export async function shortfallOf(
  repo: Repository,
  { commit, away }: Taken,
  head: CommitId,
  holder = head,
): Promise<Shortfall> {
  const { objects } = repo;
  const picker = new Picker(repo);
  const { tree: wanted, parents } = await repo.reader.commit(commit);
  const treeOf = (oid: CommitId | undefined) => picker.treeOf(oid);
  const [base, now, after] = await Promise.all([treeOf(parents[0]), treeOf(head), treeOf(holder)]);
  if (after === wanted && !away) return { tree: now, restaged: [], clashing: [] };
  const differing = async (from: TreeId, to: TreeId) =>
    (await diffTrees(objects, from, to)).map(({ path }) => toText(path));

  const there = await picker.merge(base, after, wanted);
  const reworked = there.conflicts ?? [];
  const missing = new Set((await differing(after, there.tree)).filter((path) => !reworked.includes(path)));
  if (away) {
    // A change can come to nothing there, as when it removes what only HEAD has.
    const changed = await differing(await treeOf(away.from), after);
    for (const { path, before, after: edited } of await diffTrees(objects, base, wanted)) {
      const name = toText(path);
      const isRenamed =
        before && edited && !reworked.includes(name) && !(await recordAt(objects, after, path));
      if (!changed.includes(name) && !isRenamed) missing.add(name);
    }
  }
  const here = away && missing.size > 0 ? await picker.merge(base, now, wanted) : there;
  const restaged = [...missing].filter((path) => !here.conflicts?.includes(path));
  return {
    tree: restaged.length > 0 ? await withPathsFrom(repo, now, here.tree, restaged) : now,
    restaged,
    clashing: [...new Set([...reworked, ...missing])].filter((path) => !restaged.includes(path)),
  };
}
