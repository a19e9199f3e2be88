import type { Outcome } from "../git/git.ts";
import { listRefs, refsUnder, resolveCommit } from "../git/refs/refs.ts";
import type { Repository } from "../git/repository.ts";
import { conflictedFiles, type Rebase, readRebase } from "../git/worktree/rebase-state.ts";
import { followSubmodules } from "../git/worktree/submodules.ts";
import { subjectOf } from "../model/commits/commit.ts";
import { short } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import type { Session } from "./session.ts";

const GO_ON = "`git stack continue --skip` leaves this patch out; `git stack abort` puts everything back.";

/** The patch that is being picked. A fixup is part of the pick before it. */
async function patchAtStop(repo: Repository, { done }: Rebase): Promise<{ commit: string; subject: string }> {
  const line = done.findLast(({ command }) => /^(p|pick|e|edit|r|reword|m|merge)$/.test(command));
  const oid = await resolveCommit(repo.git, line?.argument ?? "REBASE_HEAD");
  const subject = oid ? subjectOf(await repo.reader.commit(oid)) : line?.rest;
  return { commit: oid ?? line?.argument ?? "", subject: subject || "(no subject)" };
}

function whereEditsWent({ autostash }: Rebase): string[] {
  return autostash
    ? [`Your uncommitted changes are set aside in ${short(autostash)}, and come back when this ends.`]
    : [];
}

export async function conflictError(
  repo: Repository,
  rebase: Rebase,
  files: readonly string[],
  hasMarkers = false,
): Promise<StackError> {
  const { commit, subject } = await patchAtStop(repo, rebase);
  const [what, next] = hasMarkers
    ? [
        "Conflict markers are left in",
        "Remove them and stage the files. If they belong there, add `--allow-markers`.",
      ]
    : [
        "Stopped at a conflict in",
        "Resolve it, stage the files with `git add`, then run `git stack continue`.",
      ];
  return new StackError(
    "conflict",
    [`${what} ${short(commit)} "${subject}":`, ...files.map((file) => `  ${file}`)].join("\n"),
    [next, GO_ON, ...whereEditsWent(rebase)],
    { conflict: { commit, subject, files } },
  );
}

/** Runs something that moves HEAD, and takes the submodules along. */
export async function withSubmodules<Result>(
  { repo, note }: Session,
  run: () => Promise<Result>,
): Promise<Result> {
  const from = repo.config.flag("submodule.recurse") && (await resolveCommit(repo.git, "HEAD"));
  const result = await run();
  if (from) (await followSubmodules(repo, from)).forEach(note);
  return result;
}

/** Lets Git's sequencer run, and reports the branches that it moved or else why it stopped. */
export async function reportStop(session: Session, run: () => Promise<Outcome>): Promise<void> {
  const { repo } = session;
  const branches = async () => refsUnder(await listRefs(repo.git, ["refs/heads"]), "refs/heads/");
  const before = await branches();
  const { status, stderr } = await withSubmodules(session, run);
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
  if (files.length > 0) throw await conflictError(repo, rebase, files);
  if (status === 0) {
    session.note(
      `Stopped at "${(await patchAtStop(repo, rebase)).subject}". Make your changes and stage them, then run \`git stack continue\`.`,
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
    ...whereEditsWent(rebase),
  ]);
}
