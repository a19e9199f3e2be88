import { randomBytes } from "node:crypto";
import { groupBy } from "../collections/group-by.ts";
import { readReflog } from "../git/refs/reflogs.ts";
import { listRefs, refsUnder } from "../git/refs/refs.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId, TreeId } from "../model/commits/ids.ts";
import {
  factsOf,
  parseTag,
  type ReflogEntry,
  renamedFrom,
  sinceCopied,
  type Tag,
} from "../model/refs/reflog.ts";
import type { Snapshot } from "../model/snapshot.ts";
import type { Checkout, Plan } from "../plan/plan.ts";
import { INCOMPLETE, joinOverflow, messagesFor, writeOverflow } from "./overflow.ts";
import type { BranchUpdate } from "./transaction.ts";

/** How many of its own operations a deleted branch passes on, so that undo can go back beyond its deletion. */
const REMEMBERED = 10;

/** One of our commands, as the reflogs tell it. */
export interface Operation {
  readonly id: string;
  /** The IDs of the later steps of the same run, which count as part of it. */
  readonly steps: readonly string[];
  readonly run?: string;
  /** The layers that had been merged by then. */
  readonly landed: readonly string[];
  readonly command: string;
  /** Seconds since the epoch. */
  readonly time: number;
  readonly updates: BranchUpdate[];
  /** Where HEAD was and where it went, if that matters to undoing it. */
  readonly left?: Checkout;
  readonly went?: Checkout;
  /** The tree with the uncommitted changes that it took, and the commit that they were made on. */
  readonly consumed?: TreeId;
  readonly over?: CommitId;
  readonly renamed?: readonly string[];
  /** The earlier names of the branches that it deleted. */
  readonly former: readonly string[];
  /** What a `land` was asked to do, and the layers that this meant. */
  readonly goal?: readonly string[];
  /** The operation that this one undid or did again. */
  readonly of?: string;
  /** Part of its record is gone, so it may have deleted more branches than `updates` has. */
  readonly isIncomplete?: boolean;
}

export interface Journal {
  /** Oldest first. The last is what `undo` takes back. */
  readonly done: Operation[];
  /** The last is what `redo` does again. */
  readonly undone: Operation[];
  /** Of any kind, even one that moved nothing. */
  readonly latest?: Operation;
}

/** An ID that sorts by real time, whatever clock the reflog goes by. */
export function newRun(): string {
  return Date.now().toString(36) + randomBytes(1).toString("hex");
}

export function newTag(command: string, facts: Tag["facts"]): Tag {
  return { command, operation: newRun(), facts };
}

/** Says what the reflogs cannot show by themselves: deleted branches, HEAD, and staged changes that were taken. */
export function tagFor(
  { command, run }: { command: string; run?: string },
  plan: Plan,
  { branches, head }: Snapshot,
  after: Snapshot["head"],
): Tag {
  const place = ({ branch, oid }: Snapshot["head"]) => branch ?? `:${oid}`;
  const facts = [...(run ? [["run", run] as const] : []), ...(plan.facts ?? [])];
  for (const prefix of new Set(plan.taken?.map(({ commit }) => commit.slice(0, 12))))
    facts.push(["took", prefix]);
  for (const { branch, from } of plan.moves.filter((move) => move.to === undefined)) {
    facts.push(["deleted", `${branch}:${from}`]);
    const { reflog = [], formerNames = [] } = branches.find(({ name }) => name === branch) ?? {};
    const earlier = withNamesThen(branch, reflog).flatMap(([name, { from, to, message }]) => {
      const tag = parseTag(message);
      return tag ? [[name, from, to, tag.operation, tag.command].join(":")] : [];
    });
    for (const entry of earlier.slice(0, REMEMBERED)) facts.push(["earlier", entry]);
    for (const name of formerNames) facts.push(["former", `${branch}:${name}`]);
  }
  for (const { branch } of plan.moves.filter((move) => !move.from)) facts.push(["new", branch]);
  if (plan.checkout || plan.consumes) facts.push(["left", place(head)], ["went", place(after)]);
  if (plan.consumes) facts.push(["consumed", plan.consumes], ["over", head.oid]);
  return newTag(command, facts);
}

/** A branch's entries, newest first, each with the name that the branch had at the time. */
function withNamesThen(branch: string, reflog: readonly ReflogEntry[]): [string, ReflogEntry][] {
  let name = branch;
  return reflog.toReversed().map((entry) => {
    name = renamedFrom(entry) ?? name;
    return [name, entry];
  });
}

/** Records something that moves no branch, as an entry in HEAD's reflog. */
export async function logInHead(repo: Repository, tag: Tag): Promise<void> {
  const [message, ...overflow] = messagesFor(repo, tag);
  await writeOverflow(repo, [...overflow, message]);
}

