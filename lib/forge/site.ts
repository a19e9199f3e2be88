import { badConfig } from "../git/config.ts";
import type { Environment } from "../git/git.ts";
import { otherPushUrl } from "../git/refs/push-routes.ts";
import { originOf, parseRemoteUrl, type RemoteAddress } from "../git/refs/remote-url.ts";
import { findRemotes, isRemote } from "../git/refs/remotes.ts";
import { withoutCredentials } from "../git/refs/transport.ts";
import type { Repository } from "../git/repository.ts";
import { runShell } from "../git/shell.ts";
import { StackError } from "../model/stack-error.ts";
import type { Site } from "./forge.ts";
import { isInTheClear } from "./network.ts";
import { KINDS, type Kind, REST_KINDS } from "./rest/kinds.ts";

/** The forge behind the remote, from its URL, and from what `stack.*` or else the host says where that does not tell. */
export async function findSite(
  repo: Repository,
  answer?: { readonly kind: Site["kind"]; readonly apiUrl: URL },
): Promise<Site | undefined> {
  const { config } = repo;
  const remote = findRemotes(repo)?.upstream;
  const configured = config.oneOf("stack.forge", ["github", "gitlab", ...REST_KINDS, "none"]);
  if (!remote || configured === "none") return undefined;
  const addresses = await addressesOf(repo, remote);
  const apiUrl = answer?.apiUrl ?? configuredApiUrl(repo, addresses);
  const address = addresses.find((each) => kindOf(each, repo)) ?? addresses[0];
  const kind =
    answer?.kind ?? configured ?? (address && kindOf(address, repo)) ?? (apiUrl && kindOfApi(apiUrl));
  if (!kind) return undefined;
  const push = await sourceRemote(repo);
  const pushUrl = otherPushUrl(repo, push);
  const isFork =
    push !== remote ||
    (pushUrl !== undefined && (isOnHost(pushUrl, address) || Boolean(config.get("stack.pushRepository"))));
  const pushAddress = isFork
    ? (pushUrl && parseRemoteUrl(pushUrl)) || (await addressesOf(repo, push))[0]
    : undefined;
  const fork = isFork ? { address: pushAddress } : undefined;
  const site =
    kind === "github" || kind === "gitlab"
      ? hubOrLabSite(repo, kind, apiUrl, address, fork)
      : restSite(repo, kind, apiUrl, address, fork);
  // Git's credential for the remote must not go to some other host that stack.apiUrl names.
  const isOwn = !apiUrl || (address?.webUrl && new URL(originOf(address)).host === site.host);
  return { ...site, remoteUrl: isOwn ? address?.webUrl : undefined, isDiscovered: answer && true };
}

/** The remote's address, where nothing says what is there and no setting stands in for a forge. */
export async function unknownHost(repo: Repository): Promise<RemoteAddress | undefined> {
  const remote = findRemotes(repo)?.upstream;
  if (!remote || repo.config.get("stack.forge") || repo.config.get("stack.reviewCommand")) return undefined;
  const [address] = await addressesOf(repo, remote);
  return address && URL.canParse(originOf(address)) ? address : undefined;
}

function hubOrLabSite(
  { config }: Repository,
  kind: "github" | "gitlab",
  apiUrl: URL | undefined,
  address: RemoteAddress | undefined,
  pushRemote: { address?: RemoteAddress } | undefined,
): Site {
  const pathIn = (key: string, fallback: string | undefined) => {
    const path = config.get(key) ?? fallback ?? "";
    if (/^[^/\s]+(\/[^/\s]+)+$/.test(path) && (kind === "gitlab" || path.split("/").length === 2))
      return path;
    throw badName(config, key, "owner/name");
  };
  // GitLab may live under a subfolder, which its web addresses have and its SSH addresses lack.
  const subfolder = /^\/(.+\/)api\/v4\/?$/.exec(apiUrl?.pathname ?? "")?.[1] ?? "";
  const projectAt = (at: RemoteAddress | undefined) =>
    at && !at.isSsh && at.path.startsWith(subfolder) ? at.path.slice(subfolder.length) : at?.path;
  const repository = pathIn("stack.repository", projectAt(address));
  const pushedTo = pushRemote ? pathIn("stack.pushRepository", projectAt(pushRemote.address)) : repository;
  const where = {
    kind,
    repository,
    fork: pushedTo.toLowerCase() === repository.toLowerCase() ? undefined : pushedTo,
  };
  if (apiUrl)
    return { ...where, host: apiUrl.host.replace(/^api\./, ""), apiUrl: apiUrl.href.replace(/\/+$/, "") };
  if (!address) throw noHost();
  const host = address.port ? `${address.host}:${address.port}` : address.host;
  if (kind === "gitlab") return { ...where, host, apiUrl: `${originOf(address)}/api/v4` };
  return { ...where, host, apiUrl: isGitHubCloud(host) ? `https://api.${host}` : `${originOf(address)}/api` };
}

/** The remote that pull requests come from: the current branch's, where that can be a repository of the forge. */
export async function sourceRemote(repo: Repository): Promise<string> {
  const { upstream = "", push = "" } = findRemotes(repo) ?? {};
  const head = repo.routes.size > 0 ? await repo.reader.symbolicRef("HEAD") : undefined;
  const routed = repo.routes.get(head?.replace("refs/heads/", "") ?? "");
  if (!routed || !isRemote(repo, routed)) return push;
  const [[there], [home]] = await Promise.all([addressesOf(repo, routed), addressesOf(repo, upstream)]);
  const isOfForge =
    routed === upstream || (there && there.host === home?.host) || repo.config.get("stack.pushRepository");
  return isOfForge ? routed : push;
}

