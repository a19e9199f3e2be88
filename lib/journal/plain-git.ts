import { createHash } from "node:crypto";
import { parseTag, type ReflogEntry, renamedFrom, withNamesThen } from "../model/refs/reflog.ts";
import type { Journal } from "./journal.ts";
import { switchIn } from "./logs.ts";
import { emptyOperation, inverse, type Operation, placeIn, type Rename } from "./operation.ts";

/** What other programs did to the branches. */
export interface PlainGit {
  readonly operations: readonly Operation[];
  /** The ID of the command that wrote a reflog entry, ours or not. Entries of one command share it. */
  readonly idOf: ReadonlyMap<ReflogEntry, string>;
}

/** How many seconds apart the entries of one command may be. */
const MOMENT = 2;
const isClose = (a: number, b: number) => Math.abs(a - b) <= MOMENT;
const endsRebase = ({ message }: ReflogEntry) => /^rewritten during rebase$|^[^:]*\(finish\): /.test(message);

export function handleFor(text: string): string {
  return `g${createHash("sha1").update(text).digest("hex").slice(0, 7)}`;
}

/** By what each entry says, so that HEAD's copy of a branch's entry gets the same ID. */
function identify(entries: readonly ReflogEntry[], log: string, firstSteps: ReadonlyMap<string, string>) {
  const seen = new Map<string, number>();
  return entries.map((entry) => {
    const { from, to, time, message } = entry;
    const id = parseTag(message)?.operation;
    if (id) return [entry, firstSteps.get(id) ?? id] as const;
    const movesSeveral = /^(export from jj|replay )/.test(message) || endsRebase(entry);
    const isOwn = !from || switchIn(entry);
    const key = movesSeveral
      ? `${time} ${message.split(":")[0]}`
      : `${time} ${to} ${message} ${isOwn ? log : ""}`;
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return [entry, handleFor(`${key} ${seen.get(key)}`)] as const;
  });
}

/** The stretches of a HEAD reflog that are one rebase each. */
function rebasesIn(entries: readonly ReflogEntry[]): ReflogEntry[][] {
  const rebases: ReflogEntry[][] = [];
  let open: ReflogEntry[] | undefined;
  for (const entry of entries) {
    if (/^[^:]*\(start\): /.test(entry.message)) {
      open = [];
      rebases.push(open);
    } else if (switchIn(entry)) open = undefined;
    open?.push(entry);
    if (/^[^:]*\((finish|abort)\): /.test(entry.message)) open = undefined;
  }
  return rebases;
}

function commandIn(entry: ReflogEntry): string {
  const { message } = entry;
  if (message === "export from jj") return "jj";
  if (renamedFrom(entry)) return "branch --move";
  if (message.startsWith("commit (amend)")) return "commit --amend";
  if (message === "rewritten during rebase") return "rebase";
  const word = /^(commit|reset|rebase|merge|pull|fetch|cherry-pick|revert|am|branch|replay|clone)\b/i.exec(
    message,
  )?.[1];
  return word?.toLowerCase() ?? "update-ref";
}

/** An undo or redo of format version 1 may name only the command that it was of. */
function renamesBy({ renames, of, command }: Operation, changes: readonly Operation[]): readonly Rename[] {
  const subject = renames.length === 0 && changes.find(({ id }) => id === of[0]);
  return subject ? (command === "undo" ? inverse(subject) : subject).renames : renames;
}

export function findPlainGit({ logs, entries: ours, changes }: Journal): PlainGit {
  const firstSteps = new Map(changes.flatMap(({ id, steps }) => steps.map((step) => [step, id] as const)));
  const idOf = new Map(
    logs.heads.flatMap(({ worktree, entries }) => identify(entries, `:${worktree.id}`, firstSteps)),
  );
  const homes = new Map(
    logs.heads.flatMap(({ worktree, entries }) =>
      entries.map((entry) => [idOf.get(entry), worktree] as const),
    ),
  );
  const rebases = logs.heads.flatMap(({ entries }) => rebasesIn(entries));
  const switches = logs.heads.flatMap(({ entries }) => entries.filter(switchIn));
  // Git does our renaming too, and each such entry is matched with one command of ours.
  const ourRenames = ours.flatMap((each) =>
    renamesBy(each, changes).map((pair) => ({ pair: pair.join(":"), time: each.time })),
  );
  const isOurRename = (names: Rename, time: number) => {
    const index = ourRenames.findLastIndex(
      (each) => each.pair === names.join(":") && isClose(each.time, time),
    );
    return index >= 0 && ourRenames.splice(index, 1).length > 0;
  };

  /** The entry of a HEAD reflog that the same command wrote in other words. */
  const twinOf = (entry: ReflogEntry, branch: string) => {
    const { from, to, time } = entry;
    if (!from)
      return switches.find(
        (each) => each.to === to && isClose(each.time, time) && switchIn(each)?.[1] === branch,
      );
    const isIts = (steps: ReflogEntry[]) =>
      (steps[0]?.time ?? 0) <= time &&
      time <= (steps.at(-1)?.time ?? 0) + MOMENT &&
      steps.some((step) => step.to === to);
    return endsRebase(entry) ? rebases.find(isIts)?.at(-1) : undefined;
  };

  const operations = new Map<string, Operation>();
  for (const [name, reflog] of logs.branches) {
    const own = new Map(identify(reflog, withNamesThen(name, reflog).at(-1)?.[0] ?? name, firstSteps));
    let later = name;
    for (const [branch, entry] of withNamesThen(name, reflog)) {
      const { from, to, time, message } = entry;
      const isOurs = parseTag(message) !== undefined;
      const twin = isOurs ? undefined : twinOf(entry, branch);
      const id = ((twin && idOf.get(twin)) ?? own.get(entry)) as string;
      const renames = branch === later ? [] : [[branch, later] as const];
      later = branch;
      idOf.set(entry, id);
      if (isOurs || (renames[0] ? isOurRename(renames[0], time) : from === to)) continue;
      const [left, went] = (twin && switchIn(twin)) ?? [];
      const operation = operations.get(id) ?? {
        ...emptyOperation(id, commandIn(entry), time),
        plain: message,
        worktree: homes.get(id),
        renames,
        left: placeIn(left && /^[0-9a-f]{40,}$/.test(left) ? `:${left}` : left),
        went: placeIn(went),
      };
      if (!renames[0] && !operation.updates.some((update) => update.branch === branch))
        operation.updates.push({ branch, from, to });
      // The branch that was rebased says more than those that came along.
      operations.set(id, message.includes("(finish)") ? { ...operation, plain: message } : operation);
    }
  }
  return { operations: [...operations.values()], idOf };
}
