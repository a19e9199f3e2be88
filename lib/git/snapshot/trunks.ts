import type { CommitId } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import { isOwnPush, type ReflogEntry } from "../../model/refs/reflog.ts";
import { hasLongLivedName, ruleOn, type Signs } from "../../model/roles/role-table.ts";
import type { Learnt, Snapshot, Trunk } from "../../model/snapshot.ts";
import { StackError } from "../../model/stack-error.ts";
import { badConfig } from "../config.ts";
import { readReflog, searchReflog } from "../refs/reflogs.ts";
import { refsUnder } from "../refs/refs.ts";
import { findRemotes, USUAL_TRUNKS } from "../refs/remotes.ts";
import type { Repository } from "../repository.ts";

type Refs = ReadonlyMap<string, CommitId>;

/** Our own pushes do not say whether they were forced, so this many of the last are taken as if they were. */
const RECENT_PUSHES = 20;

/** Trunk's remote branch is gone, and only the remote can say which has taken its place. */
export class VanishedTrunk extends StackError {
  constructor(
    readonly remote: string,
    name: string,
  ) {
    super("config", `Trunk was ${name}, which ${remote} no longer has.`, [
      `Run \`git fetch ${remote} && git remote set-head ${remote} --auto\`, or name trunk with \`git config stack.trunk <branch>\`.`,
    ]);
  }
}

const NO_TRUNK = "Could not tell which branch is trunk.";
const NAME_IT = "Name it with `git config stack.trunk <branch>`.";

/** Nothing that has been fetched is a trunk, as in a single-branch clone. The remote may know. */
export class UnknownTrunk extends StackError {
  constructor(readonly remote: string) {
    super("config", NO_TRUNK, [
      NAME_IT,
      `In a single-branch clone, fetch it first: \`git remote set-branches --add ${remote} <branch> && git fetch\`.`,
    ]);
  }
}

/** Every branch that stacks can build on: the trunks, the default first, then the bases, then other remotes'. */
export async function findTrunksAndBases(
  repo: Repository,
  refs: Refs,
  learnt: Learnt,
  /** Those that a derivation has found to be bases by their use. */
  byUse: readonly Signs[] = [],
): Promise<Snapshot["trunks"]> {
  const home = findRemotes(repo)?.upstream;
  const found: Trunk[] = [...(await findTrunks(repo, refs, learnt))];
  const others = repo.config.subsections("remote", "url").filter((remote) => remote !== home);
  for (const remote of home ? [home, ...others] : []) {
    const head = await headOf(repo, remote);
    const isTrunk = (name: string) => name === head || (remote !== home && name === found[0]?.name);
    const candidates = [...refsUnder(refs, `refs/remotes/${remote}/`)]
      .filter(([name]) => isTrunk(name) || hasLongLivedName(name) || learnt.protectedBranches.has(name))
      .filter(([name]) => !found.some(({ ref }) => ref === `refs/remotes/${remote}/${name}`))
      .sort(([a], [b]) => rankOf(a) - rankOf(b));
    const described = candidates.map(async ([name, oid]) => {
      const isStamped = stampOf(await repo.reader.commit(oid)).layer === name;
      return trunkAt(remote, oid, {
        name,
        trunkBy: isTrunk(name) ? (remote === home ? "head" : "elsewhere") : undefined,
        isTakenOver: learnt.takenOver.has(name),
        remote: isStamped ? "stamped" : "plain",
        isProtected: learnt.protectedBranches.has(name),
      });
    });
    const all = await Promise.all(described);
    found.push(...all.filter(({ ruling }) => ruling.role !== "layer"));
    for (const signs of remote === home ? byUse : [])
      found.push({
        ...trunkAt(remote, refs.get(`refs/remotes/${remote}/${signs.name}`) as CommitId, signs),
        isByUse: true,
      });
  }
  const withPast = found.map(async (trunk): Promise<Trunk> => {
    const branch = trunk === found[0] ? localBranchOf(repo, refs, trunk) : trunk.name;
    const isRead = trunk.remote === home && (!repo.usesReftable || refs.has(`refs/heads/${branch}`));
    return { ...trunk, branch, formerTips: isRead ? await formerTipsOf(repo, trunk, branch) : [] };
  });
  return (await Promise.all(withPast)) as [Trunk, ...Trunk[]];
}

