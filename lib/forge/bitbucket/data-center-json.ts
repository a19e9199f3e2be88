import type { CommitId } from "../../model/commits/ids.ts";

export interface RepositoryJson {
  id?: number;
  slug: string;
  project: { key: string };
}

export interface Ref {
  id: string;
  latestCommit: CommitId;
  repository: RepositoryJson;
}

export interface Participant {
  user: { name: string };
  status?: string;
  lastReviewedCommit?: CommitId;
}

export interface PullJson {
  id: number;
  version: number;
  title: string;
  description?: string;
  state: "OPEN" | "MERGED" | "DECLINED";
  draft?: boolean;
  fromRef: Ref;
  toRef: Ref;
  author?: Participant;
  reviewers?: Participant[];
  participants?: Participant[];
  properties?: { mergeCommit?: { id: CommitId } };
}

export interface CommentJson {
  id: number;
  version: number;
  text: string;
  author: { name: string };
  createdDate?: number;
  threadResolved?: boolean;
  comments?: CommentJson[];
}

export interface Activity {
  action: string;
  createdDate: number;
  user?: { name: string };
  comment?: CommentJson;
  commentAction?: string;
  commentAnchor?: { path: string; line?: number; toHash?: CommitId; fileType?: "FROM" | "TO" };
  fromHash?: CommitId;
  previousFromHash?: CommitId;
}
