import type { Bytes, CommitId } from "./commits/ids.ts";
import type { Graph, Layer } from "./graph.ts";
import type { PullStatus } from "./merge-rules.ts";

export interface PullRequest {
  /** The forge's own handle for it. */
  readonly id: string;
  readonly number: number;
  readonly url: string;
  readonly title: string;
  readonly body: string;
  readonly state: "open" | "merged" | "closed";
  readonly draft: boolean;
  readonly head: string;
  /** May trail a push. */
  readonly headOid: CommitId;
  /** Its head is in some other repository than the one that we push to. */
  readonly fromElsewhere: boolean;
  readonly base: string;
  readonly mergeCommit?: CommitId;
  readonly queued: boolean;
  readonly author: string;
  /** Absent where the token may not ask whose it is. */
  readonly mine?: boolean;
  /** Where the read asked for it. */
  readonly status?: PullStatus;
  readonly commits: readonly { readonly oid: CommitId; readonly message: Bytes }[];
  /** These three may be empty unless the read named some. */
  readonly labels: readonly string[];
  readonly assignees: readonly string[];
  /** Asked for a review, or gave one. */
  readonly reviewers: readonly string[];
  /** Those of them who have answered and are not asked again, each with the head that they saw if that is known. */
  readonly answers?: readonly { readonly name: string; readonly head?: CommitId }[];
  /** The forge is set to merge it by itself. Absent where that takes a request which has not been made. */
  readonly isArmed?: boolean;
  /** The number of the forge's own stack that it is in. */
  readonly nativeStack?: number;
  /** The user's own comments, where they were asked for. */
  readonly comments?: readonly { readonly id: string; readonly body: string }[];
}

/** The longest texts that a forge takes. */
export interface Limits {
  readonly body: number;
  readonly comment: number;
  /** The message of a squash, as it is long in JSON. */
  readonly squash?: number;
}

/** GitHub's, which are also ours where a forge has higher ones. */
export const USUAL_LIMITS: Limits = { body: 65_536, comment: 65_536 };

export type PullEdit =
  | {
      readonly kind: "create";
      readonly head: string;
      readonly base: string;
      readonly title: string;
      readonly body: string;
      /** The repository's own text, which goes after the body and may hold commands for the forge. */
      readonly template?: string;
      readonly draft: boolean;
    }
  | {
      readonly kind: "update";
      readonly pull: PullRequest;
      readonly base?: string;
      readonly title?: string;
      readonly body?: string;
    }
  | { readonly kind: "draft" | "ready" | "close"; readonly pull: PullRequest }
  /** With an `id`, it replaces that comment. `purpose` tells two comments on one pull request apart. */
  | {
      readonly kind: "comment";
      readonly pull: PullRequest;
      readonly purpose: string;
      readonly body: string;
      readonly id?: string;
    }
  | {
      readonly kind: "reviewers" | "labels" | "assignees";
      readonly pull: PullRequest;
      readonly names: readonly string[];
    };

export function headOf(edit: PullEdit): string {
  return edit.kind === "create" ? edit.head : edit.pull.head;
}

/** The layer's open pull request, else the latest that had one of its patches: branch names get reused. */
export function pullOf(layer: Layer, pulls: readonly PullRequest[], graph: Graph): PullRequest | undefined {
  if (layer.remote.state === "unrelated") return undefined;
  const candidates = pulls
    .filter((pull) => pull.head === layer.reviewBranch && !pull.fromElsewhere)
    .sort((a, b) => b.number - a.number);
  return (
    candidates.find((pull) => pull.state === "open") ??
    candidates.find((pull) => hadWorkOf(layer, pull, graph))
  );
}

function hadWorkOf(layer: Layer, { headOid, commits }: PullRequest, graph: Graph): boolean {
  const lineages = new Set(layer.patches.map((patch) => patch.lineage));
  return headOid === layer.tip || commits.some((commit) => lineages.has(graph.lineageOf(commit)));
}

export function withTemplate(body: string, template = ""): string {
  return [body, template].filter(Boolean).join("\n\n");
}
