import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { type Discussion, isViewer, type Reviews, type Summary, type Verdict } from "../reviews.ts";
import type { Activity, CommentJson, PullJson } from "./data-center-json.ts";

/** The requests that the adapter makes for us. `end` comes after a pull request's own path. */
interface Requests {
  viewer(): string | undefined;
  get(number: number): Promise<PullJson | undefined>;
  activities(number: number): Promise<Activity[]>;
  /** The user's name as an address spells it. */
  slug(): Promise<string | undefined>;
  write(method: string, number: number, end: string, data: object): Promise<unknown>;
}

export class DataCenterReviews implements Reviews {
  readonly takesText = false;

  constructor(private readonly requests: Requests) {}

  async discussions(number: number): Promise<Discussion[]> {
    const withReplies = (json: CommentJson): CommentJson[] => [
      json,
      ...(json.comments ?? []).flatMap(withReplies),
    ];
    return (await this.requests.activities(number))
      .reverse()
      .flatMap(({ comment, commentAction = "ADDED", commentAnchor: anchor }) =>
        comment && commentAction === "ADDED"
          ? {
              id: String(comment.id),
              state: comment.threadResolved ? "resolved" : anchor ? "open" : "plain",
              path: anchor?.path,
              line: anchor?.line,
              head: anchor?.toHash,
              isRemoved: anchor?.fileType === "FROM",
              comments: withReplies(comment)
                .sort((a, b) => a.id - b.id)
                .map(({ id, version, author, text, createdDate }) => ({
                  id: `${id} ${version}`,
                  ...this.#by(author),
                  body: text,
                  time: createdDate,
                })),
            }
          : [],
      );
  }

  async summaries(number: number): Promise<Summary[]> {
    const { reviewers = [], participants = [] } = (await this.requests.get(number)) ?? {};
    return [...reviewers, ...participants].flatMap(({ user, status, lastReviewedCommit: head }) =>
      status === "APPROVED" || status === "NEEDS_WORK"
        ? {
            ...this.#by(user),
            verdict: status === "APPROVED" ? "approved" : "changes-requested",
            body: "",
            head,
          }
        : [],
    );
  }

  reply({ number }: PullRequest, { id }: Discussion, text: string): Promise<unknown> {
    return this.requests.write("POST", number, "comments", { text, parent: { id: Number(id) } });
  }

  resolve({ number }: PullRequest, { id, comments: [first] }: Discussion): Promise<unknown> {
    const version = Number(first?.id.split(" ")[1]);
    return this.requests.write("PUT", number, `comments/${id}`, { version, threadResolved: true });
  }

  async give({ number, headOid }: PullRequest, verdict: Verdict): Promise<unknown> {
    const slug = await this.requests.slug();
    if (!slug)
      throw new StackError("forge", "The token has no account that could give a review.", [
        "Use a personal token.",
      ]);
    const data = { status: verdict === "approved" ? "APPROVED" : "NEEDS_WORK", lastReviewedCommit: headOid };
    return this.requests.write("PUT", number, `participants/${encodeURIComponent(slug)}`, data);
  }

  #by({ name }: { name: string }) {
    return { author: name, mine: isViewer(name.toLowerCase(), this.requests.viewer()) };
  }
}
