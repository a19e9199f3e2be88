import { resolveCommit } from "../git/refs/refs.ts";
import { conflictedFiles, keepsWholeStash, type Rebase } from "../git/worktree/rebase-state.ts";
import { moveFiles } from "../git/worktree/working-files.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import { Picker } from "../rewrite/picker.ts";
import { type Shortfall, shortfallOf, type Taken } from "../rewrite/taken-changes.ts";
import { inWords } from "../text/listed.ts";
import type { Session } from "./session.ts";

export function noteShortfall(
  { note, dryRun }: Session,
  { restaged, clashing }: Omit<Shortfall, "tree">,
): void {
  if (restaged.length > 0)
    note(
      `Some of your changes to ${inWords(restaged)} ${dryRun ? "would not be in the result, and would" : "are not in the result, and"} stay staged.`,
    );
  if (clashing.length > 0 && !dryRun)
    note(
      `Your changes to ${inWords(clashing)} are not in the result as you made them. \`git stack undo\` brings them back.`,
    );
}

/** Once a rebase has ended, stages again what it took from the index and left out of the result. */
export async function giveBack(session: Session, ended: Rebase, taken: Taken): Promise<void> {
  const { repo, note } = session;
  if (keepsWholeStash(ended)) {
    note("Your changes that went into no commit are back in the files.");
    return;
  }
  const head = (await resolveCommit(repo.git, "HEAD")) as CommitId;
  const holder = taken.away && (await resolveCommit(repo.git, `refs/heads/${taken.away.branch}`));
  const { tree, restaged, clashing } = await shortfallOf(repo, taken, head, holder);
  const restage = async () => {
    if ((await conflictedFiles(repo)).length > 0) return false;
    await repo.objects.publish([tree]);
    await moveFiles(repo, await new Picker(repo).treeOf(head), tree);
    return true;
  };
  // The branches have moved, so other edits that are in the way must not fail the command.
  const isStaged = await restage().catch((error) =>
    error instanceof StackError ? false : Promise.reject(error),
  );
  noteShortfall(
    session,
    isStaged ? { restaged, clashing } : { restaged: [], clashing: [...restaged, ...clashing] },
  );
}
