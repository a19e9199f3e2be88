import type { Repository } from "../git/repository.ts";
import type { Journal } from "./journal.ts";
import { emptyOperation, type Operation } from "./operation.ts";
import { newestFirst } from "./order.ts";
import { findPlainGit, handleFor } from "./plain-git.ts";
import { deletedAt, lastWritten, type Sighting } from "./vanished.ts";

/** Every change to the local branches, whoever made it, newest first. `deleted` has the latest first too, in groups that went together. */
export function* timeline(
  repo: Repository,
  journal: Journal,
  deleted: readonly (readonly Sighting[])[],
): Generator<Operation> {
  const { logs, changes } = journal;
  const { operations: plain, idOf } = findPlainGit(journal);
  const operations = new Map([...changes, ...plain].map((operation) => [operation.id, operation]));
  const times = new Map([...idOf].map(([entry, id]) => [id, entry.time]));
  const lists = [...logs.heads.map(({ entries }) => entries), ...logs.branches.values()].map((entries) =>
    entries.map((entry) => idOf.get(entry) as string),
  );
  lists.push(changes.map(({ id }) => id));

  // Reflogs count whole seconds. Within one, the dates of their files tell which was written last.
  const dates = new Map<string, number>();
  for (const [branch, entries] of logs.branches) {
    const [last, date] = [entries.at(-1), lastWritten(repo, branch)];
    if (last && date) dates.set(idOf.get(last) as string, date);
  }
  for (const [index, group] of deleted.entries()) {
    const { branch, entry } = group[0] as Sighting;
    const id = handleFor(`${branch} ${entry.time} ${entry.message}`);
    const date = index === 0 ? deletedAt(repo, logs, branch) : undefined;
    const earlier = [
      idOf.get(entry) as string,
      ...[...dates].flatMap(([each, other]) => (date && other <= date ? each : [])),
    ];
    const time = earlier.reduce((latest, each) => Math.max(latest, times.get(each) ?? 0), 0);
    operations.set(id, {
      ...emptyOperation(id, "branch --delete", time),
      plain: "",
      updates: group.map((each) => ({ branch: each.branch, from: each.tip })),
    });
    lists.push(...earlier.map((each) => [each, id]));
    times.set(id, time);
    if (date) dates.set(id, date);
  }

  const timeOf = (id: string) => times.get(id) ?? operations.get(id)?.time ?? 0;
  // What is no change, such as a switch, must not hold back the change that came before it.
  const dateOf = (id: string) => (operations.has(id) ? (dates.get(id) ?? 0) : Number.MAX_VALUE);
  const isLater = (a: string, b: string) => (timeOf(a) - timeOf(b) || dateOf(a) - dateOf(b)) > 0;
  for (const id of newestFirst(lists, isLater)) {
    const operation = operations.get(id);
    if (operation) yield operation;
  }
}
