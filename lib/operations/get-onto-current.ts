import { requireRemotes } from "../git/remotes.ts";
import type { Patch } from "../model/graph.ts";
import { changesOf, currentLayer, stampFor, wholeBranches } from "../model/queries.ts";
import { stampOf } from "../model/stamp.ts";
import { entriesIn } from "../plan/stack-block.ts";
import { StackError } from "../stack-error.ts";
import { openHere } from "./commit.ts";
import { saveColumns } from "./editing.ts";
import { fetchStack } from "./fetch.ts";
import { PullDesk } from "./pull-desk.ts";
import { branchesBehind, layersBelow } from "./remote-stack.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";
import { lookToChange } from "./view.ts";

/** Puts the patches of a remote stack on the current branch, where their trailers keep them in their layers. */
export async function getOntoCurrent(session: Session, source: string): Promise<Report> {
  const remote = requireRemotes(session.repo).push;
  const { graph: earlier } = await lookToChange(session);
  const current = currentLayer(earlier);
  if (earlier.head.branch === undefined || (current?.kind === "branch" && current.patches.length > 0)) {
    throw new StackError("usage", "--onto-current needs a working branch, or one with no commits yet.", [
      "Start one with `git switch -c <name> <trunk>`.",
    ]);
  }
  const [top = "", ...below] = await branchesBehind(session, source);
  const names = await withListedBranches(session, top);
  const view = await lookToChange(
    session,
    {},
    { fetched: await fetchStack(session, earlier, [...names, ...below]) },
  );

  const here = currentLayer(view.graph);
  const have = new Set(
    wholeBranches(view.graph, here ? [here] : [])
      .flatMap(changesOf)
      .map((patch) => patch.id),
  );
  const patches = new Map<string, Patch>();
  for (const name of names) {
    for (const patch of (await layersBelow(view, name, remote)).flatMap(changesOf)) {
      if (!have.has(patch.id) && (patch.layer.name === name || !patches.has(patch.id)))
        patches.set(patch.id, patch);
    }
  }
  const { columns, column, index } = openHere(session, view);
  column.layer = undefined;
  // A base that is not on this review branch is no layer there, so the trailer is taken as it was written.
  const stampOfFetched = (patch: Patch) => ({ ...stampFor(patch), bases: stampOf(patch.commit).bases });
  columns.put(
    column,
    index,
    [...patches.values()].map((patch) => ({
      commit: patch.commit,
      below: patch.commit.oid,
      stamp: stampOfFetched(patch),
    })),
  );
  return saveColumns(session, view, columns, { facts: [["made", earlier.head.branch]] });
}

/** Independent layers are on no one branch together. Only the list in a pull request names them all. */
async function withListedBranches(session: Session, top: string): Promise<string[]> {
  const desk = await PullDesk.openIfAny(session).catch(() => undefined);
  await desk?.read({ branches: [top] });
  const body = desk?.pulls.find((pull) => pull.state === "open")?.body ?? "";
  const numbers = entriesIn(body)
    .filter((entry) => !entry.merged)
    .map((entry) => entry.number);
  await desk?.read({ numbers });
  const open = numbers.flatMap(
    (number) =>
      desk?.pulls.find((pull) => pull.number === number && pull.state === "open" && !pull.fromElsewhere) ??
      [],
  );
  return [...new Set([...open.map((pull) => pull.head), top])];
}
