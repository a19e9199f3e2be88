import type { CommitId } from "../../model/commits/ids.ts";
import type { Access } from "../forge.ts";
import { basic, encodePath, RestClient } from "../rest/client.ts";
import type { BranchJson, PullJson, ReviewJson } from "./json.ts";

const PAGE = 50;

/** The requests under one repository. */
export class RepositoryApi {
  readonly client: RestClient;
  readonly path: string;

  constructor(access: Access, name: string) {
    const { user, token, repository } = access;
    // With a user's name it takes a password too.
    const authorization = user === undefined ? `token ${token}` : basic(`${user}:${token}`);
    this.client = new RestClient(access, name, { authorizations: [authorization] });
    this.path = `repos/${encodePath(repository)}`;
  }

  request<Body>(method: string, end: string, data?: object, accepted?: readonly number[]) {
    return this.client.request<Body>(method, `${this.path}/${end}`, data, accepted);
  }

  find<Body>(end: string): Promise<Body | undefined> {
    return this.client.find(`${this.path}/${end}`);
  }

  /** `start` ends in `?` or `&`. A server may cap a page below what was asked, and some lists have only a count. */
  all<Item>(start: string, mostPages?: number, root = this.path): Promise<Item[]> {
    let count = 0;
    return this.client.pages<Item[] | null, Item>(
      `${root}/${start}limit=${PAGE}`,
      ({ body, headers }, page) => {
        count += body?.length ?? 0;
        const hasMore =
          headers.get("link")?.includes('rel="next"') || count < Number(headers.get("x-total-count"));
        return [body ?? [], Boolean(body?.length) && hasMore && `page=${page + 1}`];
      },
      mostPages,
    );
  }

  branch(name: string): Promise<BranchJson | undefined> {
    return this.find(`branches/${encodePath(name)}`);
  }

  /** One that is over is shown with the present tip of its branch, which may be other work by now. */
  async withOwnHead(json: PullJson): Promise<PullJson> {
    const ref = `refs/pull/${json.number}/head`;
    if (json.state === "open" || json.head.ref === ref) return json;
    type RefJson = { ref: string; object: { sha: CommitId } };
    const sha = [(await this.find<RefJson | RefJson[]>(`git/${ref}`)) ?? []]
      .flat()
      .find((each) => each.ref === ref)?.object.sha;
    return sha ? { ...json, head: { ...json.head, sha } } : json;
  }

  /** Oldest first, with the requests for one. */
  async reviews(number: number): Promise<ReviewJson[]> {
    return (await this.all<ReviewJson>(`pulls/${number}/reviews?`)).filter(
      ({ state }) => state !== "PENDING",
    );
  }
}
