import { setTimeout as sleep } from "node:timers/promises";
import type { ForgeSession } from "../../session/forge-session.ts";

const MOST_POLLS = 20;

/** GitHub moves the next member of its own stack itself, a moment after a merge. Our doing so would take the stack apart. */
export async function untilNativeMoves(
  forge: ForgeSession,
  isMerged: (base: string) => boolean,
): Promise<void> {
  const waiting = () =>
    forge.pulls.filter(({ state, base, nativeStack }) => state === "open" && nativeStack && isMerged(base));
  for (let polls = 0; waiting().length > 0 && polls < MOST_POLLS; polls++) {
    await sleep(Math.min(1000, 100 * polls));
    await forge.read({ numbers: waiting().map(({ number }) => number) });
  }
}
