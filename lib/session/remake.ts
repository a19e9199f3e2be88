import type { Combination } from "../model/combination.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import type { Graph } from "../model/graph.ts";
import { partsOf } from "../model/queries.ts";
import type { Plan } from "../plan/plan.ts";
import type { Replayed } from "../rewrite/replay.ts";
import { shellQuote } from "../text/shell-quote.ts";
import type { Session } from "./session.ts";

/** The one at HEAD follows every command. Any other follows a `restack` or a `sync` that moves one of its parts. */
export function combinationsToRemake(
  { command }: Session,
  graph: Graph,
  plan: Plan,
  isHeld: (branch: string) => boolean,
): Combination[] {
  const moved = new Set(plan.moves.map(({ branch }) => branch));
  const isRestack = /^(restack|sync|land|continue)$/.test(command);
  // These put every branch where it was, themselves.
  if (/^(undo|redo)$/.test(command)) return [];
  return graph.combinations.filter((each) => {
    if (moved.has(each.name) || isHeld(each.name) || plan.leaves?.includes(each.name)) return false;
    const isTouched = partsOf(graph, each).some(({ localBranch }) => moved.has(localBranch));
    return each.name === graph.head.branch ? isTouched || isRestack : isTouched && isRestack;
  });
}

/**
 * Git's sequencer cannot replay a resolution. So a combination waits while its parts conflict, and one at HEAD whose
 * own merge conflicts is merged anew. Gives the plan to try instead, if there is a need.
 */
export function aroundConflicts(
  { note }: Session,
  graph: Graph,
  given: Plan,
  { moves, remade = [] }: Plan,
  { results, stops }: Replayed,
): Plan | undefined {
  const stuck = moves
    .filter(
      ({ branch, to }) =>
        remade.includes(branch) && !given.remade?.includes(branch) && typeof to === "number" && !results[to],
    )
    .map(({ branch }) => branch);
  const isInAPart = stops.some(({ step }) => step < given.steps.length);
  const left = stuck.filter((name) => isInAPart || name !== graph.head.branch);
  for (const name of left.filter((each) => each !== graph.head.branch))
    note(
      `Left ${name} as it is, for a conflict. Run \`git stack restack\` after \`git switch ${shellQuote(name)}\`.`,
    );
  if (left.length > 0) return { ...given, leaves: [...(given.leaves ?? []), ...left] };
  return stuck.length > 0 && !given.mergesAnew ? { ...given, mergesAnew: true } : undefined;
}

/** Names each of these merges that has something which Git would not have put there. */
export async function editsLeftIn({ repo }: Session, merges: readonly CommitId[]): Promise<string[]> {
  const notes: string[] = [];
  for (const merge of merges) {
    const files = await repo.git.bytes([
      "log",
      "-1",
      "--remerge-diff",
      "--no-show-signature",
      "--format=",
      "--name-only",
      merge,
    ]);
    if (files.toString().trim() !== "")
      notes.push(
        `What was changed by hand in the merge ${short(merge)} goes with it. \`git show --remerge-diff ${short(merge)}\` shows that, and \`git stack undo\` brings it back.`,
      );
  }
  return notes;
}
