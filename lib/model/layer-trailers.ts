import { toText } from "./commits/ids.ts";
import { gathered, inUtf8, STACK_ROLE, TICKET } from "./commits/stamp.ts";
import type { Layer } from "./graph.ts";
import { changesOf } from "./queries.ts";

function valuesIn(layer: Layer, key: string): string[] {
  const messages = changesOf(layer).map(({ commit }) => inUtf8(commit));
  return gathered(messages, key)
    .map((value) => toText(value))
    .filter(Boolean);
}

export function ticketsOf(layer: Layer): string[] {
  return valuesIn(layer, TICKET);
}

export function finishedRoles(layer: Layer): string[] {
  return valuesIn(layer, STACK_ROLE);
}

/** The ticket is an issue of the repository's own forge. */
export function isIssue(ticket: string): boolean {
  return /^#\d{1,9}$/.test(ticket);
}
