import { conflictedFiles, readRebase, requireIdle } from "../../git/worktree/rebase-state.ts";
import { abortRebase, continueRebase } from "../../git/worktree/sequencer.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { conflictError, reportStop } from "../../session/stopped.ts";

function nothingStopped(session: Session): Report {
  requireIdle(session.repo);
  session.note("No rebase is in progress.");
  return session.report;
}

export async function resume(session: Session, { skip = false }: { skip?: boolean }): Promise<Report> {
  const { repo, report } = session;
  const rebase = readRebase(repo);
  if (!rebase) return nothingStopped(session);
  const files = await conflictedFiles(repo);
  if (files.length > 0 && !skip) throw conflictError(rebase, files);
  if (
    !skip &&
    (await repo.git.optional(["diff", "--quiet", "--no-ext-diff", "--ignore-submodules"])) === undefined
  ) {
    throw new StackError("refused", "Some changes are not staged, and the rebase cannot go on over them.", [
      "Stage them with `git add --update`, or set them aside with `git stash --keep-index`.",
    ]);
  }
  if (session.dryRun) session.note(`Would ${skip ? "skip this patch and " : ""}go on with the rebase.`);
  else await reportStop(session, () => continueRebase(repo, rebase, skip, session.prompts !== undefined));

  const wanted = rebase.todo
    .map((line) => /'git-stack (submit|push|land) /.exec(line.rest)?.[1])
    .find(Boolean);
  if (wanted && !readRebase(repo))
    session.note(`Nothing has been pushed yet: run \`git stack ${wanted}\` again.`);
  return report;
}

export async function abort(session: Session): Promise<Report> {
  const rebase = readRebase(session.repo);
  if (!rebase) return nothingStopped(session);
  if (!session.dryRun) await abortRebase(session.repo, rebase);
  session.note(
    session.dryRun ? "Would give up the rebase." : "Gave up the rebase. The branches are as they were.",
  );
  return session.report;
}