export async function readJournal(repo: Repository): Promise<Journal> {
  const operations = new Map<string, Operation>();
  const operationOf = (tag: Tag, time: number) => {
    const operation = operations.get(tag.operation) ?? decode(tag, time);
    operations.set(tag.operation, operation);
    return operation;
  };
  const record = ({ updates }: Operation, update: BranchUpdate) =>
    updates.some(({ branch }) => branch === update.branch) || updates.push(update);

  const entries: { branch?: string; entry: ReflogEntry; tag: Tag }[] = [];
  for (const name of [
    undefined,
    ...refsUnder(await listRefs(repo.git, ["refs/heads"]), "refs/heads/").keys(),
  ]) {
    const reflog = await readReflog(repo, name === undefined ? "HEAD" : `refs/heads/${name}`);
    for (const [branch, entry] of withNamesThen(name ?? "", name ? sinceCopied(reflog) : reflog)) {
      const tag = parseTag(entry.message);
      if (tag) entries.push({ branch: name && branch, entry, tag });
    }
  }
  const whole = joinOverflow(
    repo,
    entries.map(({ entry }) => entry.message),
  );
  const tags = new Map<string, [Tag, number]>();
  for (const { branch, entry, tag: part } of entries) {
    const tag = whole.get(part.operation);
    if (!tag) continue;
    tags.set(tag.operation, [tag, entry.time]);
    const operation = operationOf(tag, entry.time);
    // Reftable does not tell what a reflog's first entry came from.
    const isNew = entry.from === entry.to && factsOf(tag, "new").includes(branch ?? "");
    const from = isNew ? undefined : entry.from;
    if (branch && from !== entry.to) record(operation, { branch, from, to: entry.to });
  }
  for (const [tag, time] of tags.values()) {
    for (const [branch = "", from] of factsOf(tag, "deleted").map((fact) => fact.split(":"))) {
      record(operationOf(tag, time), { branch, from: from as CommitId });
    }
    for (const [branch = "", from, to, operation = "", command = ""] of factsOf(tag, "earlier").map((fact) =>
      fact.split(":"),
    )) {
      record(operationOf({ command, operation, facts: [] }, time), {
        branch,
        from: (from || undefined) as CommitId,
        to: to as CommitId,
      });
    }
  }
  return sortOut([...operations.values()].sort((a, b) => (a.id < b.id ? -1 : 1)));
}

function decode(tag: Tag, time: number): Operation {
  const fact = (key: string) => factsOf(tag, key)[0];
  const place = (value: string | undefined): Checkout | undefined => {
    if (value === undefined) return undefined;
    return value.startsWith(":") ? { detached: value.slice(1) as CommitId } : { branch: value };
  };
  const [left, went] = [place(fact("left")), place(fact("went"))];
  const details = {
    left,
    went,
    consumed: fact("consumed") as TreeId,
    over: fact("over") as CommitId,
    renamed: fact("renamed")?.split(":"),
    goal: fact("goal")?.split(":"),
    of: fact("of"),
    isIncomplete: fact(INCOMPLETE) !== undefined,
  };
  return {
    id: tag.operation,
    command: tag.command,
    time,
    steps: [],
    run: fact("run"),
    landed: factsOf(tag, "landed"),
    updates: [],
    former: factsOf(tag, "former"),
    ...details,
  };
}

/** As in an editor: a new operation ends the chance to redo. */
function sortOut(operations: readonly Operation[]): Journal {
  const journal: Journal = { done: [], undone: [], latest: operations.at(-1) };
  for (const operation of operations) {
    const [from, to] =
      operation.command === "undo" ? [journal.done, journal.undone] : [journal.undone, journal.done];
    if (operation.of) {
      const index = from.findIndex((each) => each.id === operation.of);
      if (index >= 0) to.push(...from.splice(index, 1));
    } else if (operation.updates.length > 0 || operation.renamed || operation.consumed) {
      const isNextStep = operation.run !== undefined && journal.done.at(-1)?.run === operation.run;
      journal.done.push(isNextStep ? joined(journal.done.pop() as Operation, operation) : operation);
      journal.undone.length = 0;
    }
  }
  return journal;
}

function joined(first: Operation, next: Operation): Operation {
  const updates = [...groupBy([...first.updates, ...next.updates], ({ branch }) => branch)].map(
    ([branch, each]) => ({ branch, from: each[0]?.from, to: each.at(-1)?.to }),
  );
  return {
    ...first,
    steps: [...first.steps, next.id],
    updates: updates.filter(({ from, to }) => from !== to),
    left: first.left ?? next.left,
    went: next.went ?? first.went,
    former: [...first.former, ...next.former],
    landed: next.landed,
    isIncomplete: first.isIncomplete || next.isIncomplete,
  };
}
