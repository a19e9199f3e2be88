import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";

export interface Extras {
  /** Only what a command uses is asked for, since each field costs, and is one more that a token may be refused. */
  reviewers?: boolean;
  labels?: boolean;
  assignees?: boolean;
  /** Reading a team needs a scope that many tokens lack, so it is asked for only when a team was named. */
  teams?: boolean;
  /** Older hosts fail the whole query over this field. */
  stacks?: boolean;
  /** Asking makes GitHub work out whether it can merge, which is slow for many at once. */
  status?: boolean;
  comments?: boolean;
}

export function pullFragment({
  reviewers,
  teams,
  labels,
  assignees,
  stacks,
  status,
  comments,
}: Extras): string {
  return `fragment pull on PullRequest {
    id number url title body state isDraft baseRefName headRefName headRefOid
    isCrossRepository headRepository { nameWithOwner }
    isInMergeQueue viewerDidAuthor author { login } mergeCommit { oid }
    commits(last: 20) { nodes { commit { oid message } } }
    ${labels ? "labels(first: 50) { nodes { name } }" : ""}
    ${assignees ? "assignees(first: 20) { nodes { login } }" : ""}
    ${reviewers ? reviewerFields(teams) : ""}
    ${stacks ? "stack { number }" : ""}
    ${status ? STATUS_FIELDS : ""}
    ${comments ? "comments(first: 100) { nodes { id body viewerDidAuthor } } recent: comments(last: 20) { nodes { id body viewerDidAuthor } }" : ""}
  }`;
}

function reviewerFields(teams = false): string {
  return `latestReviews(first: 50) { nodes { author { login } } }
    reviewRequests(first: 50) { nodes { requestedReviewer { ... on User { login } ${teams ? "... on Team { combinedSlug }" : ""} } } }`;
}

const STATUS_FIELDS = `reviewDecision mergeable mergeStateStatus isMergeQueueEnabled autoMergeRequest { enabledAt }
  latest: commits(last: 1) { nodes { commit { oid statusCheckRollup { state } } } }`;

/** A node that the token may not read is null. */
type Nodes<Node> = { nodes: (Node | null)[] | null } | null;
const nodesIn = <Node>(list: Nodes<Node> | undefined) => (list?.nodes ?? []).filter((node) => node !== null);
type Actor = { login?: string; combinedSlug?: string } | null;

export interface PullNode {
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
  reviewDecision?: keyof typeof REVIEWS | null;
  author: Actor;
  mergeCommit: { oid: CommitId } | null;
  commits: Nodes<{ commit: { oid: CommitId; message: string } }>;
  headRepository: { nameWithOwner: string } | null;
  stack?: { number: number } | null;
  mergeable?: "MERGEABLE" | "CONFLICTING" | "UNKNOWN";
  mergeStateStatus?: string;
  isMergeQueueEnabled?: boolean;
  autoMergeRequest?: object | null;
  comments?: Nodes<{ id: string; body: string; viewerDidAuthor: boolean }>;
  recent?: PullNode["comments"];
  latest?: Nodes<{ commit: { oid: CommitId; statusCheckRollup: { state: keyof typeof CHECKS } | null } }>;
  assignees?: Nodes<{ login: string }>;
  labels?: Nodes<{ name: string }>;
  latestReviews?: Nodes<{ author: Actor }>;
  reviewRequests?: Nodes<{ requestedReviewer: Actor }>;
}

const STATES = { OPEN: "open", MERGED: "merged", CLOSED: "closed" } as const;
const REVIEWS = {
  APPROVED: "approved",
  CHANGES_REQUESTED: "changes-requested",
  REVIEW_REQUIRED: "required",
} as const;
const CHECKS = {
  SUCCESS: "passing",
  FAILURE: "failing",
  ERROR: "failing",
  PENDING: "pending",
  EXPECTED: "pending",
} as const;

function mergeabilityOf({ mergeable, mergeStateStatus = "UNKNOWN" }: PullNode): PullRequest["mergeability"] {
  if (mergeable === "CONFLICTING") return "conflict";
  if (mergeable === "UNKNOWN" || mergeStateStatus === "UNKNOWN") return "unknown";
  if (["CLEAN", "HAS_HOOKS", "UNSTABLE"].includes(mergeStateStatus)) return "ready";
  return mergeStateStatus === "BEHIND" ? "behind" : "blocked";
}

function checksOf(node: PullNode, areHidden: boolean): Pick<PullRequest, "checks" | "checksTrail"> {
  const commit = nodesIn(node.latest)[0]?.commit;
  if (node.latest === undefined) return {};
  if (commit && commit.oid !== node.headRefOid && node.state === "OPEN")
    return { checks: commit.statusCheckRollup ? "pending" : undefined, checksTrail: true };
  const state = commit?.statusCheckRollup?.state;
  if (!state) return { checks: areHidden ? "unknown" : undefined };
  // A cancelled duplicate of a run that passed leaves the rollup red.
  const isClean = ["CLEAN", "HAS_HOOKS"].includes(node.mergeStateStatus ?? "");
  return { checks: CHECKS[state] === "failing" && isClean ? "passing" : CHECKS[state] };
}

/** `fork` is its name as it is now. */
export function toPullRequest(
  node: PullNode,
  fork: string | undefined,
  areChecksHidden: boolean,
): PullRequest {
  const reviewers = [
    ...nodesIn(node.reviewRequests).map((request) => request.requestedReviewer),
    ...nodesIn(node.latestReviews).map((review) => review.author),
  ];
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
    mergeability: mergeabilityOf(node),
    usesQueue: node.isMergeQueueEnabled,
    autoMerges: Boolean(node.autoMergeRequest),
    nativeStack: node.stack?.number,
    comments: node.comments
      ? [...nodesIn(node.comments), ...nodesIn(node.recent)].filter((each) => each.viewerDidAuthor)
      : undefined,
    base: node.baseRefName,
    mergeCommit: node.mergeCommit?.oid,
    queued: node.isInMergeQueue,
    author: node.author?.login ?? "",
    mine: node.viewerDidAuthor,
    review: node.reviewDecision ? REVIEWS[node.reviewDecision] : undefined,
    ...checksOf(node, areChecksHidden),
    isUnstable: node.mergeStateStatus === "UNSTABLE",
    commits: nodesIn(node.commits).map(({ commit }) => ({
      oid: commit.oid,
      message: toBytes(commit.message),
    })),
    labels: nodesIn(node.labels).map((label) => label.name),
    assignees: nodesIn(node.assignees).map((user) => user.login),
    reviewers: reviewers.flatMap((actor) => actor?.login ?? actor?.combinedSlug ?? []),
  };
}
