import type { CommitId } from "../../model/commits/ids.ts";
import type { Decoded, Person } from "../rest/rest-forge.ts";
import { splitTitle } from "./titles.ts";

export interface User {
  login: string;
}

export interface RepositoryJson {
  id: number;
  default_branch?: string;
  permissions?: { push: boolean; admin?: boolean };
  default_merge_style?: string;
  default_delete_branch_after_merge?: boolean;
  allow_merge_commits?: boolean;
  allow_squash_merge?: boolean;
  allow_rebase?: boolean;
  allow_fast_forward_only_merge?: boolean;
  allow_rebase_explicit?: boolean;
}

export interface PullJson {
  number: number;
  html_url: string;
  title: string;
  body: string | null;
  state: "open" | "closed";
  draft?: boolean;
  created_at?: string;
  merged: boolean;
  /** False also for a draft, and while the forge works that out. */
  mergeable: boolean;
  merge_commit_sha: CommitId | null;
  user: User | null;
  /** `ref` turns into `refs/pull/…` once the branch is gone, and `label` stays. */
  head: { label: string; ref?: string; sha: CommitId; repo_id: number };
  base: { ref: string; sha?: CommitId };
  labels: { name: string }[] | null;
  assignees: User[] | null;
  /** Those who have answered stay in these. */
  requested_reviewers: (User | null)[] | null;
  requested_reviewers_teams?: { name: string }[] | null;
}

export interface ReviewJson {
  id: number;
  user: User | null;
  state: string;
  /** Only these count. It is decided when the review is given. */
  official?: boolean;
  /** The content has changed since. */
  stale?: boolean;
  dismissed?: boolean;
  commit_id: CommitId;
  body?: string;
  submitted_at: string;
  comments_count?: number;
}

export interface BranchJson {
  protected: boolean;
  required_approvals?: number;
  enable_status_check?: boolean;
  status_check_contexts?: string[] | null;
  user_can_merge?: boolean;
  /** Given only to an administrator, who alone may read the rule. */
  effective_branch_protection_name?: string;
}

export function personOf(user: User | null): Person {
  return { id: user?.login ?? "", name: user?.login ?? "" };
}

export function decodePull(json: PullJson, source: RepositoryJson | undefined, owner: string): Decoded {
  const { prefix, title } = splitTitle(json);
  const teams = (json.requested_reviewers_teams ?? []).map(({ name }) => `${owner}/${name}`.toLowerCase());
  return {
    number: json.number,
    url: json.html_url,
    title,
    body: json.body ?? "",
    state: json.merged ? "merged" : json.state,
    draft: json.draft ?? prefix !== "",
    head: json.head.label.replace(/^.*:/, ""),
    headOid: json.head.sha,
    fromElsewhere: json.head.repo_id !== source?.id,
    base: json.base.ref,
    mergeCommit: json.merged ? json.merge_commit_sha || json.head.sha : undefined,
    by: personOf(json.user),
    reviewers: [...(json.requested_reviewers ?? []).map(personOf), ...teams.map((id) => ({ id, name: id }))],
    labels: json.labels?.map(({ name }) => name) ?? [],
    assignees: json.assignees?.map(({ login }) => login) ?? [],
  };
}
