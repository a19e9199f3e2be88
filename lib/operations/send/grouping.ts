import type { Layer } from "../../model/graph.ts";
import { changesOf, numberedPatches, stackOf, withBases } from "../../model/queries.ts";
import { requireSettled, requireUniqueIds } from "../../plan/doubts.ts";
import {
  type BasesOf,
  declaredBases,
  formatGrouping,
  parseGrouping,
} from "../../plan/edits/grouping-buffer.ts";
import { planStamps } from "../../plan/send/stamps.ts";
import { Dependencies } from "../../rewrite/dependencies.ts";
import { reviewTips } from "../../rewrite/review-branches.ts";
import { carryOut } from "../../session/carry-out.ts";
import { layerAtHead } from "../../session/editing.ts";
import { editText, hasEditor } from "../../session/editor.ts";
import { namesInUse } from "../../session/naming.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { readTyped } from "../../session/typed-text.ts";
import { lookToChange } from "../../session/view.ts";
import { assignedLayers, assigning } from "./assign-layers.ts";

export interface GroupingOptions {
  /** A path, or `-` for standard input. */
  readonly file?: string;
  /** The plan itself. */
  readonly text?: string;
  readonly show?: boolean;
  readonly suggest?: boolean;
  readonly perCommit?: boolean;
}

export interface GroupingReport extends Report {
  /** Where the plan was shown, not saved. */
  readonly plan?: string;
}

const TEXTUAL = [
  "",
  "This is the most parallel plan in which every layer applies. It goes by text alone: a layer",
  "may still need another to build or pass its tests, which `git stack run --isolated` checks.",
  "To use it: git stack plan --suggest | git stack plan --file -",
];

export async function editGrouping(session: Session, options: GroupingOptions): Promise<GroupingReport> {
  const view = await lookToChange(session, options);
  const { graph, loader } = view;
  const given = options.text ?? (options.file === undefined ? undefined : readTyped(session, options.file));
  const stack = stackOf(graph, [layerAtHead(session, graph)]);
  const patches = numberedPatches(stack);
  requireSettled(graph, stack, "restack");
  requireUniqueIds(graph, stack);
  if (options.suggest)
    return { ...session.report, plan: formatGrouping(patches, await suggestion(session, stack), TEXTUAL) };
  const current = formatGrouping(patches, declaredBases);
  if (options.show || (given === undefined && !hasEditor(session)))
    return { ...session.report, plan: current };

  const context = { patches, trunk: (stack[0] as Layer).trunk.name, taken: new Set(namesInUse(view)) };
  const parse = (text: string) => parseGrouping(text, context);
  const next = await assigning(
    view,
    given === undefined
      ? await editText(session, "stack-plan", current, { instead: "Give it with `--file`.", parse })
      : parse(given),
  );
  const layers = assignedLayers(next);
  await reviewTips(
    session.repo,
    next.graph,
    loader.snapshot,
    layers.filter((layer) => !layer.needsRestack),
  );
  await carryOut(session, next, planStamps(next.graph, loader.snapshot, layers));
  return session.report;
}

async function suggestion({ repo, progress }: Session, stack: readonly Layer[]): Promise<BasesOf> {
  const layers = stack.filter((layer) => layer.patches.length > 0);
  const dependencies = await Dependencies.among(repo, numberedPatches(stack), (stack[0] as Layer).base);
  const needs = new Map<Layer, Set<Layer>>();
  const withNeeds = (layer: Layer) => [...(needs.get(layer) ?? []), layer];
  const bases = new Map<Layer, string[] | undefined>();
  for (const [index, layer] of layers.entries()) {
    progress(`Trying layer ${index + 1} of ${layers.length}`);
    const found = await dependencies.needed(changesOf(layer), layers.slice(0, index), (each) =>
      withNeeds(each).flatMap(changesOf),
    );
    const direct = found?.filter((each) => !found.some((other) => needs.get(other)?.has(each)));
    needs.set(layer, new Set(found?.flatMap(withNeeds) ?? withBases(layer.bases)));
    bases.set(layer, direct && (direct.length > 0 ? direct.map((each) => each.name) : [layer.trunk.name]));
  }
  return (layer) => bases.get(layer) ?? declaredBases(layer);
}
