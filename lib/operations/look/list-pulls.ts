import type { Graph, Layer } from "../../model/graph.ts";
import { checksSummary, reviewSummary, weighedChecks } from "../../model/merge-rules.ts";
import { pullOf } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { blockerNow } from "../land/forecast.ts";
import { configuredMethod } from "../land/method.ts";
import { SignsOfChecks } from "../land/signs-of-checks.ts";
import type { ListedPull } from "./listing.ts";

/** The layers' pull requests, which have been read with their status. */
export async function describePulls(
  session: Session,
  forge: ForgeSession,
  graph: Graph,
  layers: readonly Layer[],
): Promise<Map<Layer, ListedPull>> {
  const threads = await openThreadCounts(forge);
  const [signs, method] = [new SignsOfChecks(session, forge), configuredMethod(session.repo)];
  const described = new Map<Layer, ListedPull>();
  for (const layer of layers) {
    const pull = pullOf(layer, forge.pulls, graph);
    if (!pull) continue;
    const { number, url, state, draft, base, queued, status } = pull;
    const blocker =
      status &&
      state === "open" &&
      (await blockerNow(session, forge, layer, { ...pull, status }, { method }, signs));
    described.set(layer, {
      ...{ number, url, state, draft, base, queued },
      review: reviewSummary(status),
      checks: checksSummary(status),
      unresolved: threads.get(number),
      conflicts:
        state === "open" &&
        (status?.fit === "conflict" ||
          Boolean(blocker && blocker.cause === "conflict" && blocker.kind === "final")),
      armed: state === "open" && Boolean(pull.isArmed),
      eachCheck: status ? weighedChecks(status).filter(({ name }) => name) : [],
      blocker: blocker ? { cause: blocker.cause, reason: blocker.reason, checks: blocker.checks } : null,
    });
  }
  return described;
}

/** By number. They are an extra, so a failure only leaves them out. */
async function openThreadCounts(forge: ForgeSession): Promise<Map<number, number | undefined>> {
  const open = forge.pulls.filter(({ state }) => state === "open");
  const counts = await forge
    .patiently(() => forge.api.countOpenThreads(open))
    .catch((error) => {
      if (!(error instanceof StackError)) throw error;
      return [];
    });
  return new Map(open.map(({ number }, index) => [number, counts[index]]));
}
