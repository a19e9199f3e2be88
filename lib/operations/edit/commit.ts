import { runCommitHook } from "../../git/hooks.ts";
import { draftCommit, identity } from "../../git/objects/commit-writer.ts";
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
import { composeMessage, type MessageOptions } from "../../session/messages.ts";
import { generatedName, requireFreeName } from "../../session/naming.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { NOTHING_STAGED, type Staged, type StageOptions, withStaged } from "../../session/staging.ts";
import { lookToChange, type View } from "../../session/view.ts";

export interface CommitOptions extends StageOptions, MessageOptions {}

export interface CreateOptions extends CommitOptions {
  /** One word is the name. Several go through `stack.branchName`, as the message does when there are none. */
  readonly name?: readonly string[];
  /** Put the new layer between the current one and those above it. */
  readonly insert?: boolean;
}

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

async function draft(
  session: Session,
  view: View,
  { tree }: Staged,
  options: CommitOptions,
  suggestion?: string,
): Promise<Commit> {
  return draftCommit(
    session.repo,
    tree,
    view.graph.head.oid,
    toBytes(await composeMessage(session, options, suggestion)),
  );
}

async function save(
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
    facts: [["made", list.branch ?? ""]],
  });
  if (!session.dryRun) await runCommitHook(session.repo, "post-commit");
  return session.report;
}

function nothingToCommit(): StackError {
  return new StackError("usage", "There is nothing to commit.", [NOTHING_STAGED]);
}

/** Adds a patch at HEAD, and restacks what is above. */
export async function commit(session: Session, options: CommitOptions): Promise<Report> {
  const view = await lookToChange(session);
  const here = openHere(session, view);
  return withStaged(session, view.graph.head.oid, options, async (staged) => {
    if (!staged) throw nothingToCommit();
    const made = await draft(session, view, staged, options);
    const name =
      here.list.layer ?? (isWip(made) ? undefined : generatedName(view, subjectOf(made), made.author.time));
    const slot = slotForNew(made, name);
    here.edit.put(here.list, here.index, [slot]);
    return save(session, view, here, here.list, slot);
  });
}

/** Starts a layer at HEAD: a branch, or on a working branch a patch that names it. */
export async function create(session: Session, options: CreateOptions): Promise<Report> {
  const view = await lookToChange(session);
  const { graph, loader } = view;
  const { name: words = [], insert } = options;
  const given = words.length === 1 ? requireFreeName(view, words[0] as string) : undefined;
  const current = currentLayer(graph);
  const isWorking =
    current?.kind === "working" || (!current?.patches.length && loader.snapshot.preferences.perCommit);
  const edit = isWorking ? undefined : openEdit(view, insert && current ? [current] : []);
  const here = edit
    ? { edit, list: edit.add({ slots: [], footing: graph.head.oid }), index: 0 }
    : openHere(session, view);

  return withStaged(session, graph.head.oid, options, async (staged) => {
    if (!staged && (isWorking || insert || options.message || words.length === 0)) throw nothingToCommit();
    const made = staged && (await draft(session, view, staged, options, given ? "" : words.join(" ")));
    const time = made?.author.time ?? Number(/> (\d+)/.exec(await identity(session.repo, "AUTHOR"))?.[1]);
    const name = given ?? generatedName(view, words.join(" ") || (made ? subjectOf(made) : ""), time);
    const { list } = here;
    if (!isWorking) {
      list.branch = name;
      here.edit.layout.checkout = { branch: name };
    }
    if (!isWorking && insert && current) {
      for (const child of here.edit.childrenOf(here.edit.of(current))) child.footing = { list };
      list.footing = here.edit.footingOn(current);
    }
    if (!made) return saveEdit(session, view, here.edit);
    const slot = slotForNew(made, name);
    here.edit.put(list, here.index, [slot], name);
    return save(session, view, here, list, slot);
  });
}
