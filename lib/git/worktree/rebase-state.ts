import { existsSync } from "node:fs";
import { join } from "node:path";
import { StackError } from "../../model/stack-error.ts";
import type { Repository } from "../repository.ts";
import { branchBeingRebased, readState } from "./other-worktrees.ts";

export interface TodoLine {
  readonly command: string;
  readonly argument: string;
  readonly rest: string;
}

/** A stopped rebase, ours or the user's own, read from Git's files. */
export interface Rebase {
  readonly branch?: string;
  readonly done: readonly TodoLine[];
  readonly todo: readonly TodoLine[];
  readonly autostash?: string;
  /** It stopped because it was told to, not at a conflict. */
  readonly isEditing: boolean;
}

export function readRebase({ gitDir }: Repository): Rebase | undefined {
  const isApply = existsSync(join(gitDir, "rebase-apply/rebasing"));
  if (!isApply && !existsSync(join(gitDir, "rebase-merge"))) return undefined;
  const lines = (name: string) =>
    Array.from(
      (readState(gitDir, `rebase-merge/${name}`) ?? "").matchAll(
        /^([a-z-]+)(?: -[Cc])? ?(\S*) ?(?:(?:\S+ )?# )?(.*)/gm,
      ),
      ([, command = "", argument = "", rest = ""]) => ({ command, argument, rest }),
    );
  const done = lines("done");
  const last = done.at(-1)?.command ?? "";
  return {
    branch: branchBeingRebased(gitDir),
    done,
    todo: lines("git-rebase-todo"),
    autostash: readState(gitDir, "rebase-merge/autostash"),
    isEditing:
      /^b(reak)?$/.test(last) || (/^e(dit)?$/.test(last) && existsSync(join(gitDir, "rebase-merge/amend"))),
  };
}

export async function conflictedFiles({ git }: Repository): Promise<string[]> {
  const entries = (await git.text(["ls-files", "--unmerged", "-z"])).split("\0").filter(Boolean);
  return [...new Set(entries.map((entry) => entry.slice(entry.indexOf("\t") + 1)))];
}

const OTHER_OPERATIONS = {
  MERGE_HEAD: "merge",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  "rebase-apply": "am",
};

/** Changing branches under an unfinished Git operation would corrupt it. */
export function requireIdle(repo: Repository): void {
  if (readRebase(repo)) {
    throw new StackError("in-progress", "A rebase is in progress.", [
      "Finish it with `git stack continue`, or give it up with `git stack abort`.",
    ]);
  }
  const [, command] =
    Object.entries(OTHER_OPERATIONS).find(([file]) => existsSync(join(repo.gitDir, file))) ?? [];
  if (!command) return;
  throw new StackError("in-progress", `A \`git ${command}\` is in progress.`, [
    `Finish it with \`git ${command} --continue\`, or give it up with \`git ${command} --abort\`.`,
  ]);
}
