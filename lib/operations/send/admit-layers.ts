import { sourceRemote } from "../../forge/site.ts";
import { remoteOf } from "../../git/refs/push-routes.ts";
import { fateOf, withoutLanded } from "../../landed/merged-layers.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { pullOf } from "../../model/pull-request.ts";
import { withBases, withDependants } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { admitByPulls } from "../../plan/pull-requests/admission.ts";
import { confirm } from "../../session/confirm.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { plural } from "../../text/plural.ts";
import type { ChosenLayers } from "./choose-layers.ts";
import { withoutDeleted } from "./destinations.ts";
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
  const sent = await onlyForForge(
    session,
    graph,
    free.filter((layer) => wanted.has(layer)),
  );
  return { view, layers: await withoutDeleted(session, view, sent, admitting.replaces) };
}

/** One command opens pull requests from one repository. */
async function onlyForForge(session: Session, graph: Graph, layers: readonly Layer[]): Promise<Layer[]> {
  const { repo } = session;
  const source = await sourceRemote(repo);
  const others = layers.filter(
    ({ foreign, reviewBranch }) => !foreign && remoteOf(repo, reviewBranch) !== source,
  );
  const skipped = withDependants(graph, others);
  const left = layers.filter((layer) => !skipped.includes(layer));
  for (const { name, reviewBranch } of others) {
    const what = `${name} goes to ${remoteOf(repo, reviewBranch)}, and this command opens pull requests from ${source}.`;
    const hint = `If that is a fork on the forge, submit with ${name} checked out. \`git stack push\` only pushes.`;
    if (left.length === 0) throw new StackError("config", what, [hint]);
    session.note(`${what} ${hint}`);
  }
  return left;
}
