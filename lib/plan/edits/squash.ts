import { describe, isMerge, splitMessage, subjectOf } from "../../model/commits/commit.ts";
import { type Bytes, short } from "../../model/commits/ids.ts";
import { inheriting, inUtf8, reworded, textOf } from "../../model/commits/stamp.ts";
import type { Patch } from "../../model/graph.ts";
import { oidOf } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import type { Slot } from "../layout.ts";
import type { StackEdit } from "./stack-edit.ts";

/** Changes a slot's message, as UTF-8. A message that stays the same leaves the commit alone. */
export function editMessage(slot: Slot, edit: (message: Bytes) => Bytes): void {
  const { message = slot.commit.message } = slot;
  const before = slot.reworded ? message : inUtf8({ ...slot.commit, message });
  const after = edit(before);
  if (after !== before) Object.assign(slot, { message: after, reworded: true });
}

export function setText(slot: Slot, text: string): void {
  editMessage(slot, (message) => reworded(message, text));
}

function currentText(slot: Slot): string {
  return textOf(slot.reworded && slot.message ? { message: slot.message } : slot.commit).trim();
}

export function requirePlain(patches: readonly Patch[], verb: string): void {
  const merge = patches.find((patch) => isMerge(patch.commit));
  if (!merge) return;
  const {
    localBranch,
    patches: [first = merge],
  } = merge.layer;
  throw new StackError("refused", `Cannot ${verb} the merge ${describe(merge.commit)}.`, [
    `Flatten its branch first with \`git rebase --autostash --force-rebase ${short(oidOf(first.below))} ${shellQuote(localBranch)}\`.`,
  ]);
}

/** For commands that take a patch's commit apart, or put it into another. */
export function requireUnblended(patches: readonly Patch[], verb: string): void {
  const blended = patches.find(({ blend }) => blend);
  if (!blended) return;
  throw new StackError("ambiguous", `${describe(blended.commit)} was edited on two branches.`, [
    `Merge the edits with \`git stack restack\`, then ${verb} it.`,
  ]);
}

/** The patches under this one, nearest first. */
export function patchesBelow(patch: Patch): Patch[] {
  const below: Patch[] = [];
  for (let each = patch.below; typeof each !== "string"; each = each.below)
    if (!each.catchUp) below.push(each);
  return below;
}

/** Folds patches into one below them, which keeps its ID, author and layer. */
export function squash(edit: StackEdit, target: Patch, others: readonly Patch[]): Slot {
  requirePlain([target, ...others], "squash");
  requireUnblended(others, "squash");
  const slot = edit.layout.slotOf(target);
  const commits = edit.take(others).map((each) => each.commit);
  slot.fixups = [...(slot.fixups ?? []), ...commits.map((commit) => commit.oid)];
  editMessage(slot, (message) => inheriting(message, commits.map(inUtf8)));
  return slot;
}

const MARKER = /^(fixup|squash|amend)! /;

/** Each `fixup!`, `squash!` or `amend!` patch and the patch that it means, by subject, commit or ID. */
export function autosquashTargets(patches: readonly Patch[]): Map<Patch, Patch | undefined> {
  const marked = patches.filter((patch) => MARKER.test(subjectOf(patch.commit)));
  return new Map(
    marked.map((patch) => {
      const name = subjectOf(patch.commit).replace(/^((fixup|squash|amend)! +)+/, "");
      const below = patchesBelow(patch).filter((each) => !MARKER.test(subjectOf(each.commit)));
      const target =
        below.findLast((each) => subjectOf(each.commit) === name) ??
        below.find(
          (each) => name.length >= 4 && (each.commit.oid.startsWith(name) || each.id.startsWith(name)),
        ) ??
        below.findLast((each) => subjectOf(each.commit).startsWith(name));
      return [patch, target];
    }),
  );
}

export function autosquash(edit: StackEdit, patch: Patch, target: Patch): void {
  const { subject, body } = splitMessage(textOf(patch.commit));
  const slot = squash(edit, target, [patch]);
  if (body === "" || subject.startsWith("fixup")) return;
  setText(slot, subject.startsWith("amend") ? `${body}\n` : `${currentText(slot)}\n\n${body}\n`);
}
