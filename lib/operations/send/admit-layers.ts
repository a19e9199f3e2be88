import { fateOf, withoutLanded } from "../../landed/merged-layers.ts";
import type { Layer } from "../../model/graph.ts";
import { pullOf } from "../../model/pull-request.ts";
import { withBases } from "../../model/queries.ts";
import { admitByPulls } from "../../plan/pull-requests/admission.ts";
import { confirm } from "../../session/confirm.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { plural } from "../../text/plural.ts";
import type { ChosenLayers } from "./choose-layers.ts";
import type { Submission } from "./submit-options.ts";

/** More new pull requests than this usually means a wrong trunk. */
const MOST_UNASKED = 25;

/** Of the chosen layers, those that may be pushed and have their pull requests edited. */
export async function admitLayers(
  session: Session,
  { pulls, api }: ForgeSession,
  { view, layers }: ChosenLayers,
  admitting: Submission["admitting"],
): Promise<ChosenLayers> {
  const { graph } = view;
  const merged: Layer[] = [];
  for (const layer of withBases(layers).filter((each) => each.foreign || !admitting.replaces)) {
    const fate = await fateOf(session.repo, layer, pullOf(layer, pulls, graph));
    // We can go on building on a teammate's branch that has not reached trunk.
    if (fate && fate !== "earlier" && !(layer.foreign && fate === "aside")) merged.push(layer);
  }
  const { admitted, notes } = admitByPulls(graph, layers, { pulls, merged, sigil: api.sigil }, admitting);
  notes.forEach(session.note);
  const free = await withoutLanded(session.repo, graph, admitted);

  const hasPull = (layer: Layer) => pullOf(layer, pulls, graph)?.state === "open";
  const fresh = admitting.creates ? free.filter((layer) => !layer.foreign && !hasPull(layer)).length : 0;
  if (fresh > MOST_UNASKED)
    await confirm(session, admitting, `Open ${plural(fresh, "pull request")}?`, [
      `If ${layers[0]?.trunk.name} is the wrong trunk, set stack.trunk.`,
    ]);
  const wanted = new Set(admitting.creates ? layers : withBases(layers.filter(hasPull)));
  return { view, layers: free.filter((layer) => wanted.has(layer)) };
}