function isOnHost(url: string, address: RemoteAddress | undefined): boolean {
  return address !== undefined && parseRemoteUrl(url)?.host === address.host;
}

function badName(config: Repository["config"], key: string, shape: string): Error {
  const value = config.get(key);
  return value === undefined ? notInUrl("the repository", key, shape) : badConfig(key, value, shape);
}

function noHost(): Error {
  return notInUrl("a host", "stack.apiUrl", "address");
}

function notInUrl(what: string, key: string, shape: string): Error {
  return new StackError("config", `The remote's URL does not name ${what}, and ${key} is not set.`, [
    `Set it with \`git config ${key} <${shape}>\`.`,
  ]);
}

function restSite(
  { config }: Repository,
  kind: keyof typeof KINDS,
  apiUrl: URL | undefined,
  address: RemoteAddress | undefined,
  pushRemote: { address?: RemoteAddress } | undefined,
): Site {
  const { locate, apiPath, ending, shape }: Kind = KINDS[kind];
  const nameIn = (key: string, at: RemoteAddress | undefined) => {
    const name = config.get(key) ?? (at ? locate(at).repository : "");
    const parts = name.split("/");
    if (parts.length === shape.split("/").length && !parts.some((part) => /^\.{0,2}$/.test(part)))
      return name;
    throw badName(config, key, shape);
  };
  const repository = nameIn("stack.repository", address);
  const pushedTo = pushRemote ? nameIn("stack.pushRepository", pushRemote.address) : repository;
  const root =
    apiUrl?.href.replace(/\/+$/, "").replace(ending ?? /$/, "") ?? (address && locate(address).root);
  if (!root) throw noHost();
  const fork = pushedTo.toLowerCase() === repository.toLowerCase() ? undefined : pushedTo;
  return { kind, repository, fork, host: new URL(root).host.replace(/^api\./, ""), apiUrl: root + apiPath };
}

export function gitLabHostIn({ GITLAB_HOST }: Environment): string | undefined {
  return GITLAB_HOST?.replace(/^https?:\/\/|\/+$/g, "") || undefined;
}

export function isGitHubCloud(host: string): boolean {
  return host === "github.com" || host.endsWith(".ghe.com");
}

function kindOfApi({ pathname }: URL): Site["kind"] {
  const path = pathname.replace(/\/$/, "");
  return (
    REST_KINDS.find((kind) => (KINDS[kind] as Kind).ending?.test(path)) ??
    (path.endsWith("/api/v4") ? "gitlab" : "github")
  );
}

function kindOf(address: RemoteAddress, { config, git: { env } }: Repository): Site["kind"] | undefined {
  const { host } = address;
  if (/(^|[.-])gitlab[.-]/.test(host) || host === gitLabHostIn(env)) return "gitlab";
  if (isGitHubCloud(host) || /(^|[.-])github[.-]/.test(host) || host === env.GH_HOST) return "github";
  // On these hosts a review command is the user's choice, until stack.forge says otherwise.
  return config.get("stack.reviewCommand")
    ? undefined
    : REST_KINDS.find((kind) => KINDS[kind].recognises(address));
}

/** Plain HTTP is for loopback, and for the very server that Git reaches so. */
function configuredApiUrl({ config }: Repository, addresses: readonly RemoteAddress[]): URL | undefined {
  const value = config.get("stack.apiUrl");
  if (value === undefined) return undefined;
  const url = URL.canParse(value) ? new URL(value) : undefined;
  const isGits = addresses.some((address) => originOf(address).replace(/:80$/, "") === url?.origin);
  const isSafe = /^https?:$/.test(url?.protocol ?? "") && (!isInTheClear(value) || isGits);
  if (url && isSafe && !url.username && !url.password) return url;
  throw badConfig(
    "stack.apiUrl",
    withoutCredentials(value),
    "an https:// address with no password in it, since a token is sent there",
  );
}

/** After `insteadOf`, then as written: a rewrite may lead to a mirror that is not the forge. */
async function addressesOf(repo: Repository, remote: string): Promise<RemoteAddress[]> {
  const [written = ""] = repo.config.all(`remote.${remote}.url`);
  const isRewritten = repo.config.subsections("url", "insteadOf").length > 0;
  const urls = new Set([
    isRewritten ? await repo.git.text(["remote", "get-url", "--", remote]) : written,
    written,
  ]);
  const addresses = [...urls].flatMap((url) => parseRemoteUrl(url) ?? []);
  return Promise.all(addresses.map(async (address) => ({ ...address, host: await realHost(repo, address) })));
}

/** An SSH host may be an alias, which only ssh can resolve. `-G` prints its settings and connects to nothing. */
async function realHost({ config, git }: Repository, { host, isSsh }: RemoteAddress): Promise<string> {
  let real = host;
  if (isSsh && host !== "github.com") {
    const ssh = git.env.GIT_SSH_COMMAND ?? config.get("core.sshCommand") ?? "ssh";
    const { stdout } = await runShell(git, `${ssh} -G "$0"`, [host]);
    real = /^hostname (\S+)/m.exec(stdout.toString())?.[1] ?? host;
  }
  return real.replace(/^(ssh|altssh|www)\.(?=git(hub|lab)\.com$)/, "");
}
