import type { Person } from "../rest/rest-forge.ts";

export interface Account {
  uuid: string;
  account_id?: string;
  nickname?: string;
  display_name?: string;
}

export interface End {
  branch: { name: string };
  commit: { hash: string } | null;
  repository: { full_name: string } | null;
}

export interface PullJson {
  id: number;
  links: { html: { href: string } };
  title: string;
  description?: string;
  state: "OPEN" | "MERGED" | "DECLINED" | "SUPERSEDED";
  draft?: boolean;
  queued?: boolean;
  close_source_branch?: boolean;
  /** Of those that are open. */
  task_count?: number;
  author: Account | null;
  source: End;
  destination: End;
  merge_commit: { hash: string } | null;
  /** A list leaves these two out. */
  reviewers?: Account[];
  participants?: { user: Account; state: string | null; participated_on: string | null }[];
}

export function personOf(account: Account | null): Person {
  return { id: account?.uuid ?? "", name: account?.nickname ?? account?.display_name ?? "" };
}
