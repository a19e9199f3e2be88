import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { factsOf, parseTag, type ReflogEntry, type Tag, withNamesThen } from "../model/refs/reflog.ts";
import { joinOverflow } from "../rewrite/overflow.ts";
import type { BranchUpdate } from "../rewrite/transaction.ts";
import { type Logs, readLogs } from "./logs.ts";
import { decode, joined, type Operation } from "./operation.ts";

/** Our own commands, in all worktrees. Each list has the oldest first. */
export interface Journal {
  readonly logs: Logs;
  /** Every one, even an undo or one that moved nothing. */
  readonly entries: readonly Operation[];
  /** Those that changed something, with the steps of a run as one. */
  readonly changes: readonly Operation[];
  /** The IDs of what has been undone, ours or not. */
  readonly undone: ReadonlySet<string>;
  /** This worktree's undos that still stand. `redo` takes back the last. */
  readonly undos: readonly Operation[];
}

export async function readJournal(repo: Repository): Promise<Journal> {
  const logs = await readLogs(repo);
  const tagged = (entry: ReflogEntry) => {
    const tag = parseTag(entry.message);
    return tag ? [{ entry, id: tag.operation }] : [];
  };
  const inHeads = logs.heads.flatMap(({ worktree, entries }) =>
    entries.flatMap(tagged).map((each) => ({ ...each, worktree })),
  );
  const inBranches = [...logs.branches].flatMap(([name, reflog]) =>
    withNamesThen(name, reflog).flatMap(([branch, entry]) =>
      tagged(entry).map((each) => ({ ...each, branch })),
    ),
  );
  const all = [...inHeads, ...inBranches];
  const tags = joinOverflow(
    repo,
    all.map(({ entry }) => entry.message),
  );
  const seenIn = new Map(inHeads.map(({ id, worktree }) => [id, worktree]));
  const whereRun = (tag: Tag, time: number) => {
    const [id = ""] = factsOf(tag, "in");
    // A new worktree may have the name of one that was removed.
    const named = logs.heads.find(
      ({ worktree, entries }) => worktree.id === id && (!id || (entries[0]?.time ?? 0) <= time),
    );
    return seenIn.get(tag.operation) ?? named?.worktree;
  };

  const operations = new Map<string, Operation>();
  for (const { id, entry } of all) {
    const tag = tags.get(id);
    if (tag && !operations.has(id)) operations.set(id, decode(tag, entry.time, whereRun(tag, entry.time)));
  }
  const record = (id: string, update: BranchUpdate) => {
    const updates = operations.get(id)?.updates;
    if (updates && !updates.some(({ branch }) => branch === update.branch)) updates.push(update);
  };
  for (const { id, branch, entry } of inBranches) {
    // Reftable does not tell what a reflog's first entry came from.
    const isNew = entry.from === entry.to && factsOf(tags.get(id), "new").includes(branch);
    const from = isNew ? undefined : entry.from;
    if (from !== entry.to) record(id, { branch, from, to: entry.to });
  }
  for (const [id, tag] of tags) {
    const { time, worktree } = operations.get(id) as Operation;
    for (const [branch = "", from] of factsOf(tag, "deleted").map((fact) => fact.split(":")))
      record(id, { branch, from: from as CommitId });
    for (const fact of factsOf(tag, "earlier")) {
      const [branch = "", from, to, operation = "", command = "", ...about] = fact.split(":");
      const facts = about.map((each) => each.split("~") as [string, string]);
      if (!operations.has(operation))
        operations.set(operation, decode({ command, operation, facts }, time, worktree));
      record(operation, { branch, from: (from || undefined) as CommitId, to: to as CommitId });
    }
  }
  // Git deletes a reflog with its branch, but HEAD's has what was done while that was checked out.
  for (const { id, entry } of inHeads) {
    const { left, went } = operations.get(id) ?? {};
    if (!went || !("branch" in went)) continue;
    const { branch } = went;
    const reflog = logs.branches.get(branch);
    if (reflog && (parseTag(reflog[0]?.message ?? "")?.operation ?? "") <= id) continue;
    if (factsOf(tags.get(id), "new").includes(branch)) record(id, { branch, to: entry.to });
    else if (left && "branch" in left && left.branch === branch && entry.from !== entry.to)
      record(id, { branch, from: entry.from, to: entry.to });
  }
  return sortOut(
    logs,
    [...operations.values()].sort((a, b) => (a.id < b.id ? -1 : 1)),
  );
}

/** As in an editor: a new operation ends the chance to redo. */
function sortOut(logs: Logs, entries: readonly Operation[]): Journal {
  const changes: Operation[] = [];
  const undone = new Set<string>();
  let undos: Operation[] = [];
  for (const operation of entries) {
    const { of, rewind, run, worktree, updates, renames, consumed } = operation;
    if (of.length > 0 || rewind) {
      const isBack = operation.command === "undo";
      for (const id of of) undone[isBack ? "add" : "delete"](id);
      if (isBack && worktree?.isHere) undos.push(operation);
      if (!isBack) undos = undos.filter((undo) => (rewind ? undo.id !== rewind : undo.of[0] !== of[0]));
    } else if (updates.length > 0 || renames.length > 0 || consumed) {
      const index = run ? changes.findLastIndex((each) => each.run === run && !undone.has(each.id)) : -1;
      if (index < 0) changes.push(operation);
      else changes[index] = joined(changes[index] as Operation, operation);
      if (worktree?.isHere) undos = [];
    }
  }
  return { logs, entries, changes, undone, undos };
}

/** The changes that have not been undone. */
export function standing({ changes, undone }: Journal): Operation[] {
  return changes.filter(({ id }) => !undone.has(id));
}
