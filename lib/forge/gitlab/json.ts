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
  head_pipeline?: {
    id: number;
    project_id?: number;
    sha: string;
    ref?: string;
    status: string;
    web_url?: string;
  } | null;
  assignees?: User[];
  squash?: boolean;
  /** A list leaves this out. */
  user?: { can_merge?: boolean };
}

export interface Note {
  system: boolean;
  created_at: string;
  id: number;
  body: string;
  author: User;
  resolvable?: boolean;
  resolved?: boolean;
  position?: { new_path: string; new_line: number | null; old_line?: number | null; head_sha?: CommitId };
}

/** On GitLab, being a draft is part of the title. */
const DRAFT = /^\s*(draft:|\[draft\]|\(draft\))\s*/i;

export function fullTitle(title: string, draft: boolean): string {
  return draft ? `Draft: ${title}`.slice(0, 255) : title;
}

export function toPullRequest(json: MergeRequestJson, viewer: User, sourceProject: number): PullRequest {
  const { state } = json;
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
    assignees: json.assignees?.map((user) => user.username) ?? [],
    commits: [],
    labels: json.labels,
    reviewers: json.reviewers?.map((user) => user.username) ?? [],
    isArmed: json.merge_when_pipeline_succeeds ?? false,
  };
}
