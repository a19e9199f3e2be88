import { describe } from "../model/commit.ts";
import type { Patch } from "../model/graph.ts";
import { numberedPatches, stackOf } from "../model/queries.ts";
import { textOf } from "../model/stamp.ts";
import {
  autosquash,
  autosquashTargets,
  patchesBelow,
  setText,
  squash as squashInto,
} from "../plan/squash.ts";
import { StackError } from "../stack-error.ts";
import { layerAtHead, openColumns, saveColumns, selected, selectedLayer } from "./editing.ts";
import { checkedMessage, type MessageOptions } from "./messages.ts";
import type { Report } from "./report.ts";
import { resolveSelector } from "./scope.ts";
import type { Session } from "./session.ts";
import { lookToChange, type View } from "./view.ts";

export interface SquashOptions extends MessageOptions {
  readonly selector?: string;
  /** Apply `fixup!`, `squash!` and `amend!` commits. */
  readonly auto?: boolean;
}

/** Makes one patch of a range or a layer. A single patch goes into the one below. */
export async function squash(session: Session, options: SquashOptions): Promise<Report> {
  const view = await lookToChange(session);
  if (options.auto) return squashMarked(session, view, options);
  const { kind, patches } = await selected(session, view.graph, options.selector, "layer");
  const [target, ...others] =
    kind === "patches" && patches.length === 1
      ? [...patchesBelow(patches[0] as Patch).slice(0, 1), ...patches]
      : patches;
  if (kind === "patches" && others.length === 0)
    throw new StackError("usage", "The bottom patch has none below it to go into.", [
      "Give a range, such as 1-2.",
    ]);
  if (!target || others.length === 0) return session.report;
  if (!others.every((patch, index) => patchesBelow(patch).includes(others[index - 1] ?? target))) {
    throw new StackError("usage", `${options.selector} takes in more than one line of the stack.`, [
      "Squash patches that build on one another.",
    ]);
  }
  const columns = openColumns(
    view,
    [target, ...others].map((patch) => patch.layer),
  );
  const joined = `${[target, ...others].map((patch) => textOf(patch.commit).trim()).join("\n\n")}\n`;
  setText(
    squashInto(columns, target, others),
    options.message ? await checkedMessage(session, options.message.join("\n\n"), options) : joined,
  );
  return saveColumns(session, view, columns);
}

async function squashMarked(
  session: Session,
  view: View,
  { selector, message }: SquashOptions,
): Promise<Report> {
  const { graph } = view;
  if (message)
    throw new StackError("usage", "--auto takes the messages from the commits.", ["Leave out -m."]);
  const patches =
    selector === undefined
      ? numberedPatches(stackOf(graph, [layerAtHead(session, graph)]))
      : (await resolveSelector(session, graph, selector)).patches;
  const pairs: [Patch, Patch][] = [];
  for (const [patch, target] of autosquashTargets(patches)) {
    if (target) pairs.push([patch, target]);
    else session.note(`${describe(patch.commit)} names no patch below it, so it stays.`);
  }
  const columns = openColumns(
    view,
    pairs.flat().map((patch) => patch.layer),
  );
  for (const [patch, target] of pairs) autosquash(columns, patch, target);
  return saveColumns(session, view, columns);
}

/** Makes a layer's patches part of the layer below. */
export async function fold(session: Session, { selector }: { selector?: string }): Promise<Report> {
  const view = await lookToChange(session);
  const layer = await selectedLayer(session, view.graph, selector);
  const { parent } = layer;
  if (!parent)
    throw new StackError("usage", `${layer.name} sits on trunk, so there is no layer to fold it into.`, [
      "Fold a higher layer.",
    ]);
  const columns = openColumns(view, [parent, layer]);
  const [from, into] = [columns.of(layer), columns.of(parent)];
  const slots = columns.take(layer.patches);
  const end =
    into.slots.findLastIndex(
      (slot) => into.layer !== undefined || slot.stamp?.layer === parent.reviewBranch,
    ) + 1;
  columns.put(into, end, slots, parent.reviewBranch);
  columns.succeed(layer, parent.reviewBranch);
  from.deleted = layer.kind === "branch" && parent.carrier !== layer.carrier;
  return saveColumns(session, view, columns);
}
