import { memoized } from "../../collections/memoized.ts";
import type { FileChange } from "../../model/commits/hunks.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Repository } from "../repository.ts";

/** The lines that a change leaves more or fewer of. Nothing where that says nothing. */
async function linesChanged(
  { objects }: Repository,
  { before, after }: FileChange,
): Promise<Set<string> | undefined> {
  if (!before?.mode.startsWith("100") || !after?.mode.startsWith("100")) return undefined;
  const counts = new Map<string, number>();
  for (const [index, content] of (
    await Promise.all([objects.read(before.oid), objects.read(after.oid)])
  ).entries()) {
    for (const line of content.toString("latin1").split("\n"))
      counts.set(line, (counts.get(line) ?? 0) + (index || -1));
  }
  const changed = new Set<string>();
  counts.forEach((count, line) => {
    if (count !== 0) changed.add(line);
  });
  return changed.size > 0 ? changed : undefined;
}

/** Leaves out the commits that change none of the same lines as `ours`, and so cannot hold one of those changes. */
export async function sharingLines(
  repo: Repository,
  commits: ReadonlyMap<CommitId, readonly FileChange[]>,
  ours: readonly FileChange[],
): Promise<CommitId[]> {
  const ourLines = memoized((file: FileChange) => linesChanged(repo, file));
  const shares = async (theirs: FileChange) => {
    const [lines, ...others] = await Promise.all([
      linesChanged(repo, theirs),
      ...ours.filter(({ path }) => path === theirs.path).map(ourLines),
    ]);
    return !lines || others.some((each) => !each || [...each].some((line) => lines.has(line)));
  };
  const verdicts = await Promise.all(
    [...commits.values()].map(async (files) => (await Promise.all(files.map(shares))).includes(true)),
  );
  return [...commits.keys()].filter((_, index) => verdicts[index]);
}
