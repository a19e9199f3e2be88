import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { CommitId } from "../../model/commits/ids.ts";
import { isOwnPush } from "../../model/refs/reflog.ts";
import type { Repository } from "../repository.ts";
import { readReflog } from "./reflogs.ts";
import { refsUnder } from "./refs.ts";
import { parseRemoteUrl } from "./remote-url.ts";
import { findRemotes, trunkNames } from "./remotes.ts";

// Where Git would push each branch.

type Refs = ReadonlyMap<string, CommitId>;

/** By review branch, the remote of those that do not go to the usual one. It may be a URL, which Git allows too. */
export async function findRoutes(repo: Repository, listing: Promise<Refs>): Promise<Map<string, string>> {
  const { config } = repo;
  const routes = new Map<string, string>();
  const named = [...new Set(["pushRemote", "remote"].flatMap((key) => config.subsections("branch", key)))];
  const usual = findRemotes(repo)?.push;
  const isFixed = Boolean(config.get("stack.pushRemote") ?? config.get("remote.pushDefault"));
  for (const name of named) {
    const [chosen, tracked, ref] = ["pushRemote", "remote", "merge"].map((key) =>
      config.get(`branch.${name}.${key}`),
    );
    const remote = chosen ?? (isFixed ? undefined : tracked);
    if (!remote || remote === usual || remote === ".") continue;
    const upstream = remote === tracked ? ref?.replace("refs/heads/", "") : undefined;
    const wasPushed =
      upstream && (await readReflog(repo, `refs/remotes/${remote}/${upstream}`)).some(isOwnPush);
    // An upstream is also what a branch was started from, or for trunk's branch what it is pulled from.
    const isItsOwn = upstream && !trunkNames(config).includes(upstream) && (upstream === name || wasPushed);
    if (chosen || isItsOwn) routes.set(name, remote);
    if (isItsOwn) routes.set(upstream, remote);
  }
  // A layer with no branch of its own is where it was pushed to.
  const refs: Refs = routes.size > 0 ? await listing : new Map();
  for (const remote of new Set(routes.values()))
    for (const [name] of refsUnder(refs, `refs/remotes/${remote}/`))
      if (
        ![`refs/heads/${name}`, `refs/remotes/${usual}/${name}`].some((ref) => refs.has(ref)) &&
        !routes.has(name)
      )
        routes.set(name, remote);
  return routes;
}

export function remoteOf(repo: Repository, branch: string): string {
  return repo.routes.get(branch) ?? findRemotes(repo)?.push ?? "";
}

export function trackingRefOf(repo: Repository, branch: string): string {
  return `refs/remotes/${remoteOf(repo, branch)}/${branch}`;
}

/** Each branch as the remote that it goes to has it. */
export function pushedBranches(repo: Repository, refs: Refs): Map<string, CommitId> {
  const usual = findRemotes(repo)?.push;
  const branches = usual ? refsUnder(refs, `refs/remotes/${usual}/`) : new Map<string, CommitId>();
  for (const name of repo.routes.keys()) {
    const tip = refs.get(trackingRefOf(repo, name));
    if (tip) branches.set(name, tip);
    else branches.delete(name);
  }
  return branches;
}

/** The push URL of a remote, where that is another repository than the one that it fetches from. */
export function otherPushUrl({ config, git }: Repository, remote: string): string | undefined {
  const placeOf = (url: string) => {
    const address = parseRemoteUrl(url);
    // One repository is often reached under two host names, as with an SSH alias.
    if (address) return address.path.toLowerCase();
    const path = resolve(git.cwd, url.replace(/^file:\/\//, ""));
    return existsSync(path) ? path : undefined;
  };
  const urls = config.all(`remote.${remote}.pushurl`);
  if (urls.length === 0) return undefined;
  const home = placeOf(config.all(`remote.${remote}.url`)[0] ?? "");
  // A word such as DISABLED only keeps Git from pushing.
  return urls.some((url) => placeOf(url) === home) ? undefined : urls.find(placeOf);
}
