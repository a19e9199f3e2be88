import { originOf, type RemoteAddress } from "../../git/refs/remote-url.ts";
import type { Access, Forge } from "../forge.ts";

/** How a kind of forge is recognised and reached. */
export interface Kind {
  recognises(address: RemoteAddress): boolean;
  /** The server's own address and the repository's name, from a remote's address. */
  locate(address: RemoteAddress): { root: string; repository: string };
  /** What follows the root in the API's address, and the forms of that which `stack.apiUrl` may end in. */
  readonly apiPath: string;
  readonly ending?: RegExp;
  /** How a repository is named. */
  readonly shape: string;
  readonly variables: readonly string[];
  load(): Promise<new (access: Access) => Forge>;
}

const isNamed = (host: string, names: string) => new RegExp(`(^|[.-])(${names})[.-]`).test(host);

/** A server may live under a subfolder, which is whatever comes before the repository's name. */
function underFolder(address: RemoteAddress, path: string, length: number) {
  const parts = path.split("/");
  const root = [originOf(address), ...parts.slice(0, -length)].join("/");
  return { root, repository: parts.slice(-length).join("/") };
}

function locateOnAzure(address: RemoteAddress) {
  const { host, user } = address;
  const isCloud = /(^|\.)dev\.azure\.com$|\.visualstudio\.com$/.test(host);
  // The older SSH addresses have the organization only as their user.
  const isOldSsh = isCloud && /(^|\/)_ssh\//.test(address.path);
  const organization = /^(?!vs-ssh)(.+)\.visualstudio\.com$/.exec(host)?.[1] ?? (isOldSsh && user);
  const path = (
    organization ? `${organization}/${address.path.replace(/^DefaultCollection\//i, "")}` : address.path
  )
    // The project may be left out where the repository has its name.
    .replace(
      isCloud ? /^([^/]+)\/_(?:git|ssh)\/([^/]+)$/ : /^((?:tfs\/)?[^/]+)\/_(?:git|ssh)\/([^/]+)$/i,
      "$1/$2/$2",
    )
    .replace(/^v3\/|(?<=\/)_(git|ssh|optimized|full)\//g, "")
    .replace(/(%[0-7][0-9a-f]|(%[89a-f][0-9a-f])+)/gi, (bytes) =>
      Buffer.from(bytes.replaceAll("%", ""), "hex").toString(),
    );
  return { ...underFolder(address, path, 3), ...(isCloud && { root: "https://dev.azure.com" }) };
}

export const KINDS = {
  gitea: {
    recognises: ({ host }) => host === "codeberg.org" || isNamed(host, "gitea|forgejo"),
    locate: (address) => underFolder(address, address.path, 2),
    apiPath: "/api/v1",
    ending: /\/api\/v1$/,
    shape: "owner/name",
    variables: ["GITEA_TOKEN", "FORGEJO_TOKEN"],
    load: async () => (await import("../gitea/gitea.ts")).Gitea,
  },
  bitbucket: {
    recognises: ({ host }) => /(^|\.)bitbucket\.org$/.test(host),
    locate: ({ path }) => ({ root: "https://api.bitbucket.org", repository: path }),
    apiPath: "/2.0",
    ending: /\/2\.0$/,
    shape: "workspace/name",
    variables: ["BITBUCKET_TOKEN"],
    load: async () => (await import("../bitbucket/cloud.ts")).BitbucketCloud,
  },
  "bitbucket-server": {
    recognises: ({ host, path }) => isNamed(host, "bitbucket") || /(^|\/)scm\/[^/]+\/[^/]+$/.test(path),
    locate: (address) => underFolder(address, address.path.replace(/(?<=^|\/)scm\/(?=[^/]+\/[^/]+$)/, ""), 2),
    apiPath: "/rest",
    ending: /\/rest(\/api(\/(1\.0|latest))?)?$/,
    shape: "project/name",
    variables: ["BITBUCKET_TOKEN"],
    load: async () => (await import("../bitbucket/data-center.ts")).BitbucketDataCenter,
  },
  azure: {
    recognises: ({ host, path }) =>
      /^(ssh\.dev\.azure|vs-ssh\.visualstudio)\.com$/.test(host) || /(^|\/)_(git|ssh)\//.test(path),
    locate: locateOnAzure,
    apiPath: "",
    shape: "organization/project/repository",
    variables: ["AZURE_DEVOPS_EXT_PAT", "AZURE_DEVOPS_PAT"],
    load: async () => (await import("../azure/azure.ts")).AzureDevOps,
  },
} as const satisfies Record<string, Kind>;

export const REST_KINDS = Object.keys(KINDS) as (keyof typeof KINDS)[];
