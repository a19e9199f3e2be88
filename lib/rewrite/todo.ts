import type { ObjectStore } from "../git/objects/object-store.ts";
import { updateCommand, updateRefArgs } from "../git/refs/refs.ts";
import type { IndexMarks } from "../git/worktree/index-marks.ts";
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
  readonly marks?: IndexMarks;
}

/** The rest of a plan in the language of `git rebase -i`. `sources` has the commit to pick for each step. */
export async function writeTodo(
  objects: ObjectStore,
  plan: Plan,
  { results }: Replayed,
  sources: ReadonlyMap<number, CommitId>,
  ending: Ending,
): Promise<string> {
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
    const commands = [command, ...fixups.map((fixup) => `fixup ${fixup}`)];
    lines.push(
      ...commands.map((each) => `${each} ${subject.replace(/\p{Cc}/gu, " ")}`),
      `label git-stack-${index}`,
    );
    position = nameOf(index);
  }
  if (position !== nameOf(ending.target)) lines.push(reset(ending.target));

  // Not `update-ref` lines: they move branches one by one, cannot delete one, and leave nothing for undo to read.
  const updates = plan.moves.map(({ branch, from, to }) =>
    updateCommand({ ref: `refs/heads/${branch}`, from, to: to === undefined ? undefined : nameOf(to) }),
  );
  const git = (...args: string[]) => ["git", ...args].map(shellQuote).join(" ");
  const stateFile = (name: string) => `"$(git rev-parse --git-path rebase-merge/${name})"`;
  // Lists go through blobs, since a command line has room for only so much.
  const list = objects.write("blob", Buffer.from(["start", ...updates, "commit", ""].join("\n")));
  const marks = ending.marks && objects.write("blob", Buffer.from(JSON.stringify(ending.marks)));
  await objects.publish([list, ...(marks ? [marks] : [])]);
  const last = [
    ...(marks ? [`: index-marks ${marks}`] : []),
    `updates=$(${git("cat-file", "blob", list)})`,
    `printf '%s\\n' "$updates" | ${git(...updateRefArgs(ending.reflogMessage))}`,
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
  return [...lines, `exec ${last.join(" && ")}`, ""].join("\n");
}
