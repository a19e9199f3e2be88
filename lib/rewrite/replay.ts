import type { Signing } from "../git/objects/commit-writer.ts";
import { CommitWriter } from "../git/objects/commit-writer.ts";
import { type Merged, mergeCommits, titledCommit } from "../git/objects/merge-tree.ts";
import { spanOfEdit } from "../git/proof/edits.ts";
import type { Repository } from "../git/repository.ts";
import { type CommitId, short, type TreeId } from "../model/commits/ids.ts";
import type { Plan, Step, Target } from "../plan/plan.ts";
import { Picker } from "./picker.ts";
import { remerge } from "./remerge.ts";

export interface Stop {
  readonly step: number;
  /** Absent where the step asked to stop. */
  readonly conflicts?: readonly string[];
}

export interface Replayed {
  /** Each step's commit; the commit below if the step came to nothing; nothing at or above a stop. */
  readonly results: readonly (CommitId | undefined)[];
  /** The first on each line. */
  readonly stops: readonly Stop[];
}

export interface ReplayOptions {
  readonly signing?: Signing;
  readonly twins?: Plan["twins"];
  readonly onStep?: (done: number) => void;
}

export function resolveTarget(target: Target, results: Replayed["results"]): CommitId | undefined {
  return typeof target === "number" ? results[target] : target;
}

/** Writes the steps' commits, unpublished. A conflict holds up only the steps that build on it. */
export async function replay(
  repo: Repository,
  steps: readonly Step[],
  options: ReplayOptions,
): Promise<Replayed> {
  const picker = new Picker(repo);
  const writer = new CommitWriter(repo, options.signing, options.twins);
  if (steps.length > 0) writer.prepare();
  const picks: { commit: CommitId; base: CommitId; stack: number }[] = [];
  for (const { commit, source, onto } of steps) {
    const below = typeof onto === "number" ? picks[onto] : undefined;
    picks.push({ base: onto as CommitId, stack: picks.length, ...below, commit: source ?? commit });
  }
  await picker.prepare(picks);

  const results: (CommitId | undefined)[] = [];
  const stops: Stop[] = [];
  for (const [index, step] of steps.entries()) {
    options.onStep?.(index);
    const parents = [step.onto, ...(step.merges ?? [])].map((target) => resolveTarget(target, results));
    const outcome =
      parents.includes(undefined) || step.stops ? undefined : await write(step, parents as CommitId[]);
    if (typeof outcome === "string") {
      results.push(outcome);
      continue;
    }
    if (!parents.includes(undefined)) stops.push({ step: index, conflicts: outcome });
    results.push(undefined);
  }
  return { results, stops };

  async function write(step: Step, parents: CommitId[]): Promise<CommitId | readonly string[]> {
    const onto = parents[0] as CommitId;
    if (step.dissolves) return onto;
    if (step.merging) return merge(step, onto, parents[1] as CommitId);
    const [source, start] = await Promise.all([
      repo.reader.commit(step.source ?? step.commit),
      picker.treeOf(onto),
    ]);
    const base = await mergeBaseOf(repo, picker, step);
    let merged: Merged = step.tree
      ? { tree: step.tree }
      : await (step.merges ? remerge(repo, picker, source, parents) : picker.merge(base, start, source.tree));
    for (const fixup of [...(await editsOf(repo, step)), ...(step.fixups ?? [])])
      if (!merged.conflicts) merged = await picker.pick(fixup, merged.tree);
    if (merged.conflicts) return merged.conflicts;
    // As in a rebase: a patch goes when its change is already there, but one that was empty or was emptied stays.
    const isAlreadyThere = merged.tree === start && !step.fixups && !step.tree && !step.merges;
    if (isAlreadyThere && (base !== source.tree || step.against || step.source)) return onto;
    return writer.rewrite(step.commit, { ...step, tree: merged.tree, parents });
  }

  async function merge(step: Step, ours: CommitId, theirs: CommitId): Promise<CommitId | readonly string[]> {
    const base = step.merging?.base;
    const trees = () => Promise.all([picker.treeOf(base), picker.treeOf(ours), picker.treeOf(theirs)]);
    const { tree, conflicts } = await (base
      ? picker.merge(...(await trees()))
      : mergeCommits(repo, ours, theirs));
    return conflicts ?? writer.rewrite(step.commit, { ...step, tree, parents: [ours, theirs] });
  }
}

/** A commit for each of a step's edits, to be folded in like a fixup. */
export function editsOf(repo: Repository, { edits = [] }: Step): Promise<CommitId[]> {
  const commits = edits.map(async (edit) => {
    const { from, to } = await spanOfEdit(repo, edit);
    const title = edit.to ? `The edit in ${short(edit.to)}` : `The drop of ${short(edit.from)}`;
    return titledCommit(repo, title, await repo.objects.treeOf(to), [from]);
  });
  return Promise.all(commits);
}

/** The tree that a step's change is measured from. */
export async function mergeBaseOf(repo: Repository, picker: Picker, step: Step): Promise<TreeId> {
  const parent = await picker.treeOf((await repo.reader.commit(step.source ?? step.commit)).parents[0]);
  if (!step.against) return parent;
  const landed = await picker.pick(step.against, parent);
  return landed.conflicts ? picker.treeOf(step.against) : landed.tree;
}
