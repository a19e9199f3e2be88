export interface RemoteAddress {
  readonly host: string;
  /** The port of the web server. An SSH port says nothing about it. */
  readonly port?: string;
  readonly path: string;
  readonly isSsh: boolean;
  readonly user?: string;
  /** The whole URL, password and all, where it is one of HTTP or HTTPS. */
  readonly webUrl?: string;
}

/** The scheme, host and port of the web server there. */
export function originOf({ host, port, webUrl = "" }: RemoteAddress): string {
  return `${/^http:/i.test(webUrl) ? "http" : "https"}://${host}${port ? `:${port}` : ""}`;
}

/** Reads the URL forms that Git accepts for a host. A local path has no address. */
export function parseRemoteUrl(url: string): RemoteAddress | undefined {
  const full = /^([a-z][a-z+]*):\/\/(?:[^/]*@)?(\[[^\]/]*\]|[^/:@]+)(?::(\d*))?\/(.+)$/i.exec(url);
  const scp = url.includes("://") ? null : /^(?:[^/@:]*@)?(\[[^\]/]*\]|[^/:@]{2,}):(.+)$/.exec(url);
  const [scheme, host, port, path] = full ? full.slice(1) : ["ssh", scp?.[1], undefined, scp?.[2]];
  const parts = path?.split("/").filter(Boolean) ?? [];
  if (!host || host.startsWith("-") || scheme === "file" || parts.length === 0) return undefined;
  const isWeb = /^https?$/i.test(scheme ?? "");
  return {
    host: host.toLowerCase(),
    port: (isWeb && port) || undefined,
    path: parts.join("/").replace(/\.git$/, ""),
    isSsh: /ssh/i.test(scheme ?? ""),
    user: /^(?:[^/]*\/\/)?([^/:@]+)[^/]*@/.exec(url)?.[1],
    webUrl: isWeb ? url : undefined,
  };
}
