import { type CommitId, type TreeId, toBytes, toText } from "../../model/commits/ids.ts";
import { failure } from "../git.ts";
import type { Repository } from "../repository.ts";
import { type Drivers, mergingWith } from "./merge-drivers.ts";
import { joinCommit } from "./raw-commit.ts";

export interface Merged {
  readonly tree: TreeId;
  /** Absent when the merge is clean. */
  readonly conflicts?: readonly string[];
}

const NOBODY = "git-stack <> 0 +0000";

/** A commit that exists only to give a tree a parent. */
export function scratchCommit(repo: Repository, tree: TreeId, ...parents: string[]): CommitId {
  return titledCommit(repo, "Changes", tree, parents);
}

/** The same, for one that the user may see at a conflict. */
export function titledCommit(
  { objects }: Repository,
  title: string,
  tree: TreeId,
  parents: readonly string[],
): CommitId {
  const headers = [
    `tree ${tree}`,
    ...parents.map((parent) => `parent ${parent}`),
    `author ${NOBODY}`,
    `committer ${NOBODY}`,
  ];
  return objects.write("commit", joinCommit({ headers, message: toBytes(`${title}\n`) })) as CommitId;
}

/** Git's own three-way merge. Before 2.40 it cannot be told the base, so both sides get it as their parent. */
export function mergeTrees(
  repo: Repository,
  base: TreeId,
  ours: TreeId,
  theirs: TreeId,
  drivers?: Drivers,
): Promise<Merged> {
  const parent = scratchCommit(repo, base);
  return mergeCommits(repo, scratchCommit(repo, ours, parent), scratchCommit(repo, theirs, parent), drivers);
}

export async function mergeCommits(
  repo: Repository,
  ours: string,
  theirs: string,
  drivers: Drivers = "guarded",
): Promise<Merged> {
  const args = ["merge-tree", "--write-tree", "-z", "--name-only", "--no-messages", ours, theirs];
  const git = repo.objects.scratchGit(undefined, [ours, theirs]).with(mergingWith(repo, drivers));
  const outcome = await git.attempt(args);
  const [tree, ...files] = outcome.stdout.toString("latin1").split("\0").filter(Boolean);
  if (outcome.status > 1 || !tree) throw failure(args, outcome);
  return {
    tree: tree as TreeId,
    conflicts: outcome.status === 0 ? undefined : files.map((file) => toText(file)),
  };
}
