import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { factsOf, parseTag, type ReflogEntry, renamedFrom } from "../model/refs/reflog.ts";
import { type Logs, switchIn } from "./logs.ts";

// Git deletes a branch's reflog with it, and logs the deletion nowhere. What is left is what the reflogs of HEAD saw.

export interface Sighting {
  readonly branch: string;
  readonly tip: CommitId;
  readonly entry: ReflogEntry;
}

/** File dates, in milliseconds, that one command can leave this far apart. */
const AT_ONCE = 8;

/** The branches that are gone, though none of our commands deleted them, as they were last seen. Latest first. */
export function vanishedBranches({ heads, branches }: Logs): Sighting[] {
  const seen = new Map<string, Sighting>();
  const see = (branch: string, tip: string | undefined, entry: ReflogEntry) => {
    seen.delete(branch);
    if (tip && !/^:|^[0-9a-f]{40,}$/.test(branch)) seen.set(branch, { branch, tip: tip as CommitId, entry });
  };
  for (const entry of heads.flatMap(({ entries }) => entries).sort((a, b) => a.time - b.time)) {
    const tag = parseTag(entry.message);
    for (const branch of [switchIn(entry)?.[0] ?? [], factsOf(tag, "left")].flat())
      see(branch, entry.from, entry);
    for (const [branch = "", tip] of factsOf(tag, "top").map((fact) => fact.split(":")))
      see(branch, tip, entry);
    // To redo a deletion is to be where the user's own left things.
    const isRedone = tag?.command === "redo" && factsOf(tag, "rewind").length > 0;
    for (const [branch = "", tip] of factsOf(tag, "deleted").map((fact) => fact.split(":")))
      see(branch, isRedone ? tip : undefined, entry);
  }
  for (const entry of [...heads.map(({ entries }) => entries), ...branches.values()].flat()) {
    const name = renamedFrom(entry) ?? "";
    if ((seen.get(name)?.entry.time ?? Number.POSITIVE_INFINITY) <= entry.time) seen.delete(name);
  }
  return [...seen.values()].filter(({ branch }) => !branches.has(branch)).reverse();
}

const statOf = (path: string) => {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
};

/** When a branch's reflog was last written, by the file's date. Nothing with reftable. */
export function lastWritten({ commonDir }: Repository, branch: string): number | undefined {
  return statOf(join(commonDir, "logs/refs/heads", branch))?.mtimeMs;
}

/** When a branch was deleted, by the date of the folder that held its reflog, unless something else explains that. */
export function deletedAt(repo: Repository, { heads, branches }: Logs, branch: string): number | undefined {
  const top = join(repo.commonDir, "logs/refs/heads");
  let folder = dirname(join(top, branch));
  while (folder !== top && !statOf(folder)?.isDirectory()) folder = dirname(folder);
  const date = statOf(folder)?.mtimeMs;
  if (date === undefined) return undefined;
  const isThen = (other?: number) => other !== undefined && Math.abs(other - date) < AT_ONCE;
  const wasMade = [...branches.keys()].some((name) => (statOf(join(top, name))?.birthtimeMs ?? 0) >= date);
  const wasOurs = heads.some(
    ({ worktree, entries }) =>
      entries.at(-1)?.message.includes(" deleted=") &&
      isThen(statOf(join(worktree.gitDir, "logs/HEAD"))?.mtimeMs),
  );
  return wasMade || wasOurs ? undefined : date;
}
