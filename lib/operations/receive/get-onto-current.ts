import { requireRemotes } from "../../git/refs/remotes.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import { branchAtHead } from "../../model/detached.ts";
import type { Patch } from "../../model/graph.ts";
import { changesOf, currentLayer, stampFor, wholeBranches } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { entriesIn } from "../../plan/pull-requests/stack-block.ts";
import { saveEdit } from "../../session/editing.ts";
import { fetchStack } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { openHere } from "../edit/commit.ts";
import { branchesBehind, layersBelow } from "./remote-stack.ts";

/** Puts the patches of a remote stack on the current branch, where their trailers keep them in their layers. */
export async function getOntoCurrent(session: Session, source: string): Promise<Report> {
  const remote = requireRemotes(session.repo).push;
  const { graph: earlier } = await lookToChange(session);
  const [current, branch] = [currentLayer(earlier), branchAtHead(earlier)];
  if (branch === undefined || (current?.kind === "branch" && current.patches.length > 0)) {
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
  const { edit, list, index } = openHere(session, view);
  list.layer = undefined;
  // A base that is not on this review branch is no layer there, so the trailer is taken as it was written.
  const stampOfFetched = (patch: Patch) => ({ ...stampFor(patch), bases: stampOf(patch.commit).bases });
  edit.put(
    list,
    index,
    [...patches.values()].map((patch) => ({
      commit: patch.commit,
      below: patch.commit.oid,
      stamp: stampOfFetched(patch),
    })),
  );
  return saveEdit(session, view, edit, { facts: [["made", branch]] });
}

/** Independent layers are on no one branch together. Only the list in a pull request names them all. */
async function withListedBranches(session: Session, top: string): Promise<string[]> {
  const forge = await ForgeSession.openIfAny(session).catch(() => undefined);
  await forge?.read({ branches: [top] });
  const body = forge?.pulls.find((pull) => pull.state === "open")?.body ?? "";
  const numbers = entriesIn(body)
    .filter((entry) => !entry.merged)
    .map((entry) => entry.number);
  await forge?.read({ numbers });
  const open = numbers.flatMap(
    (number) =>
      forge?.pulls.find((pull) => pull.number === number && pull.state === "open" && !pull.fromElsewhere) ??
      [],
  );
  return [...new Set([...open.map((pull) => pull.head), top])];
}
