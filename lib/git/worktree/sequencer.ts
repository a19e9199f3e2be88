import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import { failure, type Outcome } from "../git.ts";
import { formatRewrites, type Rewrite } from "../hooks.ts";
import { mergingWith } from "../objects/merge-drivers.ts";
import { mergeTrees } from "../objects/merge-tree.ts";
import type { Repository } from "../repository.ts";
import type { IndexMarks } from "./index-marks.ts";
import { clearMarks, restoreMarks } from "./index-marks.ts";
import { attachedTo, type Rebase, readRebase, STASH_SWAP } from "./rebase-state.ts";
import { whereUserIs } from "./working-files.ts";

const PLAIN_REBASE = ["rebase.missingCommitsCheck=ignore", "rebase.abbreviateCommands=false"];

async function rebase(repo: Repository, args: readonly string[], env = {}): Promise<Outcome> {
  const settings = PLAIN_REBASE.flatMap((setting) => ["-c", setting]);
  const outcome = await whereUserIs(repo)
    .with({ GIT_EDITOR: "true", ...mergingWith(repo, "guarded"), ...env })
    .attempt([...settings, "rebase", ...args]);
  if (outcome.status !== 0 && !readRebase(repo)) throw failure(["rebase"], outcome);
  return outcome;
}

/** In English, since Git tells only in words what it dropped. It goes on where our fixup has emptied a patch. */
async function runTodo(repo: Repository, args: readonly string[], env = {}): Promise<Outcome> {
  const outcome = await rebase(repo, args, { LANGUAGE: "en", ...env });
  const isEmptied = outcome.status !== 0 && /doing so would make\s+it empty/.test(outcome.stderr);
  const state = isEmptied ? readRebase(repo) : undefined;
  if (state?.done.at(-1)?.command !== "fixup" || !/'git-stack /.test(state.todo.at(-1)?.rest ?? ""))
    return outcome;
  const rest = await runTodo(repo, ["--continue"]);
  return { ...rest, stderr: [...(outcome.stderr.match(DROPPING) ?? []), rest.stderr].join("\n") };
}

/** How Git reports a pick that came to nothing. */
export const DROPPING = /dropping ([0-9a-f]{40,}) (.*) -- patch contents already upstream/g;

export interface Start {
  readonly onto: CommitId;
  readonly todo: string;
  /** What was rewritten before, for Git to report at the end. */
  readonly done: readonly Rewrite[];
  readonly signs: boolean;
  /** They are taken off for as long as the rebase lasts. The todo names them. */
  readonly marks: IndexMarks;
}

/** Starts `git rebase -i` with our todo. */
export async function startRebase(repo: Repository, { onto, todo, done, signs, marks }: Start) {
  const file = join(repo.objects.scratch, "todo");
  writeFileSync(file, todo);
  const fixed = ["--no-autosquash", "--no-update-refs", "--no-fork-point", "--no-verify", "--empty=drop"];
  const args = [
    "-i",
    "--autostash",
    "--reschedule-failed-exec",
    ...fixed,
    signs ? "--gpg-sign" : "--no-gpg-sign",
    "--onto",
    onto,
    "HEAD",
  ];
  await clearMarks(repo.git, marks);
  const outcome = await runTodo(repo, args, { GIT_SEQUENCE_EDITOR: `cp ${shellQuote(file)}` }).finally(
    () => readRebase(repo) || restoreMarks(repo.git, marks),
  );
  if (readRebase(repo) && done.length > 0)
    appendFileSync(join(repo.gitDir, "rebase-merge/rewritten-list"), formatRewrites(done));
  return outcome;
}

export async function continueRebase(
  repo: Repository,
  state: Rebase,
  skip: boolean,
  atTerminal: boolean,
): Promise<Outcome> {
  const args = [skip ? "--skip" : "--continue"];
  const outcome = await keepingStaged(repo, stashAtEnd(state), () =>
    atTerminal && mayAskForMessages(state) ? rebaseAtTerminal(repo, args) : runTodo(repo, args),
  );
  await markAgain(repo, state);
  return outcome;
}

export async function abortRebase(repo: Repository, state: Rebase): Promise<void> {
  const outcome = await keepingStaged(repo, state.autostash, () => rebase(repo, ["--abort"]));
  if (outcome.status !== 0) throw failure(["rebase"], outcome);
  await markAgain(repo, state);
}

async function markAgain(repo: Repository, state: Rebase): Promise<void> {
  const marks = !readRebase(repo) && (await attachedTo<IndexMarks>(repo, state, "index-marks"));
  if (marks) await restoreMarks(repo.git, marks);
}

function stashAtEnd({ autostash, todo }: Rebase): string | undefined {
  const swap = STASH_SWAP.exec(todo.at(-1)?.rest ?? "");
  return swap ? swap[1] : autostash;
}

/** A rebase that the user started may have messages for them to edit. */
function mayAskForMessages({ done, todo }: Rebase): boolean {
  return [...done.slice(-1), ...todo].some(({ command }) => /^(r|reword|s|squash)$/.test(command));
}

async function rebaseAtTerminal(repo: Repository, args: readonly string[]): Promise<Outcome> {
  return {
    status: await whereUserIs(repo)
      .with(mergingWith(repo, "guarded"))
      .interactive(["rebase", ...args]),
    stdout: Buffer.alloc(0),
    stderr: "",
  };
}

export async function isNothingStaged({ git }: Pick<Repository, "git">): Promise<boolean> {
  return (await git.optional(["diff-index", "--cached", "--quiet", "HEAD", "--"])) !== undefined;
}

/** Git would commit it too, but would strip lines that start with `#` from the message. */
export async function commitResolution(
  { git }: Repository,
  { done, isEditing, signOption }: Rebase,
): Promise<void> {
  if (await isNothingStaged({ git })) return;
  const verbatim = ["commit", "--quiet", "--no-verify", "--allow-empty-message", "--cleanup=verbatim"];
  if (signOption) verbatim.push(signOption);
  if (isEditing) await git.bytes([...verbatim, "--amend", "--allow-empty", "--no-edit"]);
  else if (/^(pick|p)$/.test(done.at(-1)?.command ?? "")) await git.bytes([...verbatim, "-C", "REBASE_HEAD"]);
}

/** An autostash comes back unstaged. This stages again what was staged. */
async function keepingStaged(
  repo: Repository,
  autostash: string | undefined,
  finish: () => Promise<Outcome>,
): Promise<Outcome> {
  const outcome = await finish();
  if (!autostash || readRebase(repo) || (await repo.git.text(["ls-files", "--unmerged"]))) return outcome;
  const trees = await repo.git.lines([
    "rev-parse",
    ...[`${autostash}^1`, "HEAD", `${autostash}^2`].map((each) => `${each}^{tree}`),
  ]);
  const { tree, conflicts } = await mergeTrees(repo, ...(trees as [TreeId, TreeId, TreeId]));
  if (conflicts) return outcome;
  await repo.objects.publish([tree]);
  await repo.git.bytes(["read-tree", "--reset", tree]);
  await repo.git.attempt(["update-index", "-q", "--refresh"]);
  return outcome;
}
