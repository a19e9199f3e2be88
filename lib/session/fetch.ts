import { listCommits } from "../git/history/commits.ts";
import { trackingRefOf } from "../git/refs/push-routes.ts";
import { listRefs, resolveCommit } from "../git/refs/refs.ts";
import { requireRemotes, USUAL_TRUNKS } from "../git/refs/remotes.ts";
import { fetchReviewBranches } from "../git/refs/review-branches.ts";
import {
  askForHead,
  type FetchedRefs,
  fetchBranches,
  fetchCommits,
  isShallow,
  previewFetch,
} from "../git/refs/transport.ts";
import type { Repository } from "../git/repository.ts";
import type { UnknownTrunk } from "../git/snapshot/trunks.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { stampOf } from "../model/commits/stamp.ts";
import type { Graph } from "../model/graph.ts";
import { StackError } from "../model/stack-error.ts";
import { shellQuote } from "../text/shell-quote.ts";
import type { Session } from "./session.ts";

/**
 * Fetches trunk, these review branches, and any others that their commits name as layers.
 * A dry run moves no ref, and returns the refs as they would be.
 */
export async function fetchStack(
  session: Session,
  graph: Pick<Graph, "trunks" | "layers">,
  branches: readonly string[],
): Promise<FetchedRefs> {
  const { repo } = session;
  const { upstream, push } = requireRemotes(repo);
  const previewed: FetchedRefs = new Map();
  const { trunks, layers } = graph;
  // Another remote may be out of reach, so its trunk is fetched only for a stack that is on it.
  const sources = trunks
    .map((trunk) => ({ ...trunk, remote: trunk.remote ?? upstream }))
    .filter(({ remote, ref }) => remote === upstream || layers.some(({ trunk }) => trunk.ref === ref));
  const home = sources.filter(({ remote }) => remote === upstream);
  const fetched = new Set(home.map(({ name }) => name));
  let wanted = branches.filter((name) => !fetched.has(name));
  for (let isFirst = true; isFirst || wanted.length > 0; isFirst = false) {
    session.progress(`Fetching from ${wanted.length > 0 ? push : upstream}`);
    const options = { trunks: isFirst ? sources : [], dryRun: session.dryRun };
    for (const [ref, oid] of await fetchReviewBranches(repo, wanted, options)) previewed.set(ref, oid);
    for (const name of wanted) fetched.add(name);
    const refs = await listRefs(repo.git, ["refs/remotes"]);
    const tipOf = (ref: string) => (previewed.has(ref) ? previewed.get(ref) : refs.get(ref)) ?? [];
    const tips = wanted.flatMap((name) => tipOf(trackingRefOf(repo, name)));
    const onTrunk = [
      ...trunks.map((trunk) => trunk.oid),
      ...home.flatMap(({ name }) => tipOf(`refs/remotes/${upstream}/${name}`)),
    ];
    const commits = await Promise.all(
      [...(await listCommits(repo.git, tips, onTrunk)).keys()].map(repo.reader.commit),
    );
    const stamps = commits.map(stampOf);
    const named = stamps.flatMap(({ layer, below, target }) =>
      [layer ?? [], below ?? [], target ?? []].flat(),
    );
    const targets =
      upstream === push ? [] : stamps.flatMap(({ target }) => (target && !fetched.has(target) ? target : []));
    if (!session.dryRun) await fetchBranches(repo, upstream, targets);
    wanted = [...new Set(named)].filter((name) => !fetched.has(name));
  }
  return previewed;
}

/** Finds trunk again after it was renamed. A command that may fetch also sets Git's own record of the remote's HEAD. */
export async function followRemoteHead(session: Session, remote: string, mayFetch: boolean): Promise<void> {
  const { repo, learnt } = session;
  const name = await askForHead(repo, remote, USUAL_TRUNKS).catch((error) => {
    if (!(error instanceof StackError)) throw error;
    return undefined;
  });
  learnt.remoteHead = name ?? "";
  if (!name) return;
  if (mayFetch) {
    await fetchBranches(repo, remote, [name]);
    await repo.git.bytes(["remote", "set-head", "--", remote, name]);
  } else learnt.previewed = await previewFetch(repo, remote, [name]);
  session.note(`Trunk is now ${name}, which ${remote} has as its HEAD.`);
}

/** In a clone of one branch: asks the remote which is its trunk. If that has not been fetched, says how to. */
export async function findUnfetchedTrunk(
  session: Session,
  error: UnknownTrunk,
  mayFetch: boolean,
): Promise<void> {
  const { repo } = session;
  const { remote } = error;
  const name = await askForHead(repo, remote, USUAL_TRUNKS).catch(() => undefined);
  if (!name) throw error;
  const ref = `refs/remotes/${remote}/${name}`;
  const [isFetched, isCutShort] = await Promise.all([resolveCommit(repo.git, ref), isShallow(repo)]);
  if (isFetched || (mayFetch && !isCutShort)) return followRemoteHead(session, remote, mayFetch);
  const words = [...(isCutShort ? ["--unshallow"] : []), remote, `${name}:${ref}`];
  throw new StackError("config", `Trunk is ${name}, which this clone has not fetched.`, [
    `Fetch it with \`git fetch ${words.map(shellQuote).join(" ")}\`.`,
  ]);
}

/** A commit of this clone, or else one that the remote gives for its full ID. No ref is kept to it. */
export async function obtainCommit(
  repo: Repository,
  remote: string | undefined,
  revision: string,
): Promise<CommitId | undefined> {
  const here = await resolveCommit(repo.git, revision);
  if (here || !remote || !/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(revision)) return here;
  await fetchCommits(repo, remote, [revision]);
  return resolveCommit(repo.git, revision);
}
