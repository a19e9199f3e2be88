import type { CommitId } from "../../model/commits/ids.ts";
import type { ReflogEntry } from "../../model/refs/reflog.ts";
import { readReflog } from "../refs/reflogs.ts";
import { updateCommand, updateRefArgs } from "../refs/refs.ts";
import type { Repository } from "../repository.ts";
import type { Rebase } from "./rebase-state.ts";

/**
 * Input for `update-ref` that takes a detached HEAD to a commit and back. Git logs no update of a detached HEAD
 * that leaves it where it is, and `git gc` spares what the reflog has.
 */
export function visitCommands(commit: string, head: string): string[] {
  return [
    { from: head, to: commit },
    { from: commit, to: head },
  ].flatMap((move) => ["start", "option no-deref", updateCommand({ ref: "HEAD", ...move }), "commit"]);
}

/** Puts a commit in the reflog of a detached HEAD, which stays where it is. */
export async function keepInReflog(repo: Repository, commit: CommitId, message: string): Promise<void> {
  const [head] = await Promise.all([repo.git.text(["rev-parse", "HEAD"]), repo.objects.publish([commit])]);
  await repo.git.bytes(updateRefArgs(message), [...visitCommands(commit, head), ""].join("\n"));
}

/** The entry rewrote the commit that HEAD was at. */
export const isAmending = ({ message }: ReflogEntry) => /^[^:]*\((amend|fixup|squash)\): /.test(message);

/** What was committed at the stops of this rebase, resolutions included, oldest first. */
export async function committedAtStops(repo: Repository, { startedAt }: Rebase): Promise<CommitId[]> {
  const reflog = await readReflog(repo, "HEAD");
  // A rebase that starts where a detached HEAD already is logs no start.
  const isStart = ({ message, to }: ReflogEntry) =>
    /^[^:]*\(start\): /.test(message) || (to === startedAt && !/^[^:]*\(reset\): /.test(message));
  const isByHand = ({ message }: ReflogEntry) =>
    /^(commit|cherry-pick|revert|merge|am)\b|^[^:]*\(continue\): /.test(message);
  const entries = reflog.slice(reflog.findLastIndex(isStart) + 1);
  const made: CommitId[] = [];
  for (const entry of entries) {
    const isReplacing = isAmending(entry) && made.at(-1) === entry.from;
    if (isReplacing) made.pop();
    if (isReplacing || isByHand(entry)) made.push(entry.to);
  }
  return made;
}
