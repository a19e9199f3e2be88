import type { IncomingMessage } from "node:http";
import type { PeerCertificate } from "node:tls";
import { withoutCredentials } from "../git/refs/transport.ts";
import { StackError } from "../model/stack-error.ts";
import type { Network } from "./forge.ts";
import { type Access, TryAgain } from "./forge.ts";
import { agentFor, trustedAuthorities } from "./network.ts";

/** How long the headers say to wait, if they do. */
export function secondsToWait(headers: ReplyHeaders): number | undefined {
  const after = Number(headers.get("retry-after") ?? Number.NaN);
  if (after >= 0) return after;
  const header = (name: string) => headers.get(`x-ratelimit-${name}`) ?? headers.get(`ratelimit-${name}`);
  return header("remaining") === "0" ? Math.max(1, Number(header("reset")) - Date.now() / 1000) : undefined;
}

export type ReplyHeaders = ReadonlyMap<string, string>;

export interface HttpRequest {
  readonly method?: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  /** Whether a 401 with these headers is about what was asked for, and not about the token. */
  readonly excuses401?: (headers: ReplyHeaders) => boolean;
}

/** As much of a `fetch` response as Octokit reads. */
export interface Reply {
  readonly url: string;
  readonly status: number;
  readonly headers: ReplyHeaders;
  text(): Promise<string>;
  arrayBuffer(): Promise<string>;
}

const MOST_REDIRECTS = 3;
const isUntrusted = ({ code = "" }: NodeJS.ErrnoException) =>
  /SELF_SIGNED|UNABLE_TO_(GET|VERIFY)|CERT_UNTRUSTED/.test(code);
const authoritiesOf = new WeakMap<Network, string[]>();

/** Not `fetch`, which takes longer to load than the rest of the program, and follows redirects anywhere. */
async function exchange(
  network: Network,
  url: string,
  { method, headers, body }: HttpRequest,
  signal: AbortSignal,
) {
  const { request } = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
  const agent = await agentFor(network);
  // Through a tunnel, Node would check a host that is given by its address against the name "localhost".
  const tls = agent && (await import("node:tls"));
  const identity = tls && {
    checkServerIdentity: (_: string, peer: PeerCertificate) =>
      tls.checkServerIdentity(new URL(url).hostname, peer),
  };
  const attempt = () =>
    new Promise<IncomingMessage>((resolve, reject) => {
      const options = { method, headers, signal, agent, ...identity, ca: authoritiesOf.get(network) };
      request(url, options, resolve).on("error", reject).end(body);
    });
  // Nothing has been sent when a handshake fails.
  const response = await attempt().catch(async (error) => {
    if (!isUntrusted(error)) throw error;
    authoritiesOf.set(network, await trustedAuthorities(network));
    return attempt();
  });
  let text = "";
  for await (const chunk of response.setEncoding("utf8")) text += chunk;
  return {
    status: response.statusCode ?? 0,
    headers: new Map(Object.entries(response.headers).map(([key, value]) => [key, String(value)])),
    body: text,
  };
}

export interface Glimpse {
  readonly headers: ReplyHeaders;
  /** Empty unless the body is a JSON object. */
  readonly json: Readonly<Record<string, unknown>>;
}

/** One request with no credential, whatever its status. Nothing if no server answers in time. */
export async function glimpse(network: Network, url: string, seconds: number): Promise<Glimpse | undefined> {
  const request = { headers: { accept: "application/json", "user-agent": "git-stack" } };
  const reply = await exchange(network, url, request, AbortSignal.timeout(seconds * 1000)).catch((error) => {
    if (error instanceof StackError) throw error;
    return undefined;
  });
  try {
    return reply && { headers: reply.headers, json: { ...JSON.parse(reply.body) } };
  } catch {
    return reply && { headers: reply.headers, json: {} };
  }
}

export class BadCredential extends StackError {}

function unreachable({ apiUrl, network: { proxy } }: Access, error: NodeJS.ErrnoException): StackError {
  const way = proxy ? ` through the proxy ${withoutCredentials(proxy)}` : "";
  return new StackError("network", `Could not reach ${apiUrl}${way}: ${error.message || error.code}.`, [
    isUntrusted(error)
      ? "If you trust the authority that signed it, name its file in `git config http.sslCAInfo`."
      : `Check the connection${proxy ? " and the proxy" : ""}, then run the command again.`,
  ]);
}

/**
 * One request with a time limit, and faults as our errors. A redirect, as after a rename, is followed only within
 * the API, since the token goes along.
 */
export async function send(
  access: Access,
  name: string,
  url: string,
  request: HttpRequest,
  redirects = 0,
): Promise<Reply> {
  const signal = AbortSignal.timeout(Math.ceil(access.timeoutSeconds * 1000));
  const { status, headers, body } = await exchange(access.network, url, request, signal).catch(
    (error: NodeJS.ErrnoException) => {
      if (error instanceof StackError) throw error;
      if (error.code === "ERR_INVALID_CHAR")
        throw new BadCredential(
          "forge",
          `The token for ${access.host} has odd characters in it.`,
          access.advice,
        );
      if (signal.aborted) throw new TryAgain(`${name} did not answer within ${access.timeoutSeconds} s`);
      if (error.code === "ECONNRESET" || error.code === "EPIPE")
        throw new TryAgain(`${name} dropped the connection`);
      throw unreachable(access, error);
    },
  );
  if (status === 407)
    throw unreachable(access, new Error("the proxy wants a user name and a password in its address"));
  if (status >= 500) throw new TryAgain(`${name} answered ${status}`);
  if (
    status === 429 ||
    (status === 403 && (/rate limit/i.test(body) || secondsToWait(headers) !== undefined))
  ) {
    throw new TryAgain(`${name} is limiting requests`, secondsToWait(headers) ?? 60);
  }
  // Azure DevOps answers a bad token with its page for signing in.
  const isSignIn = status === 203 && body.trimStart().startsWith("<");
  if (isSignIn || (status === 401 && !request.excuses401?.(headers))) {
    const what = access.user === undefined ? "the token for" : "the token or password that Git has for";
    throw new BadCredential("forge", `${name} did not accept ${what} ${access.host}.`, access.advice);
  }
  if (status >= 300 && status < 400) {
    const location = headers.get("location") ?? "";
    const next = location && URL.canParse(location, url) ? new URL(location, url).href : "";
    if (next.startsWith(`${access.apiUrl}/`) && redirects < MOST_REDIRECTS)
      return send(access, name, next, request, redirects + 1);
    throw new StackError("forge", `${access.apiUrl} redirects elsewhere, and a token is not sent on.`, [
      "Set stack.apiUrl to the API's own address.",
    ]);
  }
  // A reply that echoes the request must not put the token on screen.
  const text = async () => (status < 400 ? body : body.replaceAll(access.token, "<token>"));
  return { url, status, headers, text, arrayBuffer: text };
}
