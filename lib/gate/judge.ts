import { listCommits } from "../git/history/commits.ts";
import { mergeCommits } from "../git/objects/merge-tree.ts";
import type { Repository } from "../git/repository.ts";
import { type Commit, isMerge, subjectOf } from "../model/commits/commit.ts";
import { type CommitId, patchIdFrom } from "../model/commits/ids.ts";
import { stampOf } from "../model/commits/stamp.ts";
import { StackError } from "../model/stack-error.ts";
import { exactChanges } from "./exact-changes.ts";
import { readPolicy, type Tip } from "./policy-files.ts";
import { digestOf } from "./rules/digest.ts";
import { namesBranch, type Requirements, requirementsFor } from "./rules/policy.ts";
import { isLacking, type Standing, type VerdictStatus, verdictStatusesFrom } from "./rules/standing.ts";
import { payloadOf, verdictsIn } from "./rules/verdict.ts";
import { signatureCheck } from "./verdict-signatures.ts";

/** What a branch asks of each patch, and whose keys it trusts. */
export interface Gate extends Requirements {
  readonly signers: string;
  /** The commit that the policy was read from. */
  readonly source: Tip;
}

/**
 * The first trunk, `home`, governs the branches that its policy names. Any other trunk goes by its own
 * files, or by those of `home` while it has none.
 */
export async function gateOf(repo: Repository, target: Tip, home: Tip): Promise<Gate | undefined> {
  const general = await readPolicy(repo, home);
  const isGoverned = target.oid === home.oid || (general && namesBranch(general, target.name));
  const own = isGoverned ? undefined : await readPolicy(repo, target);
  const policy = own ?? general;
  return (
    policy && {
      ...requirementsFor(policy, target.name),
      signers: policy.signers,
      source: own ? target : home,
    }
  );
}

export async function digestsOf(repo: Repository, commits: readonly Commit[]): Promise<Map<Commit, string>> {
  const changes = await exactChanges(repo, commits);
  return new Map(commits.map((commit, index) => [commit, digestOf(commit, changes[index] ?? [])]));
}

/** What each reviewer has said of each commit, and whether it holds. Commits with no verdict cost nothing. */
export async function verdictStatusesOf(
  repo: Repository,
  commits: readonly Commit[],
  { reviewers = [], checks = [], signers = "" }: Partial<Gate> = {},
): Promise<VerdictStatus[][]> {
  const signed = commits.filter(
    (commit) => commit.parents.length === 1 && verdictsIn(commit.message).length > 0,
  );
  const digests = await digestsOf(repo, signed);
  const isSigned = signatureCheck(repo, signers);
  const review = async (commit: Commit) => {
    const { id } = stampOf(commit);
    const found = verdictsIn(commit.message).map(async (said) => {
      const { reviewer, verdict, digest, signature } = said;
      if (digest !== digests.get(commit)) return { reviewer, state: "stale" as const };
      const holds = id && (await isSigned(reviewer, payloadOf(said, id), signature));
      return { reviewer, state: holds ? verdict : ("untrusted" as const) };
    });
    return verdictStatusesFrom(await Promise.all(found), { reviewers, checks });
  };
  return Promise.all(commits.map(review));
}

/** Bounds the file contents that are worked on together. */
const BATCH = 200;

/** Every commit that `tips` would bring to a branch that has `excluded`, side lines too. Oldest first. */
export async function judge(
  repo: Repository,
  gate: Gate,
  tips: readonly CommitId[],
  excluded: readonly CommitId[],
): Promise<Standing[]> {
  // The listing passes over a tip that is missing, which here must be an error.
  await Promise.all(tips.map((tip) => repo.objects.read(tip)));
  const order = ["--topo-order", "--reverse"];
  const oids = [...(await listCommits(repo.objects.gitSeeing(tips), tips, excluded, order)).keys()];
  const asksSomething = gate.reviewers.length + gate.checks.length > 0;
  const standings: Standing[] = [];
  for (let start = 0; start < oids.length; start += BATCH) {
    const commits = await Promise.all(oids.slice(start, start + BATCH).map(repo.reader.commit));
    const all = await verdictStatusesOf(repo, commits, gate);
    for (const [index, commit] of commits.entries()) {
      const reviews = commit.parents.length === 1 ? (all[index] ?? []) : [];
      const problem = asksSomething ? await problemWith(repo, commit) : undefined;
      const id = stampOf(commit).id ?? patchIdFrom(commit.oid);
      const ok = !problem && !reviews.some(isLacking);
      standings.push({ id, oid: commit.oid, subject: subjectOf(commit), ok, reviews, problem });
    }
  }
  return standings;
}

/**
 * A merge cannot be approved: with an old first parent, a harmless diff would undo all that the second brings.
 * It passes by being exactly what Git makes of its parents.
 */
async function problemWith(repo: Repository, commit: Commit): Promise<string | undefined> {
  const [ours, theirs, third] = commit.parents;
  if (!ours) return "it starts a history of its own";
  if (!isMerge(commit)) return undefined;
  if (third) return "it merges more than two lines";
  try {
    const { tree, conflicts } = await mergeCommits(repo, ours, theirs as CommitId);
    return conflicts || tree !== commit.tree ? "it is a merge with changes of its own" : undefined;
  } catch (error) {
    if (error instanceof StackError) return `the merge cannot be repeated (${error.message})`;
    throw error;
  }
}
