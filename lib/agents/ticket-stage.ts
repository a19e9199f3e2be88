import { reviewSummary } from "../model/merge-rules.ts";
import type { PullRequest } from "../model/pull-request.ts";

export type Stage =
  | "started"
  | "in-progress"
  | "ready"
  | "draft"
  | "in-review"
  | "changes-requested"
  | "approved"
  | "queued"
  | "merged"
  | "closed";

/** A pull request says more than the roles do, once there is one. */
export function stageOf(
  roles: { readonly done: readonly string[]; readonly pending: readonly string[] },
  pull: PullRequest | undefined,
): Stage {
  if (!pull) return roles.done.length === 0 ? "started" : roles.pending.length > 0 ? "in-progress" : "ready";
  if (pull.state !== "open") return pull.state;
  if (pull.queued) return "queued";
  if (pull.draft) return "draft";
  const review = reviewSummary(pull.status);
  return review === "approved" || review === "changes-requested" ? review : "in-review";
}
