import type { CommitId } from "../../model/commits/ids.ts";
import { type BaseRules, type PullStatus, reviewSummary, type Strategy } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { plural } from "../../text/plural.ts";
import { isWaiting } from "../pull-requests/reconcile.ts";
import type { Blocker, Leave } from "./blocker.ts";
import { type ChecksExpected, checksBlocker, checksThatCount, isRequired } from "./checks.ts";

export type PullWithStatus = PullRequest & { readonly status: PullStatus };

/** What we know beside what the forge says. */
export interface Circumstances extends ChecksExpected {
  /** The commit that is meant to be merged, and the branch that it is meant for. */
  readonly head?: CommitId;
  readonly trunk: string;
  readonly strategy?: Strategy;
  /** The head was pushed a moment ago, and the forge may still answer for the one before. */
  readonly isFresh?: boolean;
  /** By Git's own merge of the head and its base. Absent where that has not been tried. */
  readonly isBehind?: boolean;
  readonly conflicts?: boolean;
}

export type Decision =
  /** `arm` asks the forge to merge it later, and `leave` finds that it has been asked. */
  | { readonly step: "merge" | "arm" | "leave" | "restack"; readonly blocker?: undefined }
  | { readonly step: "wait" | "stop"; readonly blocker: Blocker };

/** The one account of whether a pull request may merge: for the list, the dry run, the question and the landing. */
export function mayMerge(pull: PullWithStatus, circumstances: Circumstances, leave: Leave = {}): Decision {
  const { status } = pull;
  const { usesQueue, needsUpToDate } = status.rules;
  const blocker = blockerOf(pull, circumstances, leave);
  const held = (by: Blocker): Decision => ({
    step: by.kind === "lag" || (by.kind === "time" && leave.wait) ? "wait" : "stop",
    blocker: by,
  });
  if (blocker?.kind === "final" || (blocker?.cause === "head" && !pull.queued)) return held(blocker);
  const isOutdated =
    status.fit === "behind" ||
    (circumstances.isBehind && (needsUpToDate || circumstances.strategy?.needsUpToDate));
  // A restack may cost approvals, so it waits until it is of use.
  const isInVain = blocker?.cause === "review" && !leave.auto;
  if (isOutdated && !isInVain && !pull.queued && !usesQueue) return { step: "restack" };
  if (pull.queued || (pull.isArmed && (blocker || usesQueue || leave.auto)))
    return leave.wait
      ? held({ kind: "time", cause: "state", reason: "the forge has not merged it yet" })
      : { step: "leave" };

  if (blocker && !(leave.auto && forgeWaitsFor(blocker, pull, leave))) {
    const isNoUse = leave.auto && blocker.kind === "time";
    return held(isNoUse ? { ...blocker, hint: "The forge would not wait for that. Add `--wait`." } : blocker);
  }
  if (status.fit === "checking")
    return held({
      kind: "lag",
      cause: "conflict",
      reason: "the forge has not yet worked out whether it can be merged",
      hint: "Add `--wait` to give it longer.",
    });
  if (!blocker && !usesQueue) return { step: "merge" };
  const hint = "Add `--auto` to put it in the queue.";
  return leave.auto
    ? { step: "arm" }
    : held({ kind: "final", cause: "rule", reason: "its base has a merge queue or train", hint });
}

/** A pull request as it will be once it has been restacked and aimed at a trunk with these rules. */
export function atItsTurn(pull: PullWithStatus, trunk: string, rules: BaseRules): PullWithStatus {
  const { status } = pull;
  return {
    ...pull,
    base: trunk,
    draft: pull.draft && !isWaiting(pull),
    isArmed: pull.isArmed && pull.base === trunk,
    status: {
      ...status,
      rules,
      fit: "clean",
      checksAre: status.checksAre === "hidden" ? "hidden" : undefined,
    },
  };
}

function blockerOf(pull: PullWithStatus, circumstances: Circumstances, leave: Leave): Blocker | undefined {
  const { status } = pull;
  const final = (cause: Blocker["cause"], reason: string, hint?: string): Blocker => ({
    kind: "final",
    cause,
    reason,
    hint,
  });
  if (pull.state === "closed") return final("state", "it is closed");
  if (pull.base !== circumstances.trunk) return final("base", `its base has been changed to ${pull.base}`);
  if (pull.headOid !== circumstances.head) {
    const hint = "Take in what was pushed with `git stack sync`.";
    return { kind: "lag", cause: "head", reason: "its head is not the commit that you have", hint };
  }
  if (pull.draft) return final("draft", "it is a draft", "Mark it ready with `git stack submit --ready`.");
  if (status.rules.mayMerge === false && !pull.isArmed && !pull.queued)
    return final(
      "permission",
      `the forge does not allow you to merge into ${pull.base}`,
      "Ask someone who may, then run `git stack sync`.",
    );

  const { onlyWarns } = status.rules;
  const heeded = (blocker: Blocker) =>
    onlyWarns && leave.ignoreWarnings
      ? undefined
      : {
          ...blocker,
          hint: onlyWarns ? "The forge only warns of that. `--ignore-warnings` merges anyway." : undefined,
        };
  const review = reviewSummary(status);
  const objection = review === "changes-requested" && heeded(final("review", "changes were requested"));
  if (objection) return objection;
  const checks = checksBlocker(status, circumstances, leave);
  if (checks?.kind === "final") return checks;
  if (status.fit === "conflict" || (status.fit !== "clean" && circumstances.conflicts)) {
    const conflict = final(
      "conflict",
      "it conflicts with its base",
      "Resolve that with `git stack sync --push`.",
    );
    return circumstances.isFresh && !circumstances.conflicts ? { ...conflict, kind: "lag" } : conflict;
  }
  if (status.checksAre === "earlier" && checks) return checks;

  const approval =
    review === "required" && heeded({ kind: "people", cause: "review", reason: lackIn(status) });
  // On GitHub a merge queue shows as a block of its own, with no words.
  const isBlocked = status.unmet !== undefined && (status.unmet !== "" || !status.rules.usesQueue);
  const reason = `a rule of the repository blocks it${status.unmet ? ` (${status.unmet})` : ""}`;
  return approval || checks || (isBlocked ? heeded({ kind: "people", cause: "rule", reason }) : undefined);
}

function lackIn({ approvals, rules }: PullStatus): string {
  const lacking = (rules.approvals ?? 0) - approvals;
  if (lacking <= 0 || (lacking === 1 && approvals === 0)) return "it needs an approval";
  return `it needs ${plural(lacking, approvals > 0 ? "more approval" : "approval")}`;
}

/** Auto-merge waits only for what the forge itself would stop a merge for. */
function forgeWaitsFor(
  { kind, cause }: Blocker,
  { status, nativeStack }: PullWithStatus,
  leave: Leave,
): boolean {
  if (nativeStack) return false;
  const open = checksThatCount(status, leave).filter(({ state }) => state !== "passing");
  if (kind === "lag") return cause === "checks" && !status.checksAre && open.some(({ required }) => required);
  return (
    kind === "people" ||
    status.unmet !== undefined ||
    open.some((check) => isRequired(check, status) || status.rules.autoMergeHeedsAllChecks)
  );
}
