import { draftCommit } from "../git/objects/commit-writer.ts";
import { shareOutLanded } from "../landed/shares.ts";
import { describe } from "../model/commits/commit.ts";
import { toBytes } from "../model/commits/ids.ts";
import type { Graph, Layer } from "../model/graph.ts";
import type { Landings } from "../model/landing.ts";
import { isMerged } from "../model/landing.ts";
import { changesOf, currentLayer } from "../model/queries.ts";
import { Layout } from "../plan/layout.ts";
import { layOutMerges } from "../plan/merges.ts";
import { dropLanded, moveOntoTrunk } from "../plan/restack.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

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
  const gone = new Map([...(intent.absorbed ?? []), ...landings]);
  const layout = new Layout(graph, layers, (layer) => isMerged(layer, gone));
  moveOntoTrunk(layout, layers);
  dropLanded(layout, gone);
  await shareOutLanded(repo, layout);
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

/** The report lists whole layers that have landed. Patches that go in any other way are named here. */
export function noteGone(
  session: Session,
  layers: readonly Layer[],
  landings: Landings,
  absorbed?: Landings,
): void {
  for (const layer of layers) {
    for (const patch of changesOf(layer)) {
      const landing = landings.get(patch);
      const leftOut = (why: string) => session.note(`Left out ${describe(patch.commit)}, which ${why}.`);
      if (landing?.kind !== "landed") {
        if (absorbed?.get(patch)?.kind === "landed") leftOut("has been merged into a layer below");
      } else if (!landing.proof) leftOut("has landed in a later version");
      else if (!isMerged(layer, landings)) leftOut("has landed");
    }
  }
}
