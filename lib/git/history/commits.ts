import type { CommitId } from "../../model/commits/ids.ts";
import type { Git } from "../git.ts";

function range(tips: Iterable<string>, excluded: Iterable<string>): string {
  return [...tips, ...[...excluded].map((oid) => `^${oid}`), ""].join("\n");
}

/** The commits that `tips` reach and `excluded` do not, with their parents. Tips that are gone are skipped. */
export async function listCommits(
  git: Git,
  tips: Iterable<CommitId>,
  excluded: Iterable<CommitId>,
  order: readonly string[] = [],
): Promise<Map<CommitId, CommitId[]>> {
  const lines = await git.lines(
    ["rev-list", "--parents", "--ignore-missing", ...order, "--stdin"],
    range(tips, excluded),
  );
  return new Map(
    lines.map((line) => line.split(" ") as CommitId[]).map(([oid, ...parents]) => [oid as CommitId, parents]),
  );
}

export async function countCommits(git: Git, tip: CommitId, excluded: readonly CommitId[]): Promise<number> {
  return Number(await git.text(["rev-list", "--count", "--stdin"], range([tip], excluded)));
}

export async function isAncestor(git: Git, ancestor: CommitId, of: CommitId): Promise<boolean> {
  return ancestor === of || (await git.optional(["merge-base", "--is-ancestor", ancestor, of])) !== undefined;
}
