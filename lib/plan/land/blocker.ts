import { inWords } from "../../text/listed.ts";

/** Why a pull request cannot be merged now. */
export interface Blocker {
  /**
   * `lag` passes by itself in moments; `time` passes or fails if the user waits; `people` is for others to lift,
   * which auto-merge can wait for; `final` needs the user.
   */
  readonly kind: "lag" | "time" | "people" | "final";
  readonly cause:
    | "state"
    | "head"
    | "base"
    | "draft"
    | "review"
    | "checks"
    | "conflict"
    | "rule"
    | "permission";
  readonly reason: string;
  /** The checks that the reason is about, where they have names. */
  readonly checks?: readonly string[];
  readonly hint?: string;
}

/** Such as ` (build, lint)`. */
export function inBrackets(names: readonly string[] = []): string {
  return names.length > 0 ? ` (${inWords(names)})` : "";
}

export function describeBlocker({ reason, checks }: Blocker): string {
  return reason + inBrackets(checks);
}

/** What the user has allowed. */
export interface Leave {
  readonly wait?: boolean;
  readonly auto?: boolean;
  /** Let optional checks fail, or be missing. */
  readonly requiredOnly?: boolean;
  /** Go past the rules that the forge only warns of. */
  readonly ignoreWarnings?: boolean;
}
