import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { type Bytes, type CommitId, toBytes, toText } from "../../model/commits/ids.ts";
import type { ReflogEntry } from "../../model/refs/reflog.ts";
import { factsOf, parseTag } from "../../model/refs/reflog.ts";
import type { Repository } from "../repository.ts";

const isNull = (oid: string) => /^0+$/.test(oid);

const PAGE = 1 << 16;

function pathOf({ gitDir, commonDir }: Repository, ref: string): string {
  if (ref.startsWith("refs/")) return join(commonDir, "logs", ref);
  // Another worktree's HEAD is spelt as its folder is.
  return join(
    ref === "HEAD" ? gitDir : join(commonDir, ref.replace(/^main-worktree\/|HEAD$/g, "")),
    "logs/HEAD",
  );
}

/** A ref's reflog, oldest first. Reading the file saves a process for each branch. */
export async function readReflog(repo: Repository, ref: string): Promise<ReflogEntry[]> {
  if (repo.usesReftable) return askGit(repo, ref);
  try {
    return entriesIn(readFileSync(pathOf(repo, ref), "utf8"));
  } catch {
    return [];
  }
}

/**
 * For reflogs that are long: the entries whose messages have one of these endings, oldest first. It reads from the
 * end, and may stop as soon as it has enough.
 */
export async function searchReflog(
  repo: Repository,
  ref: string,
  endings: readonly string[],
  isEnough: (found: readonly ReflogEntry[]) => boolean = () => false,
): Promise<ReflogEntry[]> {
  if (repo.usesReftable)
    return (await askGit(repo, ref)).filter(({ message }) => endings.some((end) => message.endsWith(end)));
  const any = new RegExp(
    `(?:${endings.map((end) => toBytes(end).replace(/[^\w -]/g, "\\$&")).join("|")})\n`,
    "g",
  );
  let found: ReflogEntry[] = [];
  for (const text of pagesFromEnd(pathOf(repo, ref))) {
    const lines = Array.from(text.matchAll(any), ({ 0: ending, index }) =>
      text.slice(text.lastIndexOf("\n", index) + 1, index + ending.length),
    );
    found = [...entriesIn(toText(lines.join(""))), ...found];
    if (lines.length > 0 && isEnough(found)) break;
  }
  return found;
}

/** Each is whole lines. A file that cannot be read has none. */
function* pagesFromEnd(path: string): Generator<Bytes> {
  let file: number;
  try {
    file = openSync(path, "r");
  } catch {
    return;
  }
  try {
    const stats = fstatSync(file);
    const page = Buffer.allocUnsafe(PAGE);
    let partial = "";
    for (let end = stats.isFile() ? stats.size : 0; end > 0; end -= PAGE) {
      const start = Math.max(0, end - PAGE);
      const text = page.toString("latin1", 0, readSync(file, page, 0, end - start, start)) + partial;
      partial = start > 0 ? text.slice(0, text.indexOf("\n") + 1 || text.length) : "";
      yield text.slice(partial.length) as Bytes;
    }
  } finally {
    closeSync(file);
  }
}

function entriesIn(text: string): ReflogEntry[] {
  const entries: ReflogEntry[] = [];
  for (const [, from = "", to = "", email, time, message = ""] of text.matchAll(
    /^(\w+) (\w+) [^<>\n]*<([^>\n]*)> (\d+) \S+\t?([^\n]*)/gm,
  )) {
    if (isNull(to)) continue;
    entries.push({
      from: isNull(from) ? undefined : (from as CommitId),
      to: to as CommitId,
      time: Number(time),
      email,
      message,
    });
  }
  return entries;
}

/** With reftable no gap can be seen, so a reflog is taken to have one once `git gc` could have made it. */
export function mayHaveBeenPruned({ usesReftable }: Repository, [first]: readonly ReflogEntry[]): boolean {
  return usesReftable && first !== undefined && Date.now() / 1000 - first.time > 30 * 86_400;
}

/** Git does not print old values, so each entry takes the value of the one before. */
export async function askGit({ git }: Repository, ref: string): Promise<ReflogEntry[]> {
  const format = ["--no-show-signature", "--date=unix", "--format=%H %gd <%ge> %gs"];
  const log = (await git.optional(["log", "--walk-reflogs", ...format, ref, "--"])) ?? "";
  const entries: ReflogEntry[] = [];
  for (const [, oid, time, email, message = ""] of [
    ...log.matchAll(/^(\w+) \S*@\{(\d+)\} <([^>\n]*)> ([^\n]*)/gm),
  ].reverse()) {
    const to = oid as CommitId;
    const isCreation =
      /^(branch: Created|clone:|commit \(initial\)|git-stack (create|get) )/.test(message) ||
      factsOf(parseTag(message), "new").includes(ref.replace("refs/heads/", ""));
    entries.push({
      from: entries.at(-1)?.to ?? (isCreation ? undefined : to),
      to,
      time: Number(time),
      email,
      message,
    });
  }
  return entries;
}
