import { StackError } from "../../model/stack-error.ts";
import type { Access } from "../forge.ts";
import { basic, RestClient, type RestReply } from "../rest/client.ts";

/** The newest that the cloud and the servers of 2022, 2020 and 2019 have. */
const VERSIONS = ["7.1", "7.0", "6.0-preview", "5.0-preview"];

/** Requests in the newest version of the API that the server has. */
export class AzureApi {
  readonly client: RestClient;
  #versions = VERSIONS;

  constructor(
    private readonly access: Access,
    private readonly name: string,
  ) {
    this.client = this.#clientAt(access.apiUrl);
  }

  /** `path` with the version in its query. Some routes have never left preview. */
  versioned(path: string, isPreview = false): string {
    const [version = ""] = this.#versions;
    const spelt = isPreview ? `${version.replace("-preview", "")}-preview.1` : version;
    return `${path}${path.includes("?") ? "&" : "?"}api-version=${spelt}`;
  }

  /** For the first request, whose refusal shows that the server is an older one. */
  async first<Body>(path: string): Promise<RestReply<Body>> {
    type Refused = { typeKey?: string };
    const reply = await this.client.request<Body & Refused>(
      "GET",
      this.versioned(path),
      undefined,
      [400, 403, 404],
    );
    if (reply.status !== 400) return reply;
    if (reply.body.typeKey !== "VssVersionOutOfRangeException" || this.#versions.length === 1)
      throw this.client.refusal(reply);
    this.#versions = this.#versions.slice(1);
    return this.first(path);
  }

  find<Body>(path: string, isPreview = false): Promise<Body | undefined> {
    return this.client.find(this.versioned(path, isPreview));
  }

  /** The cloud service keeps identities on a host of their own. It answers 401 for a scope that the token lacks. */
  async identities<Identity>(organization: string, name: string): Promise<Identity[]> {
    const client = this.#clientAt(
      this.access.apiUrl.replace(/^https:\/\/(?=dev\.azure\.com$)/, "https://vssps."),
    );
    const path = `${organization}/_apis/identities?searchFilter=General&filterValue=${encodeURIComponent(name)}`;
    const { status, body } = await client.request<{ value: Identity[] }>(
      "GET",
      this.versioned(path),
      undefined,
      [401, 403],
    );
    if (status < 400) return body.value;
    throw new StackError("forge", `The token may not look up "${name}" on ${this.name}.`, [
      "Nothing was changed. Give it the scope Identity (Read), or leave the reviewers out.",
    ]);
  }

  #clientAt(apiUrl: string): RestClient {
    const { token } = this.access;
    return new RestClient({ ...this.access, apiUrl }, this.name, {
      // A signed token of Entra ID starts so. Any other is a personal one.
      authorizations: [token.startsWith("eyJ") ? `Bearer ${token}` : basic(`:${token}`)],
      // Otherwise a bad token is sent on to a page for signing in.
      headers: { "x-tfs-fedauthredirect": "Suppress" },
    });
  }
}
