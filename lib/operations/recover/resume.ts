import type { Outcome } from "../../git/git.ts";
import { signingIn } from "../../git/objects/commit-writer.ts";
import type { Rebase } from "../../git/worktree/rebase-state.ts";
import {
  conflictedFiles,
  filesWithMarkers,
  readRebase,
  requireIdle,
} from "../../git/worktree/rebase-state.ts";
import { abortRebase, commitResolution, continueRebase } from "../../git/worktree/sequencer.ts";
import { withIndexCopy } from "../../git/worktree/working-files.ts";
import { StackError } from "../../model/stack-error.ts";
import { pickAhead } from "../../rewrite/pick-ahead.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { conflictError, reportStop, withSubmodules } from "../../session/stopped.ts";

async function nothingStopped(session: Session): Promise<Report> {
  await requireIdle(session.repo);
  session.note("No rebase is in progress.");
  return session.report;
}

export interface ResumeOptions {
  readonly skip?: boolean;
  /** First stage all changes to tracked files. */
  readonly all?: boolean;
  readonly allowMarkers?: boolean;
}

/** Stages what was asked for, and checks that it is fit to commit. A refusal or a dry run leaves the index alone. */
async function requireResolved(
  { repo, dryRun }: Session,
  rebase: Rebase,
  { all, allowMarkers }: ResumeOptions,
) {
  const staged = all ? { ...repo, git: withIndexCopy(repo) } : repo;
  if (all) await staged.git.bytes(["add", "--update"]);
  const files = await conflictedFiles(staged);
  if (files.length > 0) throw await conflictError(repo, rebase, files);
  if (
    (await staged.git.optional(["diff", "--quiet", "--no-ext-diff", "--ignore-submodules"])) === undefined
  ) {
    throw new StackError("refused", "Some changes are not staged, and the rebase cannot go on over them.", [
      "Take them along with `git stack continue -a`, or set them aside with `git stash --keep-index`.",
    ]);
  }
  const marked = allowMarkers ? [] : await filesWithMarkers(staged);
  if (marked.length > 0) throw await conflictError(repo, rebase, marked, true);
  if (all && !dryRun) await repo.git.bytes(["add", "--update"]);
}

async function goOn(session: Session, rebase: Rebase, skip: boolean): Promise<Outcome> {
  const { repo } = session;
  if (!skip) await commitResolution(repo, rebase);
  const onStep = (done: number) => session.progress(`Writing commit ${done + 1}`);
  await pickAhead(repo, rebase, { signing: signingIn(session), onStep });
  session.progress("Finishing the rebase");
  return continueRebase(repo, rebase, skip, session.prompts !== undefined);
}

export async function resume(session: Session, options: ResumeOptions): Promise<Report> {
  const { repo, report } = session;
  const { skip = false } = options;
  const rebase = readRebase(repo);
  if (!rebase) return nothingStopped(session);
  if (!skip) await requireResolved(session, rebase, options);
  if (session.dryRun) session.note(`Would ${skip ? "skip this patch and " : ""}go on with the rebase.`);
  else await reportStop(session, () => goOn(session, rebase, skip));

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
  if (!session.dryRun) await withSubmodules(session, () => abortRebase(session.repo, rebase));
  session.note(
    session.dryRun ? "Would give up the rebase." : "Gave up the rebase. The branches are as they were.",
  );
  return session.report;
}
