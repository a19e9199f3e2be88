import type { CommitId } from "./commits/ids.ts";

// What a forge reports about merging, as data. plan/land/may-merge.ts decides what follows from it.

export const MERGE_METHODS = ["merge", "squash", "rebase", "fast-forward", "semi-linear"] as const;
export type MergeMethod = (typeof MERGE_METHODS)[number];

/** One choice on the forge's merge button. */
export interface Strategy {
  readonly method: MergeMethod;
  /** The forge's own word for it. */
  readonly id: string;
  /** The head has to be on the tip of its base. */
  readonly needsUpToDate?: boolean;
}

export interface RequiredCheck {
  readonly name: string;
  /** Where the name is a glob, every check that it matches is required, and there has to be one. */
  readonly pattern?: RegExp;
}

/** What a branch asks of each pull request into it. */
export interface BaseRules {
  /** Those that are allowed, the default first. */
  readonly strategies: readonly Strategy[];
  /** Absent where the forge does not name them. */
  readonly requiredChecks?: readonly RequiredCheck[];
  readonly approvals?: number;
  readonly needsUpToDate?: boolean;
  /** False only where the forge says that the user may not. */
  readonly mayMerge?: boolean;
  /** Changes come only through a merge queue or train. */
  readonly usesQueue?: boolean;
  /** The forge's own button warns of an unmet rule, and merges all the same. */
  readonly onlyWarns?: boolean;
  /** Auto-merge waits for optional checks too. */
  readonly autoMergeHeedsAllChecks?: boolean;
}

export interface Check {
  /** Empty for a summary of checks that the forge does not name. */
  readonly name: string;
  /** `expired` has to run again, and `manual` runs only once someone starts it. */
  readonly state: "passing" | "failing" | "pending" | "missing" | "expired" | "manual";
  /** Its page. */
  readonly url?: string;
}

/** Where one pull request stands. */
export interface PullStatus {
  readonly rules: BaseRules;
  readonly checks: readonly Check[];
  /** `hidden` from the token, or still those of an `earlier` head. */
  readonly checksAre?: "hidden" | "earlier";
  /** Of reviews, only those that the forge counts. */
  readonly approvals: number;
  readonly hasObjection: boolean;
  /** The forge's own word that approvals are lacking, such as a code owner's. */
  readonly lacksApproval?: boolean;
  /** How the head fits its base. `checking` while the forge works that out, and `untold` where it never says. */
  readonly fit: "clean" | "behind" | "conflict" | "checking" | "untold";
  /** The tip of its base, where the forge gives the present one. */
  readonly baseTip?: CommitId;
  /** Set where the forge says that some rule is not met: its words for that, which may be none. */
  readonly unmet?: string;
}

export interface WeighedCheck extends Check {
  /** Absent where the forge does not say. */
  readonly required?: boolean;
}

/** The checks that have reported, and the required ones that have not. */
export function weighedChecks({ checks, checksAre, rules: { requiredChecks } }: PullStatus): WeighedCheck[] {
  if (!requiredChecks || checksAre === "hidden" || checks.some(({ name }) => name === "")) return [...checks];
  const meets = ({ name }: Check, rule: RequiredCheck) => name === rule.name || rule.pattern?.test(name);
  const missing = requiredChecks.filter((rule) => !checks.some((check) => meets(check, rule)));
  return [
    ...checks.map((check) => ({ ...check, required: requiredChecks.some((rule) => meets(check, rule)) })),
    ...missing.map(({ name }) => ({ name, state: "missing" as const, required: true })),
  ];
}

export type ChecksSummary = "passing" | "failing" | "pending" | "unknown";

export function checksSummary(status: PullStatus | undefined): ChecksSummary | undefined {
  if (status?.checksAre === "hidden") return "unknown";
  const states = status ? weighedChecks(status).map(({ state }) => state) : [];
  if (states.length === 0) return undefined;
  if (status?.checksAre === "earlier") return "pending";
  if (states.includes("failing")) return "failing";
  return states.every((state) => state === "passing") ? "passing" : "pending";
}

export type ReviewSummary = "approved" | "changes-requested" | "required";

export function reviewSummary(status: PullStatus | undefined): ReviewSummary | undefined {
  if (!status) return undefined;
  if (status.hasObjection) return "changes-requested";
  if (status.lacksApproval || status.approvals < (status.rules.approvals ?? 0)) return "required";
  return status.approvals > 0 ? "approved" : undefined;
}
