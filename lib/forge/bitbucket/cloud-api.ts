import type { Access } from "../forge.ts";
import { basic, encodePath, RestClient, type RestReply } from "../rest/client.ts";
import type { Account } from "./cloud-json.ts";

/** The requests of one repository. The limit is 1,000 an hour, so its settings are read once. */
export class CloudApi {
  readonly client: RestClient;
  readonly path: string;

  constructor(
    private readonly access: Access,
    name: string,
  ) {
    // An API token comes with its owner's address, and an access token alone.
    const authorizations = access.token.includes(":") ? [basic(access.token)] : undefined;
    this.client = new RestClient(access, name, { authorizations });
    this.path = `repositories/${encodePath(access.repository)}`;
  }

  /** `start` ends in `?` or `&`. Only the query of `next` is used, so that the token goes nowhere else. */
  all<Item>(start: string): Promise<Item[]> {
    return this.client.pages<{ values: Item[]; next?: string }, Item>(`${start}pagelen=50`, ({ body }) => [
      body.values,
      body.next?.match(/(?<=[?&])(page|ctx)=[^&]*/g)?.join("&"),
    ]);
  }

  /** A list of settings, or nothing if the token may not read it. */
  settings<Item>(path: string): Promise<Item[] | undefined> {
    return this.#once(`${path}?pagelen=50`).then(({ status, body }) => {
      const { values = [], next } = body as { values?: Item[]; next?: string };
      return status === 403 ? undefined : next ? this.all<Item>(`${path}?`) : values;
    });
  }

  async setting<Body>(path: string): Promise<Body | undefined> {
    const { status, body } = await this.#once(path);
    return status < 400 ? (body as Body) : undefined;
  }

  async members(): Promise<Account[] | undefined> {
    const workspace = encodeURIComponent(this.access.repository.split("/")[0] ?? "");
    return (await this.settings<{ user: Account }>(`workspaces/${workspace}/members`))?.map(
      ({ user }) => user,
    );
  }

  /** With the project's. */
  async defaultReviewers(): Promise<Account[]> {
    const listed = await this.settings<{ user: Account }>(`${this.path}/effective-default-reviewers`);
    return listed?.map(({ user }) => user) ?? [];
  }

  readonly #replies = new Map<string, Promise<RestReply<unknown>>>();

  #once(path: string): Promise<RestReply<unknown>> {
    const reply = this.#replies.get(path) ?? this.client.request("GET", path, undefined, [403, 404]);
    this.#replies.set(path, reply);
    reply.catch(() => this.#replies.delete(path));
    return reply;
  }
}
