import { type CommitId, toText } from "../../model/commits/ids.ts";
import type { Repository } from "../repository.ts";
import { renamesIn } from "./diffs.ts";

// Lines are counted from 1 here, as people count them.

export async function linesOf(
  { git }: Repository,
  commit: CommitId,
  path: string,
): Promise<string[] | undefined> {
  const { status, stdout } = await git.attempt(["cat-file", "blob", `${commit}:${path}`]);
  return status === 0 ? stdout.toString().split(/\r?\n/) : undefined;
}

/** Where a line of one commit's file is in another commit, across a rename. An edited line is placed at its edit. */
export async function followLine(
  repo: Repository,
  from: CommitId,
  to: CommitId,
  oldPath: string,
  line: number | undefined,
): Promise<{ path: string; line?: number; fate?: "same" | "edited" | "gone" }> {
  const path = (await linesOf(repo, to, oldPath))
    ? oldPath
    : ((await renamesIn(repo, { from, to }))
        .map((ends) => ends.map((end) => toText(end)))
        .find(([old]) => old === oldPath)?.[1] ?? oldPath);
  const [old, fresh] = await Promise.all([linesOf(repo, from, oldPath), linesOf(repo, to, path)]);
  if (!fresh) return { path, fate: "gone" };
  if (!old || line === undefined) return { path };
  const plainly = ["--no-color", "--no-ext-diff", "--no-textconv", "--text", "-U0", "--inter-hunk-context=0"];
  const diff = await repo.git.text(["diff", ...plainly, `${from}:${oldPath}`, `${to}:${path}`]);
  let shift = 0;
  for (const header of diff.matchAll(/^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/gm)) {
    const [start = 0, removed = 1, newStart = 0, added = 1] = header
      .slice(1)
      .map((each) => (each ? Number(each) : undefined));
    // Where a side is empty, Git gives the line before.
    if (line < start + Number(removed === 0)) break;
    if (removed > 0 && line < start + removed) {
      const text = old[line - 1] ?? "";
      const isUnique = (lines: string[]) =>
        lines.includes(text) && lines.indexOf(text) === lines.lastIndexOf(text);
      if (isUnique(old) && isUnique(fresh)) return { path, line: fresh.indexOf(text) + 1, fate: "same" };
      if (added === 0) return { path, line: Math.max(1, newStart), fate: "gone" };
      return {
        path,
        line: newStart + mostAlike(text, fresh.slice(newStart - 1, newStart - 1 + added)),
        fate: "edited",
      };
    }
    shift += added - removed;
  }
  return { path, line: line + shift, fate: "same" };
}

/** The index of the first of the lines that share the most words with this one. */
function mostAlike(text: string, lines: readonly string[]): number {
  const words = new Set(text.match(/\w+/g));
  const scores = lines.map((line) => new Set(line.match(/\w+/g)?.filter((word) => words.has(word))).size);
  return scores.indexOf(scores.reduce((a, b) => Math.max(a, b)));
}

/** The commit above `base` that last changed a line, if any did. */
export async function blameLine(
  { git }: Repository,
  tip: CommitId,
  path: string,
  line: number,
  base: CommitId,
): Promise<CommitId | undefined> {
  const text = await git.optional([
    "blame",
    "--porcelain",
    "--no-ignore-revs-file",
    `-L${line},${line}`,
    `${base}..${tip}`,
    "--",
    path,
  ]);
  return text && !/^boundary$/m.test(text) ? (text.split(" ", 1)[0] as CommitId) : undefined;
}
