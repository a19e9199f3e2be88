import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { unescaped } from "./quick-actions.ts";

export interface User {
  id: number;
  username: string;
  /** Only the token's own account has these. */
  email?: string;
  commit_email?: string;
}

export interface MergeRequestJson {
  iid: number;
  web_url: string;
  title: string;
  description: string | null;
  state: "opened" | "locked" | "merged" | "closed";
  source_branch: string;
  source_project_id: number;
  target_branch: string;
  sha: CommitId;
  merge_commit_sha: CommitId | null;
  squash_commit_sha: CommitId | null;
  author: User;
  reviewers?: User[];
  labels: string[];
  detailed_merge_status?: string;
  merge_when_pipeline_succeeds?: boolean;
  head_pipeline?: { sha: string; ref?: string; status: string } | null;
  assignees?: User[];
  squash?: boolean;
}

export interface Note {
  system: boolean;
  created_at: string;
  id: number;
  body: string;
  author: User;
  resolvable?: boolean;
  resolved?: boolean;
  position?: { new_path: string; new_line: number | null };
}

/** On GitLab, being a draft is part of the title. */
const DRAFT = /^\s*(draft:|\[draft\]|\(draft\))\s*/i;

export function fullTitle(title: string, draft: boolean): string {
  return draft ? `Draft: ${title}`.slice(0, 255) : title;
}

const MERGEABILITY: Record<string, PullRequest["mergeability"]> = {
  mergeable: "ready",
  checking: "unknown",
  unchecked: "unknown",
  preparing: "unknown",
  approvals_syncing: "unknown",
  conflict: "conflict",
  need_rebase: "behind",
};

/** A pipeline for merged results, or on a train, runs on a merge of the head and not on the head itself. */
export function runsOnMerge({ head_pipeline: pipeline }: MergeRequestJson): boolean {
  return /^refs\/merge-requests\/\d+\/(merge|train)$/.test(pipeline?.ref ?? "");
}

function checksOf(json: MergeRequestJson): Pick<PullRequest, "checks" | "checksTrail"> {
  const { head_pipeline: pipeline, sha, detailed_merge_status: status } = json;
  if (!pipeline)
    return { checks: status === "ci_must_pass" || status === "ci_still_running" ? "pending" : undefined };
  if (pipeline.sha !== sha && !runsOnMerge(json) && json.state === "opened")
    return { checks: "pending", checksTrail: true };
  if (["success", "skipped"].includes(pipeline.status)) return { checks: "passing" };
  return { checks: ["failed", "canceled"].includes(pipeline.status) ? "failing" : "pending" };
}

export function toPullRequest(json: MergeRequestJson, viewer: User, sourceProject: number): PullRequest {
  const { state, detailed_merge_status: status = "unchecked" } = json;
  return {
    id: String(json.iid),
    number: json.iid,
    url: json.web_url,
    title: json.title.replace(DRAFT, ""),
    body: unescaped(json.description ?? ""),
    state: state === "opened" || state === "locked" ? "open" : state,
    draft: DRAFT.test(json.title),
    head: json.source_branch,
    headOid: json.sha,
    fromElsewhere: json.source_project_id !== sourceProject,
    base: json.target_branch,
    // A fast-forward makes no commit of its own.
    mergeCommit:
      state === "merged" ? (json.merge_commit_sha ?? json.squash_commit_sha ?? json.sha) : undefined,
    queued: state === "locked",
    author: json.author.username,
    mine: json.author.id === viewer.id,
    review:
      status === "requested_changes"
        ? "changes-requested"
        : status === "not_approved"
          ? "required"
          : undefined,
    ...checksOf(json),
    assignees: json.assignees?.map((user) => user.username) ?? [],
    blockedBy: status.replaceAll("_", " "),
    commits: [],
    labels: json.labels,
    reviewers: json.reviewers?.map((user) => user.username) ?? [],
    mergeability: MERGEABILITY[status] ?? "blocked",
    autoMerges: json.merge_when_pipeline_succeeds ?? false,
  };
}
