import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { isAncestor, listCommits } from "../history/commits.ts";
import { commitTime } from "../objects/raw-commit.ts";
import { readReflog } from "../refs/reflogs.ts";
import { findRemotes } from "../refs/remotes.ts";
import type { Repository } from "../repository.ts";

/** Clocks differ, so a commit can be dated before its parent. */
const SKEW = 86_400;

/** For each commit, the remote branches that have it on their first-parent line. */
export async function branchesOver(
  repo: Repository,
  { remoteBranches, trunks }: Pick<Snapshot, "remoteBranches" | "trunks">,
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

/** Whether, at that time, a branch of the project had no commit that a trunk lacked, and was no merged layer. */
export async function wasEmptyAt(
  repo: Repository,
  trunks: Snapshot["trunks"],
  { name, tip, time }: { name: string; tip: CommitId; time: number },
): Promise<boolean> {
  const valueThen = async (ref: string, now: CommitId) => {
    const reflog = await readReflog(repo, ref);
    return reflog.findLast((entry) => entry.time <= time)?.to ?? reflog[0]?.from ?? reflog[0]?.to ?? now;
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
