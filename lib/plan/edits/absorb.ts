import type { FileChange, Hunk, Piece } from "../../model/commits/hunks.ts";

/** A piece, moved to where it is in the file as one of the patches left it. */
export interface Placement {
  /** An index into the history. */
  readonly patch: number;
  readonly piece: Piece;
}

/**
 * Takes a staged piece down the history, given bottom first, until a patch is in its way: one that changed
 * its lines or a line next to them. Nothing above that patch touches the piece, so the restack is clean.
 */
export function place(
  { file, hunk }: Piece,
  history: readonly ReadonlyMap<string, FileChange>[],
): Placement | undefined {
  const changes = [...history.entries()].flatMap(([patch, files]) => {
    const change = files.get(file.path);
    return change ? [{ patch, change }] : [];
  });
  if (!hunk) {
    // A whole file has no lines to go by, so only a file that one patch alone has touched is clear.
    const [only, ...others] = changes;
    return only && others.length === 0 && file.before ? { patch: only.patch, piece: { file } } : undefined;
  }
  let moved = hunk;
  for (const { patch, change } of changes.reverse()) {
    const isModeOnly = change.before?.oid === change.after?.oid;
    const below = change.hunks.length > 0 || isModeOnly ? commute(moved, change.hunks) : undefined;
    const after = file.after && change.after && { ...file.after, mode: change.after.mode };
    if (!below) return { patch, piece: { file: { ...file, before: change.after, after }, hunk: moved } };
    moved = below;
  }
  return undefined;
}

/** Where the hunk would be had these earlier ones not been made, if a line of context separates it from each. */
function commute(hunk: Hunk, earlier: readonly Hunk[]): Hunk | undefined {
  let { start } = hunk;
  for (const { newStart, added, removed } of earlier) {
    if (newStart + added < hunk.start) start += removed - added;
    else if (newStart <= hunk.start + hunk.removed) return undefined;
  }
  return { ...hunk, start };
}
