import { groupBy } from "../../collections/group-by.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { fitsCommandLine } from "../command-line.ts";
import type { Git } from "../git.ts";
import { commitTime } from "../objects/raw-commit.ts";
import type { Repository } from "../repository.ts";
import { listCommits } from "./commits.ts";

export interface Walk {
  /** Where it ended, which is under every base. None if they share no history. */
  readonly floor: readonly CommitId[];
  /** Newest first. */
  readonly parents: ReadonlyMap<CommitId, readonly CommitId[]>;
}

/** Walks from the tips and the bases down to a commit under all the bases. The oldest of them usually is one. */
export async function walkAbove(
  { git, objects }: Pick<Repository, "git" | "objects">,
  tips: readonly CommitId[],
  bases: readonly CommitId[],
  flags: readonly string[] = [],
): Promise<Walk> {
  const down = async (floor: CommitId[]) => ({
    floor,
    parents: await listCommits(git, [...tips, ...bases], floor, flags),
  });
  if (bases.length < 2) return down([...bases]);
  const times = await Promise.all(bases.map(async (oid) => commitTime(await objects.read(oid))));
  const earliest = times.reduce((a, b) => Math.min(a, b));
  const [oldest] = await floorUnder(
    git,
    bases.filter((_, index) => times[index] === earliest),
  );
  if (!oldest) return down([]);
  const walk = await down([oldest]);
  const links = [...walk.parents].flatMap(([oid, parents]) => parents.map((parent) => ({ oid, parent })));
  const children = groupBy(links, ({ parent }) => parent);
  const above = new Set([oldest]);
  for (const parent of above) for (const { oid } of children.get(parent) ?? []) above.add(oid);
  const aside = bases.filter((oid) => !above.has(oid));
  return aside.length === 0 ? walk : down(await floorUnder(git, [...aside, oldest]));
}

async function floorUnder(git: Git, oids: readonly CommitId[]): Promise<CommitId[]> {
  if (oids.length < 2) return [...oids];
  if (fitsCommandLine(oids)) {
    const found = await git.optional(["merge-base", "--octopus", ...oids]);
    return found ? [found as CommitId] : [];
  }
  const halves = [oids.slice(0, oids.length >> 1), oids.slice(oids.length >> 1)];
  const floors = (await Promise.all(halves.map((half) => floorUnder(git, half)))).flat();
  return floors.length === 2 ? floorUnder(git, floors) : [];
}
