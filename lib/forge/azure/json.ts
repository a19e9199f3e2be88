import type { CommitId } from "../../model/commits/ids.ts";
import type { Person } from "../rest/rest-forge.ts";

export interface Identity {
  id: string;
  uniqueName?: string;
  displayName?: string;
}

export interface RepositoryJson {
  id: string;
  webUrl: string;
  project: { id: string };
}

export interface PullJson {
  pullRequestId: number;
  title: string;
  /** Cut to 400 characters in a list. */
  description?: string;
  status: "active" | "completed" | "abandoned";
  isDraft?: boolean;
  sourceRefName: string;
  targetRefName: string;
  forkSource?: { name: string; repository: { id: string } };
  lastMergeSourceCommit?: { commitId: CommitId };
  lastMergeCommit?: { commitId: CommitId };
  mergeStatus?: string;
  mergeFailureMessage?: string;
  createdBy: Identity;
  autoCompleteSetBy?: Identity;
  reviewers?: (Identity & { vote: number; isContainer?: boolean })[];
}

export interface ThreadJson {
  id: number;
  status?: string;
  isDeleted?: boolean;
  publishedDate: string;
  threadContext?: {
    filePath: string;
    rightFileStart?: { line: number };
    leftFileStart?: { line: number };
  } | null;
  properties?: { CodeReviewThreadType?: { $value: string } } | null;
  identities?: Record<string, Identity> | null;
  comments: { id: number; author: Identity; content?: string; commentType?: string; publishedDate: string }[];
}

export interface IterationJson {
  id: number;
  createdDate: string;
  sourceRefCommit: { commitId: CommitId };
}

export interface CheckJson {
  id: number;
  state?: string;
  iterationId?: number;
  targetUrl?: string;
  context: { genre?: string; name: string };
}

export interface EvaluationJson {
  evaluationId?: string;
  status: string;
  configuration: {
    isBlocking: boolean;
    isEnabled?: boolean;
    type: { id: string; displayName: string };
    settings?: Partial<
      Record<`allow${string}` | "useSquashMerge" | "manualQueueOnly" | "creatorVoteCounts", boolean>
    > &
      Partial<Record<"displayName" | "statusName" | "statusGenre", string>> & {
        minimumApproverCount?: number;
      };
  };
  context?: {
    lastMergeSourceCommitId?: string;
    isExpired?: boolean;
    buildId?: number;
    buildDefinitionName?: string;
  };
}

export function personOf({ id, uniqueName, displayName = "" }: Identity): Person {
  return { id, name: uniqueName ?? displayName };
}
