import type { Commit } from "../model/commits/commit.ts";
import { type Bytes, toBytes, toText } from "../model/commits/ids.ts";
import { inUtf8, STACK_NOTE } from "../model/commits/stamp.ts";
import { trailerValues, withTrailers } from "../model/commits/trailers.ts";

export const FACT_KINDS = ["constraint", "decision", "interface", "todo"] as const;

/** Text that can be one trailer's value: with no line break, it cannot start another trailer. */
export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

/** The facts pinned to a commit, each as `<kind>: <text>`. */
export function pinnedFactsOf(commit: Pick<Commit, "message" | "encoding">): string[] {
  return trailerValues(inUtf8(commit), STACK_NOTE)
    .map((value) => toText(value))
    .filter(Boolean);
}

export function withFacts(message: Bytes, facts: readonly string[]): Bytes {
  return withTrailers(message, { [STACK_NOTE]: [...new Set(facts)].map(toBytes) });
}
