import type { Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Blocker } from "../../plan/pull-requests/blockers.ts";
import { laterBlockerOf } from "../../plan/pull-requests/blockers.ts";
import { isWaiting } from "../../plan/pull-requests/reconcile.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { staysAsPushed } from "./lander.ts";
import type { MergeOptions } from "./merge-pull.ts";
import { blockedError, isWaitedOut, Merger } from "./merge-pull.ts";
import type { SignsOfChecks } from "./signs-of-checks.ts";

export interface Turn {
  readonly layer: Layer;
  readonly pull: PullRequest;
}

export interface Halt extends Turn {
  readonly index: number;
  readonly blocker: Blocker;
}

/** Where landing these in order would stop, for a dry run and for the question. */
export async function firstStop(
  session: Session,
  forge: ForgeSession,
  turns: readonly Turn[],
  options: MergeOptions,
  signs: SignsOfChecks,
): Promise<Halt | undefined> {
  for (const [index, turn] of turns.entries()) {
    const { layer, pull } = turn;
    const isPushed = layer.remote.state === "pushed" && !layer.needsRestack;
    if (index === 0 && isPushed && pull.base === layer.trunk.name && !isWaiting(pull)) {
      const blocker = await new Merger(session, forge, layer, pull, options, signs).forecast();
      if (blocker) return { ...turn, index, blocker };
      continue;
    }
    const isRebuilt = !isPushed || (index > 0 && !staysAsPushed(layer, pull, forge.api, options, signs));
    const blocker = laterBlockerOf(pull, options.requiredOnly, isRebuilt && signs.haveBeenSeen);
    if (blocker && !isWaitedOut(blocker, options)) return { ...turn, index, blocker };
  }
  return undefined;
}

export function wouldStop(
  forge: ForgeSession,
  before: readonly Turn[],
  { layer, pull, blocker }: Halt,
): StackError {
  const { code, message, hints, details } = blockedError(forge, layer, pull, blocker);
  const landed = before.map((turn) => turn.layer.name);
  const start = landed.length > 0 ? `Would land ${landed.join(", ")}. ` : "";
  return new StackError(code, start + message, hints.slice(0, -1), { ...details, landed });
}
