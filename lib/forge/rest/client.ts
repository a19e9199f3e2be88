import { setTimeout as sleep } from "node:timers/promises";
import { StackError } from "../../model/stack-error.ts";
import type { Access } from "../forge.ts";
import { BadCredential, type ReplyHeaders, send } from "../http.ts";

export interface RestReply<Body> {
  readonly status: number;
  readonly headers: ReplyHeaders;
  readonly body: Body;
}

const READS_AT_ONCE = 6;
const MOST_PAGES = 200;
const LONGEST_PAUSE_SECONDS = 30;

/** Where APIs differ in how a request shows who sends it. */
export interface Manners {
  /** Values for the Authorization header, tried in turn until one is accepted. */
  readonly authorizations?: readonly string[];
  readonly headers?: Readonly<Record<string, string>>;
  /** Whether a reply shows that the token was accepted, whatever its status. */
  readonly isSignedIn?: (headers: ReplyHeaders) => boolean;
}

/** JSON requests to one API. */
export class RestClient {
  #pause = Promise.resolve();
  #authorizations: readonly string[];

  constructor(
    private readonly access: Access,
    private readonly name: string,
    private readonly manners: Manners = {},
  ) {
    this.#authorizations = manners.authorizations ?? [`Bearer ${access.token}`];
  }

  /** `path` is under the API's address. A status from 400 up is a refusal, unless it is one of `accepted`. */
  async request<Body>(
    method: string,
    path: string,
    data?: object,
    accepted: readonly number[] = [],
  ): Promise<RestReply<Body>> {
    const { access, name, manners } = this;
    const [authorization = "", ...others] = this.#authorizations;
    await this.#pause;
    const reply = await send(access, name, `${access.apiUrl}/${path}`, {
      method,
      headers: {
        ...manners.headers,
        authorization,
        accept: "application/json",
        "content-type": "application/json",
        "user-agent": "git-stack",
      },
      body: data && JSON.stringify(data),
      excuses401: (headers) => accepted.includes(401) || Boolean(manners.isSignedIn?.(headers)),
    }).catch((error) => {
      if (!(error instanceof BadCredential) || others.length === 0) throw error;
      this.#authorizations = others;
    });
    if (!reply) return this.request(method, path, data, accepted);
    const { status, headers } = reply;
    // A forge may ask for a pause before it starts to refuse.
    const seconds = Math.min(Number(headers.get("retry-after")), LONGEST_PAUSE_SECONDS);
    if (seconds > 0) this.#pause = sleep(seconds * 1000);
    const body = this.#parse(await reply.text(), status);
    if (status < 400 || accepted.includes(status)) return { status, headers, body: body as Body };
    throw this.refusal({ status, body });
  }

  async get<Body>(path: string): Promise<Body> {
    return (await this.request<Body>("GET", path)).body;
  }

  /** Nothing if it is not there, or if the token may not see it. */
  async find<Body>(path: string): Promise<Body | undefined> {
    const { status, body } = await this.request<Body>("GET", path, undefined, [403, 404]);
    return status < 400 ? body : undefined;
  }

  /** `read` gives a page's items, and the query that asks for the next page. `path` has a query already. */
  async pages<Page, Item>(
    path: string,
    read: (
      reply: RestReply<Page>,
      number: number,
    ) => readonly [items: readonly Item[], next: string | false | undefined],
    most = MOST_PAGES,
  ): Promise<Item[]> {
    const all: Item[] = [];
    for (let number = 1, url: string | false | undefined = path; url && number <= most; number++) {
      const [items, next] = read(await this.request<Page>("GET", url), number);
      all.push(...items);
      url = next && `${path}&${next}`;
    }
    return all;
  }

  refusal({ status, body }: Pick<RestReply<unknown>, "status" | "body">): StackError {
    return new StackError("forge", `${this.name} refused: ${reasonIn(body as Refusal) || status}`, [
      "Mend that and run the command again: it carries on where it stopped.",
    ]);
  }

  #parse(text: string, status: number): unknown {
    try {
      return JSON.parse(text || "{}");
    } catch {
      if (status >= 400 && /^[^<]{1,200}$/.test(text)) return { message: text.trim() };
      throw new StackError("forge", `${this.access.apiUrl} answered ${status}, and not in JSON.`, [
        "Check stack.apiUrl and stack.forge.",
      ]);
    }
  }
}

export function basic(userAndPassword: string): string {
  return `Basic ${Buffer.from(userAndPassword).toString("base64")}`;
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** These APIs have no query for many things, so a few requests go at once. */
export async function aFewAtOnce<Result>(requests: (() => Promise<Result>)[]): Promise<Result[]> {
  const results: Result[] = [];
  while (requests.length > 0)
    results.push(...(await Promise.all(requests.splice(0, READS_AT_ONCE).map((each) => each()))));
  return results;
}

/** The places where forges put their reasons. */
interface Refusal {
  message?: unknown;
  error?: unknown;
  error_description?: unknown;
  errors?: unknown;
  details?: { message?: unknown };
}

export function reasonIn({ message, error, error_description, errors, details }: Refusal): string {
  return [message, error, error_description, errors, details?.message]
    .flatMap((each) => each ?? [])
    .map((each) => (typeof each === "object" ? ((each as Refusal).message ?? JSON.stringify(each)) : each))
    .join("; ");
}
