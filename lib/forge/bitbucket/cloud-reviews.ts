import type { PullRequest } from "../../model/pull-request.ts";
import { type Discussion, isViewer, type Reviews, type Summary, type Verdict } from "../reviews.ts";
import type { CloudApi } from "./cloud-api.ts";
import { type Account, type PullJson, personOf } from "./cloud-json.ts";

interface CommentJson {
  id: number;
  user: Account;
  content: { raw: string };
  created_on?: string;
  deleted?: boolean;
  /** A draft, which only its author sees. */
  pending?: boolean;
  parent?: { id: number };
  inline?: { path: string; to: number | null; from?: number | null };
  resolution?: object | null;
}

export class CloudReviews implements Reviews {
  readonly takesText = false;

  constructor(
    private readonly api: CloudApi,
    private readonly viewer: () => string | undefined,
  ) {}

  async discussions(number: number): Promise<Discussion[]> {
    const all = (await this.api.all<CommentJson>(`${this.#path(number)}/comments?`)).filter(
      ({ pending }) => !pending,
    );
    const withReplies = (json: CommentJson): CommentJson[] => [
      json,
      ...all.filter(({ parent }) => parent?.id === json.id).flatMap(withReplies),
    ];
    return all
      .filter(({ parent }) => !parent)
      .map((first) => {
        const { id, inline, resolution, deleted } = first;
        return {
          id: String(id),
          state: resolution ? "resolved" : inline && !deleted ? "open" : "plain",
          path: inline?.path,
          line: inline?.to ?? inline?.from ?? undefined,
          isRemoved: Boolean(inline?.from && !inline.to),
          comments: withReplies(first)
            .filter((each) => !each.deleted)
            .sort((a, b) => a.id - b.id)
            .map(({ id, user, content, created_on }) => ({
              id: String(id),
              ...this.#by(user),
              body: content.raw,
              time: created_on ? Date.parse(created_on) : undefined,
            })),
        };
      });
  }

  async summaries(number: number): Promise<Summary[]> {
    const { participants = [] } = await this.api.client.get<PullJson>(this.#path(number));
    return participants.flatMap(({ user, state }) =>
      state
        ? { ...this.#by(user), verdict: state === "approved" ? state : "changes-requested", body: "" }
        : [],
    );
  }

  reply({ number }: PullRequest, { id }: Discussion, raw: string): Promise<unknown> {
    return this.#post(number, "comments", { content: { raw }, parent: { id: Number(id) } });
  }

  resolve({ number }: PullRequest, { id }: Discussion): Promise<unknown> {
    return this.#post(number, `comments/${id}/resolve`);
  }

  give({ number }: PullRequest, verdict: Verdict): Promise<unknown> {
    return this.#post(number, verdict === "approved" ? "approve" : "request-changes");
  }

  #by(user: Account) {
    const { id, name } = personOf(user);
    return { author: name, mine: isViewer(id, this.viewer()) };
  }

  #post(number: number, end: string, data: object = {}): Promise<unknown> {
    return this.api.client.request("POST", `${this.#path(number)}/${end}`, data);
  }

  #path(number: number): string {
    return `${this.api.path}/pullrequests/${number}`;
  }
}
