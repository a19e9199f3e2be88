import { listCommits } from "../../git/history/commits.ts";
import { requireRemotes, USUAL_TRUNKS } from "../../git/refs/remotes.ts";
import { askForHead, fetchCommits, isShallow, previewFetch, unshallow } from "../../git/refs/transport.ts";
import type { Repository } from "../../git/repository.ts";
import { type Commit, subjectOf } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { firstParentLine } from "../../model/queries.ts";
import { pullNumberIn } from "../../model/selectors.ts";
import { StackError } from "../../model/stack-error.ts";
import { selectedLayer } from "../../session/editing.ts";
import { obtainCommit } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";

/** A layer as it is now, and what an earlier version of it is told from. */
export interface Current {
  readonly branch: string;
  readonly commits: readonly Commit[];
  readonly trunks: readonly CommitId[];
  /** The tip of the branch that it builds on. */
  readonly base?: CommitId;
}

/** What this fetches is gone when the command ends, so it does not count as a head that the user has fetched. */
export function withoutKeeping(session: Session): Session {
  const { repo } = session;
  return { ...session, repo: { ...repo, git: repo.objects.scratchGit() } };
}

/** Fetches a pull request's own commits. No ref moves. */
export async function fetchPull(
  { repo, progress }: Session,
  forge: ForgeSession,
  pull: PullRequest,
): Promise<Current> {
  const remote = requireRemotes(repo).upstream;
  progress(`Fetching from ${remote}`);
  const trunk = (await askForHead(repo, remote, USUAL_TRUNKS)) ?? pull.base;
  await fetchCommits(repo, remote, [forge.api.headRef(pull)]);
  const fetched = await previewFetch(repo, remote, [trunk, pull.base]);
  const [trunkTip, base] = [trunk, pull.base].map((each) => fetched.get(`refs/remotes/${remote}/${each}`));
  const head = await obtainCommit(repo, remote, pull.headOid);
  if (!head)
    throw new StackError("network", `Could not fetch the head of ${forge.nameOf(pull)}.`, [
      "Run the command again.",
    ]);
  const landed = pull.state === "merged" && (await obtainCommit(repo, remote, `${pull.mergeCommit}^`));
  const place = {
    branch: pull.head,
    commits: [],
    trunks: [landed || trunkTip || []].flat(),
    base: landed || base,
  };
  return { ...place, commits: await ownCommits(repo, head, place) };
}

/** The same, for the user to read, so a shallow clone first gets trunk's history. */
export async function fetchToRead(
  session: Session,
  forge: ForgeSession,
  pull: PullRequest,
): Promise<Current> {
  const { repo } = session;
  const remote = requireRemotes(repo).upstream;
  if (await isShallow(repo))
    await unshallow(repo, remote, (await askForHead(repo, remote, USUAL_TRUNKS)) ?? pull.base);
  return fetchPull(session, forge, pull);
}

/** The pull request that a selector names by its number, unless this clone has its layer: in any version, or only as it is now. */
export async function absentPull(
  session: Session,
  { layers }: Graph,
  selector = "",
  version: "any" | "present" = "present",
): Promise<{ forge: ForgeSession; pull: PullRequest } | undefined> {
  const number = pullNumberIn(selector);
  if (number === undefined) return undefined;
  const forge = await ForgeSession.open(session);
  const pull = await forge.byNumber(number);
  const isIt = ({ reviewBranch, remote }: Layer) =>
    reviewBranch === pull.head &&
    (version === "any" || pull.state !== "open" || (remote.tip === pull.headOid && remote.state !== "ahead"));
  return !pull.fromElsewhere && layers.some(isIt) ? undefined : { forge, pull };
}

/** By number, by layer or by branch. With no selector, that of the current layer. */
export async function findPull(
  session: Session,
  forge: ForgeSession,
  selector: string | undefined,
): Promise<PullRequest> {
  const number = pullNumberIn(selector ?? "");
  if (number !== undefined) return forge.byNumber(number);
  const branch = await selectedLayer(session, (await look(session)).graph, selector).then(
    (layer) => layer.reviewBranch,
    (error) => selector ?? Promise.reject(error),
  );
  await forge.read({ branches: [branch] });
  const pulls = forge.pulls.sort((a, b) => b.number - a.number);
  const pull = pulls.find(({ state }) => state === "open") ?? pulls[0];
  if (pull) return pull;
  throw new StackError("usage", `${branch} has no pull request.`, [
    "Name one by its number, such as `'#12'`.",
  ]);
}

/** The layer's part of a tip's history: from its first trailer, else from a subject that it still has, else above its base. */
export async function ownCommits(
  repo: Repository,
  tip: CommitId,
  { branch, commits, trunks, base }: Current,
): Promise<Commit[]> {
  const aboveTrunk = await Promise.all(
    [...(await listCommits(repo.git, [tip], trunks)).keys()].map(repo.reader.commit),
  );
  const line = firstParentLine(new Map(aboveTrunk.map((commit) => [commit.oid, commit])), tip);
  const aboveBase = await listCommits(repo.git, [tip], [...trunks, base ?? []].flat());
  const subjects = new Set(commits.map(subjectOf));
  const first =
    line.find((commit) => stampOf(commit).layer === branch && aboveBase.has(commit.oid)) ??
    line.find((commit) => subjects.has(subjectOf(commit)) && aboveBase.has(commit.oid)) ??
    line.find(({ oid }) => aboveBase.has(oid));
  return first ? line.slice(line.indexOf(first)) : [];
}
