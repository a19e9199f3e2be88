import { describe } from "../model/commit.ts";
import { openColumns, saveColumns } from "./editing.ts";
import type { Report } from "./report.ts";
import { resolveSelector } from "./scope.ts";
import type { Session } from "./session.ts";
import { lookToChange } from "./view.ts";

/** Removes patches. A layer that is named as such loses its branch too. */
export async function drop(
  session: Session,
  { selectors }: { selectors: readonly string[] },
): Promise<Report> {
  const view = await lookToChange(session);
  const selections = await Promise.all(
    selectors.map((selector) => resolveSelector(session, view.graph, selector)),
  );
  const columns = openColumns(
    view,
    selections.flatMap((selection) => selection.layers),
  );
  for (const layer of selections.flatMap(({ kind, layers }) => (kind === "layer" ? layers : [])))
    if (layer.kind === "branch") columns.of(layer).deleted = true;
  const going = selections.flatMap(({ kind, layers, patches }) =>
    kind === "layer" ? layers.flatMap((layer) => layer.patches) : patches,
  );
  columns.take(going);
  await saveColumns(session, view, columns, { asked: { commits: going.map(({ commit }) => commit.oid) } });
  for (const { commit } of selections.flatMap((selection) => selection.patches)) {
    session.note(`${session.dryRun ? "Would drop" : "Dropped"} ${describe(commit)}.`);
  }
  return session.report;
}
