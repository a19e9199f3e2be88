import { toText } from "../model/commits/ids.ts";
import { gathered, inUtf8, STACK_ROLE, TICKET } from "../model/commits/stamp.ts";
import type { Layer } from "../model/graph.ts";
import type { PullRequest } from "../model/pull-request.ts";
import { changesOf } from "../model/queries.ts";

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

/** A pull request says more than the roles do, once there is one. */
export function stageOf(
  roles: { readonly done: readonly string[]; readonly pending: readonly string[] },
  pull: PullRequest | undefined,
): Stage {
  if (!pull) return roles.done.length === 0 ? "started" : roles.pending.length > 0 ? "in-progress" : "ready";
  if (pull.state !== "open") return pull.state;
  if (pull.queued) return "queued";
  if (pull.draft) return "draft";
  return pull.review === "approved" || pull.review === "changes-requested" ? pull.review : "in-review";
}
