import { draftCommit } from "../git/commit-writer.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { toBytes } from "../model/ids.ts";
import { isMerged, type Landings, proofsIn } from "../model/landing.ts";
import { currentLayer, movedBy } from "../model/queries.ts";
import { compile } from "../plan/compile.ts";
import { requireSettled } from "../plan/doubts.ts";
import { Layout } from "../plan/layout.ts";
import { layOutMerges } from "../plan/merges.ts";
import { dropLanded, moveOntoTrunk } from "../plan/restack.ts";
import { carryOut } from "./carry-out.ts";
import { findLandings } from "./landings.ts";
import type { Report } from "./report.ts";
import { resolveScope, type ScopeOptions } from "./scope.ts";
import type { Session } from "./session.ts";
import { focusOf, type LookOptions, lookToChange, type View } from "./view.ts";

export interface RestackOptions extends ScopeOptions, LookOptions {
  /** Also move the stack onto trunk's tip. */
  readonly trunk?: boolean;
}

export async function restack(session: Session, options: RestackOptions): Promise<Report> {
  const view = await lookToChange(session, options, focusOf(options));
  const { graph } = view;
  const scope = await resolveScope(session, graph, options);
  const layers = options.downstack || options.upstack || options.trunk ? scope : movedBy(graph, scope);
  requireSettled(graph, layers, options.trunk ? "restack --trunk" : "restack");
  const landings = options.trunk
    ? await findLandings(session.repo, graph, layers, { thorough: true, asTheyAre: true })
    : undefined;
  const layout = await layOutRestack(session, view, layers, { landings });
  for (const layer of layers.filter(
    (each) => landings && each.kind === "branch" && isMerged(each, landings),
  )) {
    layout.branches.delete(layer.carrier);
    session.note(`${layer.name} has landed, and was left as it is. \`git stack sync --all\` deletes it.`);
  }
  noteTheirs(session, graph, layers);
  await carryOut(session, view, {
    ...compile(layout, view.loader.snapshot),
    landed: proofsIn(landings ?? new Map()),
  });
  return session.report;
}

export interface RestackIntent {
  /** Given to move onto trunk, leaving these out. */
  readonly landings?: Landings;
  /** Patches that a layer below has taken in. They go, but have not landed. */
  readonly absorbed?: Landings;
  readonly takesInRemote?: boolean;
}

/** Each layer on its parent, by replay or by merging as `stack.strategy` says. */
export async function layOutRestack(
  { repo }: Session,
  { graph, loader }: View,
  layers: readonly Layer[],
  intent: RestackIntent = {},
): Promise<Layout> {
  const { snapshot } = loader;
  if (snapshot.preferences.strategy === "merge") {
    const draft = await draftCommit(
      repo,
      (await repo.reader.commit(graph.head.oid)).tree,
      graph.head.oid,
      toBytes("Merge\n"),
    );
    return layOutMerges(graph, snapshot, { ...intent, layers, draft });
  }
  const { landings } = intent;
  if (!landings) return new Layout(graph, layers);
  const layout = new Layout(graph, layers, (layer) => isMerged(layer, landings));
  moveOntoTrunk(layout, layers);
  dropLanded(layout, new Map([...(intent.absorbed ?? []), ...landings]));
  return layout;
}

/** A command that was run on a teammate's layer would otherwise seem to have had nothing to do. */
export function noteTheirs(session: Session, graph: Graph, layers: readonly Layer[]): void {
  const current = currentLayer(graph);
  if (current?.foreign && layers.includes(current))
    session.note(
      `${current.name} is a teammate's layer, so it only follows the remote. ${current.ruling.hint}`,
    );
}
