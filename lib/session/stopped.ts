import type { Outcome } from "../git/git.ts";
import { listRefs, refsUnder } from "../git/refs/refs.ts";
import { conflictedFiles, type Rebase, readRebase } from "../git/worktree/rebase-state.ts";
import { short } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import type { Session } from "./session.ts";

const GO_ON = "`git stack continue --skip` leaves this patch out; `git stack abort` puts everything back.";

export function conflictError({ done }: Rebase, files: readonly string[]): StackError {
  const { argument: commit = "", rest: subject = "" } = done.at(-1) ?? {};
  return new StackError(
    "conflict",
    [`Stopped at a conflict in ${short(commit)} "${subject}":`, ...files.map((file) => `  ${file}`)].join(
      "\n",
    ),
    ["Resolve it, stage the files with `git add`, then run `git stack continue`.", GO_ON],
    { conflict: { commit, subject, files } },
  );
}

/** Lets Git's sequencer run, and reports the branches that it moved or else why it stopped. */
export async function reportStop(session: Session, run: () => Promise<Outcome>): Promise<void> {
  const { repo } = session;
  const branches = async () => refsUnder(await listRefs(repo.git, ["refs/heads"]), "refs/heads/");
  const before = await branches();
  const { status, stderr } = await run();
  const rebase = readRebase(repo);
  const files = await conflictedFiles(repo);
  if (!rebase) {
    const after = await branches();
    for (const name of new Set([...before.keys(), ...after.keys()])) {
      const [from = null, to = null] = [before.get(name), after.get(name)];
      if (from !== to) session.report.branches.push({ name, from, to });
    }
    if (files.length > 0)
      session.note(
        `Your uncommitted changes conflict with the result in ${files.join(", ")}. They are also in \`git stash list\`.`,
      );
    return;
  }
  if (files.length > 0) throw conflictError(rebase, files);
  if (status === 0) {
    session.note(
      `Stopped at "${rebase.done.at(-1)?.rest}". Make your changes and stage them, then run \`git stack continue\`.`,
    );
    return;
  }
  const said = stderr
    .replace(/^(hint:|Executing:|warning: execution failed|Rebasing \().*[\r\n]/gm, "")
    .trim();
  const resolved = /using previous resolution/.test(said);
  throw new StackError(resolved ? "conflict" : "failed", `Git's rebase stopped: ${said}`, [
    `${resolved ? "Check the result" : "Mend that"}, then run \`git stack continue\`.`,
    GO_ON,
  ]);
}
