import type { IncomingMessage } from "node:http";
import { StackError } from "../model/stack-error.ts";
import { type Access, TryAgain } from "./forge.ts";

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
}

/** As much of a `fetch` response as Octokit reads. */
export interface Reply {
  readonly url: string;
  readonly status: number;
  readonly headers: ReplyHeaders;
  text(): Promise<string>;
  arrayBuffer(): Promise<string>;
}

/** Not `fetch`, which takes longer to load than the rest of the program, and follows redirects. */
async function exchange(url: string, { method, headers, body }: HttpRequest, signal: AbortSignal) {
  const { request } = await (url.startsWith("https:") ? import("node:https") : import("node:http"));
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { method, headers, signal }, resolve).on("error", reject).end(body);
  });
  let text = "";
  for await (const chunk of response.setEncoding("utf8")) text += chunk;
  return {
    status: response.statusCode ?? 0,
    headers: new Map(Object.entries(response.headers).map(([key, value]) => [key, String(value)])),
    body: text,
  };
}

/** One request with a time limit, no redirects (which could take the token elsewhere), and faults as our errors. */
export async function send(access: Access, name: string, url: string, request: HttpRequest): Promise<Reply> {
  const signal = AbortSignal.timeout(Math.ceil(access.timeoutSeconds * 1000));
  const { status, headers, body } = await exchange(url, request, signal).catch(
    ({ code, message }: NodeJS.ErrnoException) => {
      if (signal.aborted) throw new TryAgain(`${name} did not answer within ${access.timeoutSeconds} s`);
      if (code === "ECONNRESET" || code === "EPIPE") throw new TryAgain(`${name} dropped the connection`);
      throw new StackError("network", `Could not reach ${access.apiUrl}: ${message || code}.`, [
        "Check the connection, then run the command again.",
      ]);
    },
  );
  if (status >= 500) throw new TryAgain(`${name} answered ${status}`);
  if (
    status === 429 ||
    (status === 403 && (/rate limit/i.test(body) || secondsToWait(headers) !== undefined))
  ) {
    throw new TryAgain(`${name} is limiting requests`, secondsToWait(headers) ?? 60);
  }
  if (status === 401) {
    throw new StackError("forge", `${name} did not accept the token for ${access.host}.`, [
      "It may have expired. Log in again, or set a new one.",
    ]);
  }
  if (status >= 300 && status < 400) {
    throw new StackError("forge", `${access.apiUrl} redirects elsewhere, and a token is not sent on.`, [
      "Set stack.apiUrl to the API's own address.",
    ]);
  }
  // A reply that echoes the request must not put the token on screen.
  const text = async () => (status < 400 ? body : body.replaceAll(access.token, "<token>"));
  return { url, status, headers, text, arrayBuffer: text };
}

export interface RestReply<Body> {
  readonly status: number;
  readonly headers: ReplyHeaders;
  readonly body: Body;
}

/** A JSON request, such as `GET https://…`. A status from 400 up is a refusal, unless it is one of `accepted`. */
export async function rest<Body>(
  access: Access,
  name: string,
  route: string,
  data?: object,
  accepted: readonly number[] = [],
): Promise<RestReply<Body>> {
  const [method, url = ""] = route.split(" ");
  const headers = {
    authorization: `Bearer ${access.token}`,
    "content-type": "application/json",
    "user-agent": "git-stack",
  };
  const response = await send(access, name, url, { method, headers, body: data && JSON.stringify(data) });
  const text = await response.text();
  const { status } = response;
  let body: Body & { message?: unknown; error?: unknown };
  try {
    body = JSON.parse(text || "{}");
  } catch {
    throw new StackError("forge", `${access.apiUrl} answered ${status}, and not in JSON.`, [
      "Check stack.apiUrl and stack.forge.",
    ]);
  }
  if (status < 400 || accepted.includes(status)) return { status, headers: response.headers, body };
  const reason = [body.message ?? body.error ?? status]
    .flat()
    .map((each) => (typeof each === "object" ? JSON.stringify(each) : each));
  throw new StackError("forge", `${name} refused: ${reason.join("; ")}`, [
    "Mend that and run the command again: it carries on where it stopped.",
  ]);
}
