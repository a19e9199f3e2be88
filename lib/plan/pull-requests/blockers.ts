import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";

/**
 * `lag` passes by itself in moments; `checks` passes or fails in time; `people` is for others to lift, which
 * auto-merge can wait for; `behind` needs a restack; `final` needs the user.
 */
export interface Blocker {
  readonly kind: "lag" | "checks" | "people" | "behind" | "final";
  readonly reason: string;
  readonly hint?: string;
}

/** Why a pull request cannot be merged now. `hadChecks`: an earlier head had some, so this one will too. */
export function blockerOf(
  pull: PullRequest,
  head: CommitId | undefined,
  hadChecks: boolean,
): Blocker | undefined {
  const { state, review, checks, mergeability } = pull;
  if (state === "closed") return { kind: "final", reason: "it is closed" };
  if (pull.headOid !== head)
    return {
      kind: "lag",
      reason: "its head is not the commit that you have",
      hint: "Take in what was pushed with `git stack sync`.",
    };
  if (pull.draft)
    return { kind: "final", reason: "it is a draft", hint: "Mark it ready with `git stack submit --ready`." };
  if (review === "changes-requested") return { kind: "final", reason: "changes were requested" };
  if (checks === "failing") return { kind: "final", reason: "its checks failed" };
  if (mergeability === "conflict")
    return {
      kind: "final",
      reason: "it conflicts with its base",
      hint: "Resolve that with `git stack sync --push`.",
    };
  if (mergeability === "behind") return { kind: "behind", reason: "it is behind its base" };
  if (review === "required") return { kind: "people", reason: "it needs an approval" };
  if (checks === "pending" || (hadChecks && checks === undefined)) {
    return {
      kind: "checks",
      reason: "its checks have not finished",
      hint: "Add `--wait` to wait for them, or `--auto` to leave it to the forge.",
    };
  }
  if (mergeability === "unknown")
    return { kind: "lag", reason: "the forge has not yet worked out whether it can be merged" };
  return mergeability === "blocked" && !pull.usesQueue
    ? { kind: "people", reason: "a rule of the repository blocks it" }
    : undefined;
}
