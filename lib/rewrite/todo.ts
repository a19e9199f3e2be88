import { updateCommand, updateRefArgs } from "../git/refs/refs.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Plan, Target } from "../plan/plan.ts";
import { shellQuote } from "../text/shell-quote.ts";
import type { Replayed } from "./replay.ts";

export interface Ending {
  /** Where HEAD ends. */
  readonly target: Target;
  readonly branch?: string;
  readonly reflogMessage: string;
  /** Replaces the stash that Git made at the start: another commit, or none. */
  readonly stash?: CommitId | null;
}

/** Keeps each shell command well under the system's limit on its length. */
const UPDATES_PER_LINE = 400;

/** The rest of a plan in the language of `git rebase -i`. `sources` has the commit to pick for each step. */
export function writeTodo(
  plan: Plan,
  { results }: Replayed,
  sources: ReadonlyMap<number, CommitId>,
  ending: Ending,
): string {
  const nameOf = (target: Target): string => {
    if (typeof target === "string") return target;
    const step = plan.steps[target];
    return results[target] ?? (step?.dissolves ? nameOf(step.onto) : `refs/rewritten/git-stack-${target}`);
  };
  const labelOf = (target: Target) => nameOf(target).replace("refs/rewritten/", "");
  const reset = (target: Target) => `reset ${labelOf(target)}`;

  const lines: string[] = [];
  let position: string | undefined;
  for (const [index, source] of sources) {
    const {
      onto,
      subject,
      fixups = [],
      stops,
      merges: [other] = [],
    } = plan.steps[index] as Plan["steps"][number];
    if (position !== undefined && position !== nameOf(onto)) lines.push(reset(onto));
    const command =
      other === undefined ? `${stops ? "edit" : "pick"} ${source}` : `merge -C ${source} ${labelOf(other)} #`;
    lines.push(`${command} ${subject.replace(/\p{Cc}/gu, " ")}`);
    lines.push(...fixups.map((fixup) => `fixup ${fixup}`), `label git-stack-${index}`);
    position = nameOf(index);
  }
  if (position !== nameOf(ending.target)) lines.push(reset(ending.target));

  // Not `update-ref` lines: they move branches one by one, cannot delete one, and leave nothing for undo to read.
  const updates = plan.moves.map(({ branch, from, to }) =>
    updateCommand({ ref: `refs/heads/${branch}`, from, to: to === undefined ? undefined : nameOf(to) }),
  );
  const git = (...args: string[]) => ["git", ...args].map(shellQuote).join(" ");
  const stateFile = (name: string) => `"$(git rev-parse --git-path rebase-merge/${name})"`;
  const transactions: string[] = [];
  for (let start = 0; start < updates.length; start += UPDATES_PER_LINE) {
    const words = updates.slice(start, start + UPDATES_PER_LINE).map(shellQuote);
    transactions.push(`printf '%s\\n' ${words.join(" ")} | ${git(...updateRefArgs(ending.reflogMessage))}`);
  }
  const last = [
    ...transactions.splice(-1),
    // The branch has been moved already, so Git must not move it again as it finishes.
    `echo detached HEAD >${stateFile("head-name")}`,
    ...(ending.stash === undefined
      ? []
      : [
          ending.stash
            ? `echo ${ending.stash} >${stateFile("autostash")}`
            : `rm -f ${stateFile("autostash")}`,
        ]),
    ...(ending.branch
      ? [git("symbolic-ref", "-m", ending.reflogMessage, "HEAD", `refs/heads/${ending.branch}`)]
      : []),
  ];
  return [...lines, ...[...transactions, last.join(" && ")].map((command) => `exec ${command}`), ""].join(
    "\n",
  );
}
