import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { isWaiting } from "./reconcile.ts";

/**
 * `lag` passes by itself in moments; `checks` passes or fails in time; `people` is for others to lift, which
 * auto-merge can wait for; `behind` needs a restack; `final` needs the user.
 */
export interface Blocker {
  readonly kind: "lag" | "checks" | "people" | "behind" | "final";
  readonly reason: string;
  readonly hint?: string;
}

/** What the forge does not say, or not yet. */
export interface Circumstances {
  /** The commit that is meant to be merged. */
  readonly head?: CommitId;
  /** This pull request or another of the stack has had checks, so this head should get some. */
  readonly expectsChecks: boolean;
  /** We pushed the head a moment ago, on top of trunk, and the forge may still answer for the one before. */
  readonly isFresh: boolean;
  /** Then, an absence of checks may mean that they have yet to start. */
  readonly mayGetChecks: boolean;
  /** Only the checks that the forge requires count. */
  readonly requiredOnly?: boolean;
}

const WAIT = "Add `--wait` to wait for them, or `--auto` to leave it to the forge.";
const OPTIONAL = "If the forge does not require them, `--required-only` goes ahead without.";

/** Why a pull request cannot be merged now. */
export function blockerOf(pull: PullRequest, circumstances: Circumstances): Blocker | undefined {
  const { state, review, mergeability } = pull;
  if (state === "closed") return { kind: "final", reason: "it is closed" };
  if (pull.headOid !== circumstances.head)
    return {
      kind: "lag",
      reason: "its head is not the commit that you have",
      hint: "Take in what was pushed with `git stack sync`.",
    };
  if (pull.draft)
    return { kind: "final", reason: "it is a draft", hint: "Mark it ready with `git stack submit --ready`." };
  if (review === "changes-requested") return { kind: "final", reason: "changes were requested" };
  const checks = checksBlocker(pull, circumstances);
  if (checks?.kind === "final") return checks;
  if (mergeability === "conflict")
    return {
      kind: circumstances.isFresh ? "lag" : "final",
      reason: "it conflicts with its base",
      hint: "Resolve that with `git stack sync --push`.",
    };
  if (mergeability === "behind") return { kind: "behind", reason: "it is behind its base" };
  if (checks?.kind === "lag") return checks;
  if (review === "required") return { kind: "people", reason: "it needs an approval" };
  if (checks) return checks;
  if (mergeability === "unknown")
    return { kind: "lag", reason: "the forge has not yet worked out whether it can be merged" };
  // On GitHub a merge queue shows as a block of its own.
  const isBlocked = mergeability === "blocked" && (!pull.usesQueue || pull.blockedBy);
  const why = pull.blockedBy ? ` (${pull.blockedBy})` : "";
  return isBlocked ? { kind: "people", reason: `a rule of the repository blocks it${why}` } : undefined;
}

function checksBlocker(
  { checks, checksTrail, isUnstable, mergeability }: PullRequest,
  { expectsChecks, isFresh, mayGetChecks, requiredOnly }: Circumstances,
): Blocker | undefined {
  if (checksTrail) return { kind: "lag", reason: "the forge has not yet caught up with its head" };
  if (requiredOnly && mergeability !== "blocked") return undefined;
  if (checks === "passing") return undefined;
  if (checks === "failing")
    return {
      kind: "final",
      reason: "its checks failed",
      hint: mergeability === "ready" ? OPTIONAL : undefined,
    };
  if (checks === "pending") return { kind: "checks", reason: "its checks have not finished", hint: WAIT };
  if (checks === "unknown" && (isUnstable || mergeability === "blocked"))
    return { kind: "checks", reason: "it is not ready, and the token may not read its checks", hint: WAIT };
  if (isUnstable) return { kind: "checks", reason: "its checks have not all passed", hint: WAIT };
  if (isFresh && (expectsChecks || mayGetChecks || checks === "unknown"))
    return { kind: "lag", reason: "its checks may not have started yet" };
  if (checks === undefined && expectsChecks)
    return {
      kind: "checks",
      reason: "no check has reported on its head",
      hint: `Add \`--wait\` to wait for them. ${OPTIONAL}`,
    };
  return undefined;
}

/** What will stop a pull request whose turn has yet to come, as far as can be told now. */
export function laterBlockerOf(
  pull: PullRequest,
  requiredOnly: boolean | undefined,
  isRebuilt: boolean,
): Blocker | undefined {
  const asItWillBe = { ...pull, draft: pull.draft && !isWaiting(pull) };
  const circumstances = {
    head: pull.headOid,
    expectsChecks: false,
    isFresh: true,
    mayGetChecks: false,
    requiredOnly,
  };
  const blocker = blockerOf(asItWillBe, circumstances);
  if (blocker && blocker.kind !== "lag" && blocker.kind !== "behind") return blocker;
  return isRebuilt && !requiredOnly
    ? { kind: "checks", reason: "its checks have to run on its new head", hint: WAIT }
    : undefined;
}
