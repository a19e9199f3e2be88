import { readdirSync, readFileSync, statSync } from "node:fs";
import type { Agent } from "node:http";
import { join } from "node:path";
import { badConfig } from "../git/config.ts";
import { findRemotes } from "../git/refs/remotes.ts";
import { withoutCredentials } from "../git/refs/transport.ts";
import type { Repository } from "../git/repository.ts";
import type { Network, Site } from "./forge.ts";

/** Where systems keep the authorities that Git trusts and Node does not read. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/cert.pem",
];

/** Whether a request there crosses a network unencrypted. */
export function isInTheClear(url: string): boolean {
  const { protocol, hostname } = new URL(url);
  return protocol === "http:" && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** The proxy and the authorities that Git would use for the forge's host. */
export async function findNetwork(
  repo: Repository,
  { apiUrl, host }: Pick<Site, "apiUrl" | "host">,
): Promise<Network> {
  const { env } = repo.git;
  const api = new URL(apiUrl);
  const isPlain = api.protocol === "http:";
  if (isPlain && !isInTheClear(apiUrl)) return { authorities: [] };
  const setting = async (key: string, ...flags: string[]) => {
    if (repo.config.all(`http.${key}`).length + repo.config.subsections("http", key).length === 0)
      return undefined;
    const urls = [apiUrl, `${api.protocol}//${host}/`].map((url) =>
      repo.git.optional(["config", ...flags, "--get-urlmatch", `http.${key}`, url]),
    );
    const [forApi, forHost] = await Promise.all(urls);
    return forApi === undefined || forApi === repo.config.all(`http.${key}`).at(-1)
      ? (forHost ?? forApi)
      : forApi;
  };
  const proxy =
    repo.config.all(`remote.${findRemotes(repo)?.upstream}.proxy`).at(-1) ??
    (await setting("proxy")) ??
    ((isPlain ? env.http_proxy : env.https_proxy || env.HTTPS_PROXY) || env.all_proxy || env.ALL_PROXY);
  const authorities = [
    env.GIT_SSL_CAINFO ?? (await setting("sslCAInfo", "--type=path")),
    env.GIT_SSL_CAPATH ?? (await setting("sslCAPath", "--type=path")),
    ...[env.SSL_CERT_FILE, env.SSL_CERT_DIR, env.CURL_CA_BUNDLE, env.NODE_EXTRA_CA_CERTS, ...SYSTEM_BUNDLES],
  ];
  return {
    proxy:
      proxy && !isExempt(api, env.no_proxy ?? env.NO_PROXY)
        ? proxy.replace(/^(?!\w+:\/\/)/, "http://")
        : undefined,
    authorities: authorities.flatMap((path) => path || []),
  };
}

/** As curl reads the list: a name stands for its subdomains too, and `*` for every host. */
function isExempt({ hostname, host }: URL, list = ""): boolean {
  const names = list
    .toLowerCase()
    .split(/[\s,]+/)
    .map((name) => name.replace(/^\*?\./, ""));
  return names.some((name) => name === "*" || name === host || (name && `.${hostname}`.endsWith(`.${name}`)));
}

export async function agentFor({ proxy }: Network): Promise<Agent | undefined> {
  if (!proxy) return undefined;
  if (!URL.canParse(proxy) || !/^(https?|socks\w*):/.test(proxy))
    throw badConfig("http.proxy", withoutCredentials(proxy), "an HTTP or SOCKS proxy's address");
  if (proxy.startsWith("socks")) return new (await import("socks-proxy-agent")).SocksProxyAgent(proxy);
  return new (await import("https-proxy-agent")).HttpsProxyAgent(proxy);
}

/** Node's own and Git's. Reading them takes a while, so that waits until Node's have not been enough. */
export async function trustedAuthorities({ authorities }: Network): Promise<string[]> {
  const read = (path: string, depth = 0): string[] => {
    try {
      if (!statSync(path).isDirectory()) return [readFileSync(path, "latin1")];
      return depth > 0 ? [] : readdirSync(path).flatMap((name) => read(join(path, name), 1));
    } catch {
      return [];
    }
  };
  return [...(await import("node:tls")).rootCertificates, ...authorities.flatMap((path) => read(path))];
}
