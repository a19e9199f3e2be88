import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { type Nodes, nodesIn } from "./nodes.ts";
import { type Newer, type RepositoryRules, type StatusNode, statusFields, statusOf } from "./status.ts";

export interface Extras {
  /** Only what a command uses is asked for, since each field costs, and is one more that a token may be refused. */
  reviewers?: boolean;
  labels?: boolean;
  assignees?: boolean;
  /** Reading a team needs a scope that many tokens lack, so it is asked for only when a team was named. */
  teams?: boolean;
  readonly newer: Newer;
  /** Asking makes GitHub work out whether it can merge, which is slow for many at once. */
  status?: boolean;
  comments?: boolean;
}

export function pullFragment(extras: Extras): string {
  const { reviewers, teams, labels, assignees, status, comments, newer } = extras;
  return `fragment pull on PullRequest {
    id number url title body state isDraft baseRefName headRefName headRefOid
    isCrossRepository headRepository { nameWithOwner }
    isInMergeQueue viewerDidAuthor author { login } mergeCommit { oid }
    commits(last: 20) { nodes { commit { oid message } } }
    ${labels ? "labels(first: 50) { nodes { name } }" : ""}
    ${assignees ? "assignees(first: 20) { nodes { login } }" : ""}
    ${reviewers ? reviewerFields(teams) : ""}
    ${newer.stacks ? "stack { number }" : ""}
    autoMergeRequest${newer.stackMerges ? "(includeStack: true)" : ""} { enabledAt }
    ${status ? statusFields(newer) : ""}
    ${comments ? "comments(first: 100) { nodes { id body viewerDidAuthor } } recent: comments(last: 20) { nodes { id body viewerDidAuthor } }" : ""}
  }`;
}

function reviewerFields(teams = false): string {
  return `latestReviews(first: 50) { nodes { author { login } seen: commit { oid } } }
    reviewRequests(first: 50) { nodes { requestedReviewer { ... on User { login } ${teams ? "... on Team { combinedSlug }" : ""} } } }`;
}

type Actor = { login?: string; combinedSlug?: string } | null;

export interface PullNode extends StatusNode {
  id: string;
  number: number;
  url: string;
  title: string;
  body: string;
  state: "OPEN" | "MERGED" | "CLOSED";
  isDraft: boolean;
  baseRefName: string;
  headRefName: string;
  headRefOid: CommitId;
  isCrossRepository: boolean;
  isInMergeQueue: boolean;
  viewerDidAuthor: boolean;
  author: Actor;
  mergeCommit: { oid: CommitId } | null;
  commits: Nodes<{ commit: { oid: CommitId; message: string } }>;
  headRepository: { nameWithOwner: string } | null;
  stack?: { number: number } | null;
  autoMergeRequest?: object | null;
  comments?: Nodes<{ id: string; body: string; viewerDidAuthor: boolean }>;
  recent?: PullNode["comments"];
  assignees?: Nodes<{ login: string }>;
  labels?: Nodes<{ name: string }>;
  latestReviews?: Nodes<{ author: Actor; seen?: { oid: CommitId } | null }>;
  reviewRequests?: Nodes<{ requestedReviewer: Actor }>;
}

const STATES = { OPEN: "open", MERGED: "merged", CLOSED: "closed" } as const;

/** `fork` is its name as it is now. */
export function toPullRequest(
  node: PullNode,
  fork: string | undefined,
  repository: RepositoryRules,
  areChecksHidden: boolean,
): PullRequest {
  const asked = nodesIn(node.reviewRequests).flatMap(
    ({ requestedReviewer: actor }) => actor?.login ?? actor?.combinedSlug ?? [],
  );
  const answers = nodesIn(node.latestReviews).flatMap(({ author, seen }) =>
    author?.login && !asked.includes(author.login) ? { name: author.login, head: seen?.oid } : [],
  );
  return {
    id: node.id,
    number: node.number,
    url: node.url,
    title: node.title,
    body: node.body,
    state: STATES[node.state],
    draft: node.isDraft,
    head: node.headRefName,
    headOid: node.headRefOid,
    fromElsewhere: fork
      ? node.headRepository?.nameWithOwner.toLowerCase() !== fork.toLowerCase()
      : node.isCrossRepository,
    status: "mergeable" in node ? statusOf(node, repository, areChecksHidden) : undefined,
    isArmed: Boolean(node.autoMergeRequest),
    nativeStack: node.stack?.number,
    comments: node.comments
      ? [...nodesIn(node.comments), ...nodesIn(node.recent)].filter((each) => each.viewerDidAuthor)
      : undefined,
    base: node.baseRefName,
    mergeCommit: node.mergeCommit?.oid,
    queued: node.isInMergeQueue,
    author: node.author?.login ?? "",
    mine: node.viewerDidAuthor,
    commits: nodesIn(node.commits).map(({ commit }) => ({
      oid: commit.oid,
      message: toBytes(commit.message),
    })),
    labels: nodesIn(node.labels).map((label) => label.name),
    assignees: nodesIn(node.assignees).map((user) => user.login),
    reviewers: [...asked, ...answers.map(({ name }) => name)],
    answers,
  };
}
