import type { Repository } from "../git/repository.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import type { Graph } from "../model/graph.ts";
import { StackError } from "../model/stack-error.ts";
import { layerOfStep } from "../plan/hold-back.ts";
import type { Plan } from "../plan/plan.ts";
import type { Replayed } from "../rewrite/replay.ts";
import { shellQuote } from "../text/shell-quote.ts";

/** Git's sequencer can take over at any stop, but it cannot recreate a merge with its resolution. */
export async function requireNoMergeInTheWay(
  { git }: Repository,
  graph: Graph,
  plan: Plan,
  { results }: Replayed,
): Promise<void> {
  const merge = plan.steps.find(
    (step, index) => !results[index] && step.merges && !step.dissolves && !step.merging,
  );
  if (!merge) return;
  const layer = layerOfStep(graph, plan, plan.steps.indexOf(merge));
  const branch = layer?.localBranch ?? "HEAD";
  const trunk = layer?.trunk ?? graph.trunks[0];
  // On any older commit, a rebase would copy what has been merged in from trunk.
  const base = await git.optional(["merge-base", trunk.oid, layer ? `refs/heads/${branch}` : branch]);
  const onto = short((base ?? trunk.oid) as CommitId);
  throw new StackError(
    "refused",
    `The merge ${short(merge.commit)} "${merge.subject}" cannot be recreated without resolving conflicts.`,
    [
      `Nothing was changed. Put the commits of ${branch} in one line with \`git rebase --no-rebase-merges ${onto} ${shellQuote(branch)}\`, then run the command again.`,
    ],
  );
}
