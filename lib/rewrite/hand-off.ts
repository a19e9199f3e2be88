import { copyNotes, type Rewrite } from "../git/hooks.ts";
import { CommitWriter } from "../git/objects/commit-writer.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import { startRebase } from "../git/worktree/sequencer.ts";
import { stagedTree, workingTree } from "../git/worktree/working-files.ts";
import type { CommitId, TreeId } from "../model/commits/ids.ts";
import type { Plan, Step } from "../plan/plan.ts";
import { Picker } from "./picker.ts";
import { mergeBaseOf, type Replayed, resolveTarget } from "./replay.ts";
import { type Ending, writeTodo } from "./todo.ts";

/** Gives the steps that need a person to Git's own sequencer. No branch moves until its last line runs. */
export async function handOff(
  repo: Repository,
  plan: Plan,
  replayed: Replayed,
  ending: Ending,
  done: readonly Rewrite[],
) {
  const picker = new Picker(repo);
  const writer = new CommitWriter(repo, false);
  const sources = new Map<number, CommitId>();
  for (const [index, step] of plan.steps.entries()) {
    if (replayed.results[index] || step.dissolves) continue;
    const { tree, parents, message } = await picker.commit(step.source ?? step.commit);
    const isAsItWas = !step.against && !step.source && !step.isNew && (step.message ?? message) === message;
    const base = step.against ? [scratchCommit(repo, await mergeBaseOf(picker, step))] : parents;
    sources.set(
      index,
      isAsItWas ? step.commit : await writer.rewrite(step.commit, { ...step, tree, parents: base }),
    );
  }
  const stash = plan.consumes && (await stashOfTheRest(repo, plan.consumes));
  const steps = [...sources.keys()].map((index) => plan.steps[index] as Step);
  const needed = [
    ...replayed.results,
    ...sources.values(),
    ...steps.flatMap((step) => step.fixups ?? []),
    stash,
    plan.consumes,
  ];
  await repo.objects.publish(needed.filter((oid) => typeof oid === "string"));

  const copies = [...sources].map(([index, source]) => [(plan.steps[index] as Step).commit, source] as const);
  await copyNotes(
    repo,
    copies.filter(([from, to]) => from !== to),
  );
  const onto = resolveTarget((steps[0] as Step).onto, replayed.results) as CommitId;
  return startRebase(repo, onto, writeTodo(plan, replayed, sources, { ...ending, stash }), done);
}

/** A stash of the uncommitted changes that the plan does not take, so that only those come back at the end. */
async function stashOfTheRest(repo: Repository, consumed: TreeId): Promise<CommitId | null> {
  const [staged, { tree: working }] = [await stagedTree(repo), await workingTree(repo)];
  if (working === consumed) return null;
  const base = scratchCommit(repo, consumed);
  return scratchCommit(repo, working, base, scratchCommit(repo, staged, base));
}
