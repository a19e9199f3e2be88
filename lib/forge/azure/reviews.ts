import type { PullRequest } from "../../model/pull-request.ts";
import { type Discussion, isViewer, type Reviews, type Summary, type Verdict } from "../reviews.ts";
import { type Identity, type PullJson, personOf, type ThreadJson } from "./json.ts";

/** "Approved", and "waiting for author". */
const VOTES = { approved: 10, "changes-requested": -5 };

/** The requests that the adapter makes for us. `end` comes after the path of all pull requests. */
interface Requests {
  viewer(): string | undefined;
  get(number: number): Promise<PullJson | undefined>;
  threads(number: number): Promise<ThreadJson[]>;
  write(method: string, end: string, data: object): Promise<unknown>;
}

export class AzureReviews implements Reviews {
  readonly takesText = false;

  constructor(private readonly requests: Requests) {}

  /** A thread on no file that is closed may be a plain comment, since ours start closed. */
  async discussions(number: number): Promise<Discussion[]> {
    return (await this.requests.threads(number)).flatMap(
      ({ id: thread, status, isDeleted, threadContext: place, comments }) => {
        const said = comments.filter(
          ({ content, commentType }) => content !== undefined && commentType !== "system",
        );
        if (isDeleted || said.length === 0) return [];
        const isOpen = status === "active" || status === "pending";
        return {
          id: String(thread),
          state: isOpen ? "open" : place || (status && status !== "closed") ? "resolved" : "plain",
          path: place?.filePath.replace(/^\//, ""),
          line: (place?.rightFileStart ?? place?.leftFileStart)?.line,
          isRemoved: Boolean(place?.leftFileStart && !place.rightFileStart),
          comments: said.map(({ id, author, content = "", publishedDate }) => ({
            id: `${thread}/comments/${id}`,
            ...this.#by(author),
            body: content,
            time: Date.parse(publishedDate),
          })),
        };
      },
    );
  }

  async summaries(number: number): Promise<Summary[]> {
    const { reviewers = [] } = (await this.requests.get(number)) ?? {};
    return reviewers.flatMap((each) =>
      each.vote === 0 || each.isContainer
        ? []
        : { ...this.#by(each), verdict: each.vote > 0 ? "approved" : "changes-requested", body: "" },
    );
  }

  reply({ number }: PullRequest, { id }: Discussion, content: string): Promise<unknown> {
    return this.requests.write("POST", `/${number}/threads/${id}/comments`, {
      content,
      parentCommentId: 1,
      commentType: "text",
    });
  }

  resolve({ number }: PullRequest, { id }: Discussion): Promise<unknown> {
    return this.requests.write("PATCH", `/${number}/threads/${id}`, { status: "fixed" });
  }

  give({ number }: PullRequest, verdict: Verdict): Promise<unknown> {
    return this.requests.write("PUT", `/${number}/reviewers/${this.requests.viewer()}`, {
      vote: VOTES[verdict],
    });
  }

  #by(identity: Identity) {
    return { author: personOf(identity).name, mine: isViewer(identity.id, this.requests.viewer()) };
  }
}
