import type { Repository } from "../git/repository.ts";
import type { Rebase, TodoLine } from "../git/worktree/rebase-state.ts";
import { recordProgress } from "../git/worktree/todo-progress.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Step } from "../plan/plan.ts";
import { type ReplayOptions, replay } from "./replay.ts";

/** Below this, Git's own picks cost less than setting them up here. */
const FEWEST_PICKS = 3;

/**
 * After a stop in a todo of ours, makes the picks that come next in memory, as far as they are clean. Git picks one
 * by one through the working files, and is left with what needs a person. Returns the picks that came to nothing.
 */
export async function pickAhead(
  repo: Repository,
  { done, todo, isEditing }: Rebase,
  options: ReplayOptions,
  audit: (steps: readonly Step[], results: readonly CommitId[]) => Promise<void>,
): Promise<Step[]> {
  // After any other line, Git has yet to commit.
  if (!isEditing && done.at(-1)?.command !== "pick") return [];
  const labelAt = (index: number) => {
    const { command, argument = "" } = todo[index] ?? {};
    return command === "label" && /^git-stack-\d+$/.test(argument) ? argument : undefined;
  };
  const isPickAt = (index: number) =>
    todo[index]?.command === "pick" && /^[0-9a-f]+$/.test(todo[index].argument) && labelAt(index + 1);
  // The first line labels the commit that was stopped at, and is left to Git.
  const picks: TodoLine[] = [];
  for (let index = 1; labelAt(0) && isPickAt(index); index += 2) picks.push(todo[index] as TodoLine);
  if (picks.length < FEWEST_PICKS) return [];

  const names = ["HEAD", ...picks.map(({ argument }) => argument), ""].join("\n");
  const found = await repo.git.lines(["cat-file", "--batch-check=%(objectname) %(objecttype)"], names);
  // Someone has edited the todo, and Git says best what is wrong with it.
  if (!found.every((line) => line.endsWith(" commit"))) return [];
  const [head, ...commits] = found.map((line) => line.split(" ")[0] as CommitId);
  // Nothing was changed at the stop, and Git keeps the commits as they are.
  if ((await repo.reader.commit(commits[0] as CommitId)).parents[0] === head) return [];
  const steps = commits.map(
    (commit, index): Step => ({
      commit,
      subject: picks[index]?.rest ?? "",
      onto: index === 0 ? (head as CommitId) : index - 1,
    }),
  );
  const made = (await replay(repo, steps, options)).results.filter((oid) => oid !== undefined);
  if (made.length === 0) return [];
  await audit(steps, made);
  await repo.objects.publish(made);
  await recordProgress(repo, {
    kept: 1,
    count: 2 * made.length,
    labels: new Map(made.map((oid, index) => [labelAt(2 * index + 2) as string, oid])),
    rewrites: made.map((oid, index) => [commits[index] as CommitId, oid]),
    head: made.at(-1) as CommitId,
  });
  return steps.filter((_, index) => index < made.length && made[index] === (made[index - 1] ?? head));
}
