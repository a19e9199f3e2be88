import { draftCommit, identity } from "../git/commit-writer.ts";
import { runCommitHook } from "../git/hooks.ts";
import { type Commit, subjectOf } from "../model/commit.ts";
import type { Layer } from "../model/graph.ts";
import { patchIdFrom, toBytes } from "../model/ids.ts";
import { currentLayer } from "../model/queries.ts";
import { stampOf } from "../model/stamp.ts";
import { isWip } from "../model/subject-marks.ts";
import type { Column, Columns } from "../plan/columns.ts";
import type { Slot } from "../plan/layout.ts";
import { StackError } from "../stack-error.ts";
import { detachedPatch, layerAtHead, openColumns, saveColumns } from "./editing.ts";
import { composeMessage, type MessageOptions } from "./messages.ts";
import { generatedName, requireFreeName } from "./naming.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";
import { NOTHING_STAGED, type Staged, type StageOptions, withStaged } from "./staging.ts";
import { lookToChange, type View } from "./view.ts";

export interface CommitOptions extends StageOptions, MessageOptions {}

export interface CreateOptions extends CommitOptions {
  /** One word is the name. Several go through `stack.branchName`, as the message does when there are none. */
  readonly name?: readonly string[];
  /** Put the new layer between the current one and those above it. */
  readonly insert?: boolean;
}

/** Where new patches go: the column that HEAD is in, and the index just above HEAD. */
export interface Here {
  readonly columns: Columns;
  readonly column: Column;
  readonly index: number;
}

export function openHere(session: Session, view: View, alsoTouched: readonly Layer[] = []): Here {
  const { graph } = view;
  const { branch, oid } = graph.head;
  const layer =
    branch === undefined || graph.leftAlone.some((each) => each.branch === branch)
      ? layerAtHead(session, graph)
      : currentLayer(graph);
  const isOwn = layer && (branch === undefined || layer.carrier === branch);
  const columns = openColumns(view, [...(isOwn ? [layer] : []), ...alsoTouched]);
  if (!isOwn) return { columns, column: columns.add({ branch, slots: [], footing: oid }), index: 0 };
  const patch = detachedPatch(graph);
  const isUnused = layer.patches.length === 0 && view.loader.snapshot.preferences.perCommit;
  const column = columns.of(layer);
  if (isUnused) column.layer = undefined;
  return {
    columns,
    column,
    index: patch ? column.slots.indexOf(columns.layout.slotOf(patch)) + 1 : column.slots.length,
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
  { columns }: Here,
  column: Column,
  slot: Slot,
): Promise<Report> {
  slot.isNew = true;
  if (view.graph.head.branch === undefined) columns.layout.checkout ??= { detached: slot };
  await saveColumns(session, view, columns, {
    consumes: slot.commit.tree,
    facts: [["made", column.branch ?? ""]],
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
      here.column.layer ?? (isWip(made) ? undefined : generatedName(view, subjectOf(made), made.author.time));
    const slot = slotForNew(made, name);
    here.columns.put(here.column, here.index, [slot]);
    return save(session, view, here, here.column, slot);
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
  const columns = isWorking ? undefined : openColumns(view, insert && current ? [current] : []);
  const here = columns
    ? { columns, column: columns.add({ slots: [], footing: graph.head.oid }), index: 0 }
    : openHere(session, view);

  return withStaged(session, graph.head.oid, options, async (staged) => {
    if (!staged && (isWorking || insert || options.message || words.length === 0)) throw nothingToCommit();
    const made = staged && (await draft(session, view, staged, options, given ? "" : words.join(" ")));
    const time = made?.author.time ?? Number(/> (\d+)/.exec(await identity(session.repo, "AUTHOR"))?.[1]);
    const name = given ?? generatedName(view, words.join(" ") || (made ? subjectOf(made) : ""), time);
    const { column } = here;
    if (!isWorking) {
      column.branch = name;
      here.columns.layout.checkout = { branch: name };
    }
    if (!isWorking && insert && current) {
      for (const child of here.columns.childrenOf(here.columns.of(current))) child.footing = { column };
      column.footing = here.columns.footingOn(current);
    }
    if (!made) return saveColumns(session, view, here.columns);
    const slot = slotForNew(made, name);
    here.columns.put(column, here.index, [slot], name);
    return save(session, view, here, column, slot);
  });
}
