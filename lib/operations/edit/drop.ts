import { describe } from "../../model/commits/commit.ts";
import { openEdit, saveEdit } from "../../session/editing.ts";
import type { Report } from "../../session/report.ts";
import { resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";

/** Removes patches. A layer that is named as such loses its branch too. */
export async function drop(
  session: Session,
  { selectors }: { selectors: readonly string[] },
): Promise<Report> {
  const view = await lookToChange(session);
  const selections = await Promise.all(
    selectors.map((selector) => resolveSelector(session, view.graph, selector)),
  );
  const edit = openEdit(
    view,
    selections.flatMap((selection) => selection.layers),
  );
  for (const layer of selections.flatMap(({ kind, layers }) => (kind === "layer" ? layers : [])))
    if (layer.kind === "branch") edit.of(layer).deleted = true;
  const going = selections.flatMap(({ kind, layers, patches }) =>
    kind === "layer" ? layers.flatMap((layer) => layer.patches) : patches,
  );
  edit.take(going);
  await saveEdit(session, view, edit, { asked: { commits: going.map(({ commit }) => commit.oid) } });
  for (const { commit } of selections.flatMap((selection) => selection.patches)) {
    session.note(`${session.dryRun ? "Would drop" : "Dropped"} ${describe(commit)}.`);
  }
  return session.report;
}
