import type { Bytes } from "./ids.ts";

/** Lines are counted from 0. */
export interface Hunk {
  readonly start: number;
  readonly removed: number;
  readonly newStart: number;
  readonly added: number;
}

export interface FileVersion {
  readonly mode: string;
  readonly oid: string;
}

export interface FileChange {
  readonly path: Bytes;
  readonly before?: FileVersion;
  readonly after?: FileVersion;
  /** Empty where the file can only be taken whole: added, deleted, binary, or only its mode changed. */
  readonly hunks: readonly Hunk[];
}

/** The smallest part of a change that can be taken alone. */
export interface Piece {
  readonly file: FileChange;
  readonly hunk?: Hunk;
}

export function piecesOf(files: readonly FileChange[]): Piece[] {
  return files.flatMap((file) =>
    file.hunks.length > 0 ? file.hunks.map((hunk) => ({ file, hunk })) : [{ file }],
  );
}

export function splitLines(content: string): string[] {
  return content.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** `before` with these hunks applied. Their new lines are taken from `after`. */
export function applyHunks(before: string, after: string, hunks: readonly Hunk[]): string {
  const [old, fresh] = [splitLines(before), splitLines(after)];
  let result = "";
  let position = 0;
  for (const { start, removed, newStart, added } of hunks.toSorted((a, b) => a.start - b.start)) {
    result += old.slice(position, start).join("") + fresh.slice(newStart, newStart + added).join("");
    position = start + removed;
  }
  return result + old.slice(position).join("");
}
