import { toText } from "../../model/commits/ids.ts";
import { SUPERSEDES, TICKET } from "../../model/commits/stamp.ts";
import { trailerValues } from "../../model/commits/trailers.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { type PullEdit, type PullRequest, pullOf } from "../../model/pull-request.ts";
import { onceEdit } from "../../plan/pull-requests/revision-comment.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";

const RECENT_ON_TRUNK = 200;
const NOTE = /<!-- git-stack:superseded (\w+) (\d+) -->/;

export async function noteSuperseded(
  forge: ForgeSession,
  originals: readonly PullRequest[],
  landing: PullRequest,
): Promise<void> {
  const numbers = originals.map((pull) => pull.number);
  await forge.read({ numbers, comments: true });
  const text = `This is part of ${forge.nameOf(landing)}, and will be closed once that has landed.`;
  await forge.settle((pulls) =>
    pulls
      .filter(({ number }) => numbers.includes(number))
      .flatMap((pull) => onceEdit(pull, `superseded ${pull.headOid} ${landing.number}`, text)),
  );
}

/**
 * Without a forge, only says that there is something to close. Anyone can write a trailer, so it only nominates:
 * a pull request is closed on the user's own note on it, which names the one that has to have merged.
 */
export async function closeSuperseded(
  session: Session,
  forge: ForgeSession | undefined,
  graph: Graph,
  landed: readonly Layer[],
): Promise<void> {
  const local = landed.flatMap((layer) => layer.patches.map((patch) => patch.commit.message));
  const numbersIn = (message: string) =>
    trailerValues(message, SUPERSEDES)
      .flatMap((value) => /^#(\d{1,9})$/.exec(value)?.[1] ?? [])
      .map(Number);
  if (!forge) {
    if (local.flatMap(numbersIn).length > 0)
      session.note(
        "What landed supersedes other pull requests. `git stack sync --close-superseded` closes them.",
      );
    return;
  }
  const log = await session.repo.git.bytes([
    "log",
    "-z",
    "--no-show-signature",
    "--format=%B",
    `--max-count=${RECENT_ON_TRUNK}`,
    graph.trunks[0].oid,
    "--",
  ]);
  const messages = [...local, ...log.toString("latin1").split("\0")];
  // A squash may have dropped the trailers, which the composition's own branch still has.
  const elsewhere = graph.layers.flatMap((layer) => layer.patches.map((patch) => patch.commit.message));
  const ofLanded = landed.flatMap((layer) => pullOf(layer, forge.pulls, graph)?.number ?? []);
  const numbers = [...new Set([...[...messages, ...elsewhere].flatMap(numbersIn), ...ofLanded])];
  await forge.read({ numbers, comments: true });

  const closing = new Set<number>();
  for (const pull of forge.pulls.filter(
    ({ number, state }) => numbers.includes(number) && state === "open",
  )) {
    const notes =
      pull.comments?.flatMap(({ body }) => (NOTE.exec(body) ? [NOTE.exec(body) as RegExpExecArray] : [])) ??
      [];
    const [, head, landing] =
      notes.sort((a, b) => Number(a[1] === pull.headOid) - Number(b[1] === pull.headOid)).at(-1) ?? [];
    if (!landing || (await forge.byNumber(Number(landing))).state !== "merged") continue;
    if (
      head === pull.headOid ||
      landed.some((layer) => layer.reviewBranch === pull.head && layer.remote.tip === pull.headOid)
    )
      closing.add(pull.number);
    else session.note(`${forge.nameOf(pull)} has changed since it was superseded, so it stays open.`);
  }
  await forge.settle((pulls) =>
    pulls
      .filter(({ number, state }) => closing.has(number) && state === "open")
      .map((pull): PullEdit => ({ kind: "close", pull })),
  );
  const settling = [...messages, ...elsewhere].filter(
    (message) => local.includes(message as never) || numbersIn(message).some((number) => closing.has(number)),
  );
  const tickets = new Set(
    settling.flatMap((message) => trailerValues(message, TICKET)).map((ticket) => toText(ticket)),
  );
  if (tickets.size > 0) session.note(`Tickets that have landed: ${[...tickets].join(", ")}.`);
}
