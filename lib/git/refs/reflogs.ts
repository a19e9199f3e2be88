import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { CommitId } from "../../model/commits/ids.ts";
import type { ReflogEntry } from "../../model/refs/reflog.ts";
import { factsOf, parseTag } from "../../model/refs/reflog.ts";
import type { Repository } from "../repository.ts";

const isNull = (oid: string) => /^0+$/.test(oid);

/**
 * A ref's reflog, oldest first, or the entries whose messages have one of these `endings`. Reading the file saves a
 * process for each branch.
 */
export async function readReflog(
  repo: Repository,
  ref: string,
  endings?: readonly string[],
): Promise<ReflogEntry[]> {
  if (repo.usesReftable)
    return (await askGit(repo, ref)).filter(
      ({ message }) => endings?.some((end) => message.endsWith(end)) ?? true,
    );
  let text: string;
  try {
    text = readFileSync(join(ref === "HEAD" ? repo.gitDir : repo.commonDir, "logs", ref), "utf8");
  } catch {
    return [];
  }
  if (endings) text = linesEndingIn(text, endings).join("");
  const entries: ReflogEntry[] = [];
  for (const [, from = "", to = "", time, message = ""] of text.matchAll(
    /^(\w+) (\w+) [^>\n]*> (\d+) \S+\t?([^\n]*)/gm,
  )) {
    if (isNull(to)) continue;
    entries.push({
      from: isNull(from) ? undefined : (from as CommitId),
      to: to as CommitId,
      time: Number(time),
      message,
    });
  }
  return entries;
}

function linesEndingIn(text: string, endings: readonly string[]): string[] {
  const any = endings.map((end) => end.replace(/[^\w -]/g, "\\$&")).join("|");
  return Array.from(text.matchAll(new RegExp(`(?:${any})\n`, "g")), ({ 0: found, index }) =>
    text.slice(text.lastIndexOf("\n", index) + 1, index + found.length),
  );
}

/** With reftable no gap can be seen, so a reflog is taken to have one once `git gc` could have made it. */
export function mayHaveBeenPruned({ usesReftable }: Repository, [first]: readonly ReflogEntry[]): boolean {
  return usesReftable && first !== undefined && Date.now() / 1000 - first.time > 30 * 86_400;
}

/** Git does not print old values, so each entry takes the value of the one before. */
export async function askGit({ git }: Repository, ref: string): Promise<ReflogEntry[]> {
  const format = ["--no-show-signature", "--date=unix", "--format=%H %gd %gs"];
  const log = (await git.optional(["log", "--walk-reflogs", ...format, ref, "--"])) ?? "";
  const entries: ReflogEntry[] = [];
  for (const [, oid, time, message = ""] of [...log.matchAll(/^(\w+) \S*@\{(\d+)\} ([^\n]*)/gm)].reverse()) {
    const to = oid as CommitId;
    const isCreation =
      /^(branch: Created|clone:|commit \(initial\)|git-stack (create|get) )/.test(message) ||
      factsOf(parseTag(message), "new").includes(ref.replace("refs/heads/", ""));
    entries.push({
      from: entries.at(-1)?.to ?? (isCreation ? undefined : to),
      to,
      time: Number(time),
      message,
    });
  }
  return entries;
}
