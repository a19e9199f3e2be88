import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import type { Discussion, OpenPull, Remark, Reviews, Summary, Verdict } from "../reviews.ts";
import { type Client, Document } from "./client.ts";
import { type Nodes, nodesIn } from "./nodes.ts";

const MOST_PAGES = 20;
const REMARK = "id body createdAt viewerDidAuthor author { login }";
const VERDICTS: Record<string, Summary["verdict"]> = {
  APPROVED: "approved",
  CHANGES_REQUESTED: "changes-requested",
  COMMENTED: "commented",
};

type Commit = { oid: CommitId } | null;
interface Authored {
  body: string;
  viewerDidAuthor: boolean;
  author: { login: string } | null;
}
interface RemarkNode extends Authored {
  id: string;
  createdAt: string;
}
interface ThreadNode {
  id: string;
  isResolved: boolean;
  path: string;
  line: number | null;
  originalLine: number | null;
  diffSide: string;
  start: Nodes<{ diffHunk: string; originalCommit: Commit }>;
  comments: Nodes<RemarkNode>;
}
interface OpenNode {
  number: number;
  url: string;
  title: string;
  isDraft: boolean;
  author: Authored["author"];
  viewerDidAuthor: boolean;
  headRefName: string;
  headRefOid: CommitId;
  baseRefName: string;
  isCrossRepository: boolean;
  viewerLatestReviewRequest: object | null;
  viewerLatestReview: { state: string; commit: Commit } | null;
}

const remarkOf = ({ id, body, createdAt, viewerDidAuthor, author }: RemarkNode): Remark => ({
  id,
  author: author?.login ?? "",
  mine: viewerDidAuthor,
  body,
  time: Date.parse(createdAt),
});

export class GitHubReviews implements Reviews {
  readonly takesText = true;

  constructor(
    private readonly client: Client,
    private readonly repository: string,
  ) {}

  async discussions(number: number): Promise<Discussion[]> {
    const fields = `id isResolved path line originalLine diffSide
      start: comments(first: 1) { nodes { diffHunk originalCommit { oid } } }
      comments(last: 100) { nodes { ${REMARK} } }`;
    const [threads, comments] = await Promise.all([
      this.#all<ThreadNode>("reviewThreads", fields, number),
      this.#all<RemarkNode>("comments", REMARK, number),
    ]);
    return [
      ...threads.map(
        ({ id, isResolved, path, line, originalLine, diffSide, start, comments }): Discussion => {
          const [first] = nodesIn(start);
          return {
            id,
            state: isResolved ? "resolved" : "open",
            path,
            line: originalLine ?? line ?? undefined,
            head: first?.originalCommit?.oid,
            isRemoved: diffSide === "LEFT",
            hunk: first?.diffHunk,
            comments: nodesIn(comments).map(remarkOf),
          };
        },
      ),
      ...comments.map((node): Discussion => ({ id: node.id, state: "plain", comments: [remarkOf(node)] })),
    ];
  }

  async summaries(number: number): Promise<Summary[]> {
    type Node = Authored & { state: string; commit: Commit };
    const nodes = await this.#all<Node>(
      "reviews",
      "state body viewerDidAuthor author { login } commit { oid }",
      number,
    );
    return nodes.flatMap(({ state, body, viewerDidAuthor: mine, author, commit }) => {
      const verdict = VERDICTS[state];
      return verdict ? { author: author?.login ?? "", mine, verdict, body, head: commit?.oid } : [];
    });
  }

  reply(pull: PullRequest, { id, path }: Discussion, body: string): Promise<unknown> {
    return path === undefined
      ? this.#send("addComment", { subjectId: pull.id, body })
      : this.#send("addPullRequestReviewThreadReply", { pullRequestReviewThreadId: id, body });
  }

  resolve(_: PullRequest, { id }: Discussion): Promise<unknown> {
    return this.#send("resolveReviewThread", { threadId: id });
  }

  give({ id, headOid }: PullRequest, verdict: Verdict, body: string): Promise<unknown> {
    const event = verdict === "approved" ? "APPROVE" : "REQUEST_CHANGES";
    return this.#send("addPullRequestReview", { pullRequestId: id, commitOID: headOid, event, body });
  }

  async listOpen(): Promise<OpenPull[]> {
    const fields = `number url title isDraft author { login } viewerDidAuthor headRefName headRefOid baseRefName
      isCrossRepository viewerLatestReviewRequest { id } viewerLatestReview { state commit { oid } }`;
    return (await this.#all<OpenNode>("pullRequests", fields)).map(
      ({ number, url, title, viewerLatestReview: review, ...node }) => ({
        ...{ number, url, title },
        author: node.author?.login ?? "",
        mine: node.viewerDidAuthor,
        head: node.headRefName,
        headOid: node.headRefOid,
        base: node.baseRefName,
        draft: node.isDraft,
        fromElsewhere: node.isCrossRepository,
        asked: node.viewerLatestReviewRequest ? "now" : undefined,
        reviewed: review?.state === "PENDING" ? undefined : review?.commit?.oid,
      }),
    );
  }

  #send(mutation: string, input: object): Promise<unknown> {
    return this.client.mutate(new Document().mutation(mutation, input));
  }

  /** A list of one pull request's, or with no number the repository's list of those that are open. */
  async #all<Node>(name: string, fields: string, number?: number): Promise<Node[]> {
    type List = Nodes<Node> & { pageInfo: { hasNextPage: boolean; endCursor: string } };
    const found: Node[] = [];
    let after: string | undefined;
    for (let page = 0; page < MOST_PAGES && (page === 0 || after); page++) {
      const document = new Document();
      const filter = number === undefined ? ", states: [OPEN]" : "";
      const list = `list: ${name}(first: 100, after: ${document.variable("String", after)}${filter}) {
        pageInfo { hasNextPage endCursor } nodes { ${fields} } }`;
      const selection =
        number === undefined ? list : `pullRequest(number: ${document.variable("Int!", number)}) { ${list} }`;
      const { repository } = await this.client.query<{
        repository: { list?: List; pullRequest?: { list: List } | null } | null;
      }>(document.repository(this.repository, selection));
      const listed = repository?.list ?? repository?.pullRequest?.list;
      found.push(...nodesIn(listed));
      after = listed?.pageInfo.hasNextPage ? listed.pageInfo.endCursor : undefined;
    }
    return found;
  }
}
