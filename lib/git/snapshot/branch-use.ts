import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { ReflogEntry } from "../../model/refs/reflog.ts";
import type { Snapshot, Wants } from "../../model/snapshot.ts";
import { isAncestor, listCommits } from "../history/commits.ts";
import { commitTime } from "../objects/raw-commit.ts";
import { readReflog } from "../refs/reflogs.ts";
import { findRemotes } from "../refs/remotes.ts";
import type { Repository } from "../repository.ts";

/** Clocks differ, so a commit can be dated before its parent. */
const SKEW = 86_400;

type Refs = Pick<Snapshot, "remoteBranches" | "projectBranches" | "trunks">;

/** Answers what a derivation asks about the use of remote branches. */
export class UseFinder {
  readonly found = {
    branchesOver: new Map<CommitId, readonly string[]>(),
    wasEmpty: new Map<string, boolean>(),
  };

  /** True if any answer is not the one that the derivation has assumed. */
  async supply(repo: Repository, refs: Refs, wants: Wants): Promise<boolean> {
    const { found } = this;
    const over = wants.branchesOver.size > 0 ? await branchesOver(repo, refs, [...wants.branchesOver]) : [];
    for (const [oid, names] of over) found.branchesOver.set(oid, names);
    for (const key of wants.wasEmpty) {
      const [name = "", time] = key.split(" ");
      const tip = (refs.projectBranches ?? refs.remoteBranches).get(name);
      found.wasEmpty.set(
        key,
        !!tip && (await wasEmptyAt(repo, refs.trunks, { name, tip, time: Number(time) })),
      );
    }
    return (
      [...over].some(([, names]) => names.length > 1) ||
      [...wants.wasEmpty].some((key) => found.wasEmpty.get(key))
    );
  }
}

/** For each commit, the remote branches that have it on their first-parent line. */
async function branchesOver(
  repo: Repository,
  { remoteBranches, trunks }: Refs,
  commits: readonly Commit[],
): Promise<Map<CommitId, string[]>> {
  const since = Math.min(...commits.map((commit) => commit.commitTime ?? 0)) - SKEW;
  const others = [...remoteBranches].filter(([name]) => trunks.every((trunk) => trunk.name !== name));
  // Old branches cannot be on top, and finding where they left trunk means walking all history since.
  const times = await Promise.all(
    others.map(([, tip]) =>
      repo.objects.read(tip).then(
        (raw) => commitTime(raw),
        () => 0,
      ),
    ),
  );
  const recent = others.filter((_, index) => (times[index] as number) >= since);
  const parents = await listCommits(
    repo.git,
    recent.map(([, tip]) => tip),
    trunks.map(({ oid }) => oid),
  );
  const found = new Map(commits.map(({ oid }) => [oid, [] as string[]]));
  for (const [tip, branches] of groupBy(recent, ([, oid]) => oid))
    for (let oid: CommitId | undefined = tip; oid; oid = parents.get(oid)?.[0])
      found.get(oid)?.push(...branches.map(([name]) => name));
  return found;
}

const isOurFetch = ({ message }: ReflogEntry) => message.includes(" --no-write-fetch-head ");

/** Whether, at that time, a branch of the project had no commit that a trunk lacked, and was no merged layer. */
async function wasEmptyAt(
  repo: Repository,
  trunks: Snapshot["trunks"],
  { name, tip, time }: { name: string; tip: CommitId; time: number },
): Promise<boolean> {
  const valueThen = async (ref: string, now: CommitId) => {
    const reflog = await readReflog(repo, ref);
    // Within one second, a fetch of ours is taken to have come later, and one of Git's earlier.
    const isBefore = (entry: ReflogEntry) => entry.time < time || (entry.time === time && !isOurFetch(entry));
    return reflog.findLast(isBefore)?.to ?? reflog[0]?.from ?? reflog[0]?.to ?? now;
  };
  const start = await valueThen(`refs/remotes/${findRemotes(repo)?.upstream}/${name}`, tip);
  if (!(await repo.objects.find(start)) || stampOf(await repo.reader.commit(start)).layer === name)
    return false;
  for (const trunk of trunks) {
    const oid = await valueThen(trunk.ref, trunk.oid);
    if ((await repo.objects.find(oid)) && (await isAncestor(repo.git, start, oid))) return true;
  }
  return false;
}
