import { createHash } from "node:crypto";
import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../../model/commits/commit.ts";
import { applyHunks, type FileChange, type Hunk, splitLines } from "../../model/commits/hunks.ts";
import type { Bytes } from "../../model/commits/ids.ts";
import { unstamped } from "../../model/commits/stamp.ts";
import { withoutTopic } from "../../model/commits/subject-marks.ts";

/** An edited text file has both its contents, and hunks that include one line of context on each side. */
export interface ExactChange extends FileChange {
  readonly text?: { readonly before: string; readonly after: string };
  readonly renamedFrom?: Bytes;
}

/**
 * Names a patch's message and change. On any one parent a digest stands for one result,
 * yet it holds no line numbers, so it outlives edits to other parts of the same files.
 */
export function digestOf(
  commit: Pick<Commit, "message" | "encoding">,
  files: readonly ExactChange[],
): string {
  const hash = createHash("sha256");
  const ordered = withRenames(files).toSorted((a, b) => (a.path < b.path ? -1 : 1));
  for (const fields of [[commit.encoding ?? "", authorsText(commit.message)], ...ordered.map(fieldsOf)]) {
    hash.update(`${fields.length}\n`);
    for (const field of fields) hash.update(`${field.length}\n`).update(field, "latin1");
  }
  return hash.digest("hex");
}

/** Tags go until none is left, since a push strips the first and so makes the next one a tag. */
function authorsText(message: Bytes): string {
  let text = unstamped(message);
  while (withoutTopic(text) !== text) text = withoutTopic(text);
  let end = text.length;
  while (text[end - 1] === "\n") end--;
  return text.slice(0, end);
}

/** A file that only moved is named by its two paths, since a restack carries trunk's edits to it along. */
function withRenames(files: readonly ExactChange[]): ExactChange[] {
  const oneSided = files.filter(({ before, after }) => !before || !after);
  const byContent = groupBy(oneSided, ({ before, after }) => (before ?? after)?.oid);
  return files.flatMap((file) => {
    const group = byContent.get((file.before ?? file.after)?.oid) ?? [];
    if (group.length !== 2 || !group.includes(file)) return [file];
    const [gone, added] = [group.find((each) => each.before), group.find((each) => each.after)];
    if (!gone || !added) return [file];
    return file === added ? [{ ...added, before: gone.before, renamedFrom: gone.path }] : [];
  });
}

function fieldsOf({ path, before, after, text, hunks, renamedFrom }: ExactChange): string[] {
  const modes = before?.mode === after?.mode ? "" : `${before?.mode ?? ""}>${after?.mode ?? ""}`;
  if (renamedFrom) return [path, modes, "renamed", renamedFrom];
  if (before?.oid === after?.oid) return [path, modes, "mode"];
  if (!text || applyHunks(text.before, text.after, hunks) !== text.after)
    return [path, modes, "whole", after?.mode ?? "", before?.oid ?? "", after?.oid ?? ""];
  const [old, fresh] = [splitLines(text.before), splitLines(text.after)];
  const positions = new Map<string, number[]>();
  for (const [index, line] of old.entries())
    if (!positions.get(line)?.push(index)) positions.set(line, [index]);
  const edits = hunks.flatMap((hunk) => [
    placeOf(hunk, old, positions),
    old.slice(hunk.start, hunk.start + hunk.removed).join(""),
    fresh.slice(hunk.newStart, hunk.newStart + hunk.added).join(""),
  ]);
  return [path, modes, "lines", ...edits];
}

/**
 * Lines that occur once in the file say where they are by themselves. Repeated ones are counted
 * from the nearest line above that occurs once, such as the name of the function that they are in.
 */
function placeOf(
  { start, removed }: Hunk,
  lines: readonly string[],
  positions: ReadonlyMap<string, readonly number[]>,
): string {
  const window = lines.slice(start, start + removed);
  const occurrences = (index: number) => positions.get(lines[index] ?? "") ?? [];
  const matches = occurrences(start).filter((at) =>
    window.every((line, index) => lines[at + index] === line),
  );
  if (matches.length <= 1) return "";
  let landmark = start - 1;
  while (landmark >= 0 && occurrences(landmark).length > 1) landmark--;
  return `${matches.filter((at) => at > landmark && at <= start).length} ${lines[landmark] ?? ""}`;
}
