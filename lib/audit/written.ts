import { type Span, spanOf } from "../git/history/diffs.ts";
import { mergeCommits, scratchCommit } from "../git/objects/merge-tree.ts";
import { spanOfEdit } from "../git/proof/edits.ts";
import { type Picks, proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { type StepClaim, sourcesOf, type Target } from "./claims.ts";
import { isSameMerge } from "./merges.ts";

type Results = readonly (CommitId | undefined)[];

/** The replay may have followed a rename or used a merge driver, so Git has the last word on what does not hold plainly. */
export async function holdAsPicked(repo: Repository, all: readonly Picks[]): Promise<boolean[]> {
  const prover = proverOf(repo);
  const answers = await prover.hold(all);
  for (const [index, picks] of all.entries()) answers[index] ||= await prover.byTrees(picks, "guarded");
  return answers;
}

export async function changesOf({ reader }: Repository, commits: readonly CommitId[]): Promise<Span[]> {
  return (await Promise.all(commits.map(reader.commit))).map(spanOf);
}

/** The first step whose commit does not hold what Git's merge makes of its sources, on the parents that it names. */
export async function findMiswritten(
  repo: Repository,
  steps: readonly StepClaim[],
  results: Results,
): Promise<StepClaim | undefined> {
  const checks = await Promise.all(steps.map((step, index) => checkFor(repo, step, results[index], results)));
  const picks = checks.filter((check) => typeof check !== "boolean");
  const holds = await holdAsPicked(repo, picks);
  const wrong = new Set<(typeof checks)[number]>([false, ...picks.filter((_, index) => !holds[index])]);
  return steps[checks.findIndex((check) => wrong.has(check))];
}

/** A verdict, or the picks that have to hold. */
async function checkFor(
  repo: Repository,
  step: StepClaim,
  result: CommitId | undefined,
  results: Results,
): Promise<Picks | boolean> {
  if (!result) return true;
  const parents = parentsOf(step, results);
  const [onto, other] = parents;
  if (!onto || parents.includes(undefined)) return false;
  if (step.dissolves) return result === onto;
  const written = await repo.reader.commit(result);
  const cameToNothing = result === onto && !other;
  if (!cameToNothing && written.parents.join() !== parents.join()) return false;
  if (step.tree) return written.tree === step.tree;
  if (other && step.merging?.base) return { onto, changes: [{ from: step.merging.base, to: other }], result };
  if (other && step.merging) {
    const { tree, conflicts } = await mergeCommits(repo, onto, other);
    return !conflicts && tree === written.tree;
  }
  const source = await repo.reader.commit(step.source ?? step.commit);
  if (other) return isSameMerge(repo, source, written);
  const change = step.against
    ? await spanOfEdit(repo, { from: step.against, to: source.oid })
    : spanOf(source);
  const edits = await Promise.all((step.edits ?? []).map((edit) => spanOfEdit(repo, edit)));
  return { onto, changes: [change, ...edits, ...(await changesOf(repo, step.fixups ?? []))], result };
}

function parentsOf({ onto, merges = [] }: StepClaim, results: Results): (CommitId | undefined)[] {
  return [onto, ...merges].map((target) => resolve(target, results));
}

export function resolve(target: Target | undefined, results: Results): CommitId | undefined {
  return typeof target === "number" ? results[target] : target;
}

/** After a conflict Git's own rebase makes the picks. A stand-in for each shows where it will lie. */
export async function withStandIns(
  repo: Repository,
  steps: readonly StepClaim[],
  results: Results,
): Promise<CommitId[]> {
  const all: CommitId[] = [];
  for (const [index, step] of steps.entries()) {
    const parents = parentsOf(step, all) as CommitId[];
    const treeOf = () => repo.objects.treeOf(sourcesOf(step)[0] ?? step.commit);
    all.push(
      results[index] ??
        (step.dissolves ? (parents[0] as CommitId) : scratchCommit(repo, await treeOf(), ...parents)),
    );
  }
  return all;
}