/** Those in `stack.trunk`, or else the one that the remote has as its default. */
export async function findTrunks(
  repo: Repository,
  refs: Refs,
  { remoteHead }: Pick<Learnt, "remoteHead"> = {},
): Promise<Snapshot["trunks"]> {
  const { config } = repo;
  const remote = findRemotes(repo)?.upstream;
  const at = (where: string | undefined, name: string | undefined, trunkBy: Signs["trunkBy"]): Trunk[] => {
    const oid = refs.get(where ? `refs/remotes/${where}/${name}` : `refs/heads/${name}`);
    return oid && name ? [trunkAt(where, oid, { name, trunkBy })] : [];
  };
  const fetched = (name: string | undefined, trunkBy: Signs["trunkBy"]) =>
    remote ? at(remote, name, trunkBy) : [];
  const isGone = (name: string) => hasLostItsUpstream(repo, refs, name);
  const head = remoteHead || (remote && (await headOf(repo, remote)));
  // Until the remote has a branch, the local one is all there is to go by.
  const local = (name: string, trunkBy: Signs["trunkBy"]) =>
    isGone(name) && refsUnder(refs, `refs/remotes/${remote}/`).size > 0 ? [] : at(undefined, name, trunkBy);
  const byHead = (former: string | undefined) => {
    const found = fetched(head, "head");
    if (found.length === 0 && remote && former && remoteHead === undefined)
      throw new VanishedTrunk(remote, former);
    return found;
  };

  const configured = [...new Set(config.all("stack.trunk"))].flatMap((value) => {
    const names =
      remote && value.startsWith(`${remote}/`) ? [value, value.slice(remote.length + 1)] : [value];
    const [trunk] = names.flatMap((name) => fetched(name, "config"));
    const [standIn] = trunk || !names.some(isGone) ? [] : byHead(value);
    const found = trunk ?? standIn ?? names.flatMap((name) => local(name, "config"))[0];
    if (!found) throw badConfig("stack.trunk", value, "a branch that this clone has fetched");
    return [found];
  });
  const [first, ...others] =
    configured.length > 0
      ? configured.filter(({ ref }, index) => configured.findIndex((each) => each.ref === ref) === index)
      : [
          ...byHead(head || USUAL_TRUNKS.find(isGone)),
          ...USUAL_TRUNKS.flatMap((name) => fetched(name, "name")),
          ...USUAL_TRUNKS.flatMap((name) => local(name, "local")),
        ].slice(0, 1);
  if (first) return [first, ...others];
  throw remote ? new UnknownTrunk(remote) : new StackError("config", NO_TRUNK, [NAME_IT]);
}

function trunkAt(remote: string | undefined, oid: CommitId, signs: Signs): Trunk {
  const { name } = signs;
  const ref = remote ? `refs/remotes/${remote}/${name}` : `refs/heads/${name}`;
  return { name, ref, oid, remote, branch: name, formerTips: [], purged: new Set(), ruling: ruleOn(signs) };
}

/** Where several hold a stack's base and nothing else tells, `develop` is likelier than a release branch. */
function rankOf(name: string): number {
  return USUAL_TRUNKS.includes(name) ? USUAL_TRUNKS.indexOf(name) : USUAL_TRUNKS.length;
}

async function headOf({ reader }: Repository, remote: string): Promise<string | undefined> {
  return (await reader.symbolicRef(`refs/remotes/${remote}/HEAD`))?.slice(`refs/remotes/${remote}/`.length);
}

function hasLostItsUpstream(repo: Repository, refs: Refs, name: string): boolean {
  const remote = findRemotes(repo)?.upstream;
  const upstream = repo.config.get(`branch.${name}.merge`)?.replace("refs/heads/", "");
  return (
    upstream !== undefined &&
    repo.config.get(`branch.${name}.remote`) === remote &&
    !refs.has(`refs/remotes/${remote}/${upstream}`)
  );
}

/** After a rename on the remote, the local branch keeps the old name. */
function localBranchOf(repo: Repository, refs: Refs, { name }: Trunk): string {
  const follows = (old: string) =>
    repo.config.get(`branch.${old}.merge`) === `refs/heads/${name}` || hasLostItsUpstream(repo, refs, old);
  const candidates = ["main", "master", "trunk", ...repo.config.all("stack.trunk")].filter(follows);
  return [name, ...candidates].find((each) => refs.has(`refs/heads/${each}`)) ?? name;
}

/**
 * Where it was before a force-push. `git gc` soon prunes those entries, but keeps the one by which the local
 * branch last caught up.
 */
async function formerTipsOf(repo: Repository, { ref, oid, remote, name }: Trunk, branch: string) {
  const [theirs, ours] = await Promise.all([
    searchReflog(repo, ref, ["forced-update", "update by push"]),
    readReflog(repo, `refs/heads/${branch}`),
  ]);
  const isCatchingUp = ({ message }: ReflogEntry) =>
    /^(clone: |pull( -\S+)*: Fast-forward)/.test(message) ||
    message === `merge ${remote}/${name}: Fast-forward` ||
    (message.startsWith("git-stack ") && message.split(" ").includes(`followed=${branch}`));
  const tips = [
    ...theirs.filter(({ message }) => message.endsWith("forced-update")),
    ...theirs.filter(isOwnPush).slice(-RECENT_PUSHES),
  ].flatMap(({ from }) => from ?? []);
  const caughtUp = ours.findLast(isCatchingUp)?.to;
  return [...new Set([...tips, ...(caughtUp ? [caughtUp] : [])])].filter((tip) => tip !== oid);
}
