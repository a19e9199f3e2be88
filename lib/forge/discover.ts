import { originOf, type RemoteAddress } from "../git/refs/remote-url.ts";
import type { Repository } from "../git/repository.ts";
import type { Site } from "./forge.ts";
import { type Glimpse, glimpse } from "./http.ts";
import { findNetwork, isInTheClear } from "./network.ts";
import { findSite } from "./site.ts";
import { FORGE_NAMES, settingLines } from "./token.ts";

const SECONDS = 4;

/** A page of each kind of server that shows what it is, even to someone who is not signed in. */
const SIGNS: { kind: Site["kind"]; api: string; page: string; shows(reply: Glimpse): boolean }[] = [
  {
    kind: "gitea",
    api: "/api/v1",
    page: "version",
    shows: ({ json }) =>
      typeof json.version === "string" || /^Only signed in user/.test(String(json.message)),
  },
  {
    kind: "gitlab",
    api: "/api/v4",
    page: "version",
    shows: ({ json }) => json.message === "401 Unauthorized" || typeof json.revision === "string",
  },
  {
    kind: "github",
    api: "/api",
    page: "v3/meta",
    shows: ({ headers, json }) => headers.has("x-github-enterprise-version") || "installed_version" in json,
  },
  {
    kind: "bitbucket-server",
    api: "/rest",
    page: "api/1.0/application-properties",
    shows: ({ json }) => json.displayName === "Bitbucket",
  },
];

/** Asks the remote's own host what it is. No token goes along, and no redirect is followed. */
export async function askHost(repo: Repository, address: RemoteAddress): Promise<Site | undefined> {
  const origin = await secured(repo, originOf(address));
  const network = await findNetwork(repo, { apiUrl: origin, host: new URL(origin).host });
  // A server may live under a subfolder. Its SSH addresses do not show that.
  const above = address.isSsh ? [] : address.path.split("/").slice(0, -2);
  const roots = new Set([0, 1, above.length].map((length) => [origin, ...above.slice(0, length)].join("/")));
  const candidates = [...roots].flatMap((root) =>
    SIGNS.map((sign) => ({ ...sign, apiUrl: root + sign.api })),
  );
  const replies = await Promise.all(
    candidates.map(({ apiUrl, page }) => glimpse(network, `${apiUrl}/${page}`, SECONDS)),
  );
  const found = candidates.find(({ shows }, index) => replies[index] && shows(replies[index]));
  return found && findSite(repo, { kind: found.kind, apiUrl: new URL(found.apiUrl) });
}

/** A remote's `http://` is kept, unless it names no port and the same host answers over HTTPS. */
export async function withTlsIfAny(repo: Repository, site: Site): Promise<Site> {
  return repo.config.get("stack.apiUrl") ? site : { ...site, apiUrl: await secured(repo, site.apiUrl) };
}

async function secured(repo: Repository, url: string): Promise<string> {
  const { port, host } = new URL(url);
  if (!isInTheClear(url) || port) return url;
  const secure = url.replace(/^http:/, "https:");
  const network = await findNetwork(repo, { apiUrl: secure, host });
  return (await glimpse(network, `https://${host}/`, SECONDS)) ? secure : url;
}

export function introduction(site: Site): string {
  const start = `${site.host} is a ${FORGE_NAMES[site.kind]}, and gets the credential that you have stored for it.`;
  return [
    `${start} To save asking it each time, or to send a token from a variable:`,
    ...settingLines(site),
  ].join("\n  ");
}
