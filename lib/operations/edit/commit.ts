import { runCommitHook } from "../../git/hooks.ts";
import { draftCommit } from "../../git/objects/commit-writer.ts";
import { type Commit, subjectOf } from "../../model/commits/commit.ts";
import { patchIdFrom, toBytes } from "../../model/commits/ids.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import { isWip } from "../../model/commits/subject-marks.ts";
import type { Layer } from "../../model/graph.ts";
import { currentLayer } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import type { PatchList, StackEdit } from "../../plan/edits/stack-edit.ts";
import type { Slot } from "../../plan/layout.ts";
import { detachedPatch, layerAtHead, openEdit, saveEdit } from "../../session/editing.ts";
import { composeMessage, givenMessage, type MessageOptions } from "../../session/messages.ts";
import { generatedName } from "../../session/naming.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { NOTHING_STAGED, type Staged, type StageOptions, withStaged } from "../../session/staging.ts";
import { lookToChange, type View } from "../../session/view.ts";

export interface CommitOptions extends StageOptions, MessageOptions {}

/** Where new patches go: the list that HEAD is in, and the index just above HEAD. */
export interface Here {
  readonly edit: StackEdit;
  readonly list: PatchList;
  readonly index: number;
}

export function openHere(session: Session, view: View, alsoTouched: readonly Layer[] = []): Here {
  const { graph } = view;
  const { branch, oid } = graph.head;
  const layer =
    branch === undefined || graph.leftAlone.some((each) => each.branch === branch)
      ? layerAtHead(session, graph)
      : currentLayer(graph);
  const isOwn = layer && (branch === undefined || layer.localBranch === branch);
  const edit = openEdit(view, [...(isOwn ? [layer] : []), ...alsoTouched]);
  if (!isOwn) return { edit, list: edit.add({ branch, slots: [], footing: oid }), index: 0 };
  const patch = detachedPatch(graph);
  const isUnused = layer.patches.length === 0 && view.loader.snapshot.preferences.perCommit;
  const list = edit.of(layer);
  if (isUnused) list.layer = undefined;
  return {
    edit,
    list,
    index: patch ? list.slots.indexOf(edit.layout.slotOf(patch)) + 1 : list.slots.length,
  };
}

export function slotForNew(commit: Commit, layer: string | undefined): Slot {
  return {
    commit,
    below: commit.oid,
    stamp: { id: stampOf(commit).id ?? patchIdFrom(commit.oid), layer },
    mustStamp: true,
  };
}

export async function draftStaged(
  session: Session,
  { graph }: View,
  { tree }: Staged,
  message: string,
): Promise<Commit> {
  return draftCommit(session.repo, tree, graph.head.oid, toBytes(message));
}

export async function saveNewPatch(
  session: Session,
  view: View,
  { edit }: Here,
  list: PatchList,
  slot: Slot,
): Promise<Report> {
  slot.isNew = true;
  if (view.graph.head.branch === undefined) edit.layout.checkout ??= { detached: slot };
  await saveEdit(session, view, edit, {
    consumes: slot.commit.tree,
    facts: [
      ["made", list.branch ?? ""],
      ["patch", slot.stamp?.id ?? ""],
    ],
  });
  if (!session.dryRun) await runCommitHook(session.repo, "post-commit");
  return session.report;
}

export function nothingToCommit(): StackError {
  return new StackError("usage", "There is nothing to commit.", [NOTHING_STAGED]);
}

/** Adds a patch at HEAD, and restacks what is above. */
export async function commit(session: Session, options: CommitOptions): Promise<Report> {
  const given = givenMessage(session, options);
  const view = await lookToChange(session);
  const here = openHere(session, view);
  return withStaged(session, view.graph.head.oid, options, async (staged) => {
    if (!staged) throw nothingToCommit();
    const made = await draftStaged(session, view, staged, await composeMessage(session, options, { given }));
    const name =
      here.list.layer ?? (isWip(made) ? undefined : generatedName(view, subjectOf(made), made.author.time));
    const slot = slotForNew(made, name);
    here.edit.put(here.list, here.index, [slot]);
    return saveNewPatch(session, view, here, here.list, slot);
  });
}
