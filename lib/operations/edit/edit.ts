import { mergingWith } from "../../git/objects/merge-drivers.ts";
import { scratchCommit } from "../../git/objects/merge-tree.ts";
import { readRebase } from "../../git/worktree/rebase-state.ts";
import { stagedTree, whereUserIs, workingTree } from "../../git/worktree/working-files.ts";
import { requirePlain } from "../../plan/edits/squash.ts";
import { Picker } from "../../rewrite/picker.ts";
import { openEdit, saveEdit, selectedPatch } from "../../session/editing.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";

/** Stops at a patch in a rebase that, once continued, restacks all that is above it. */
export async function edit(session: Session, { selector }: { selector?: string }): Promise<Report> {
  const { repo } = session;
  const view = await lookToChange(session);
  const patch = await selectedPatch(session, view.graph, selector);
  requirePlain([patch], "edit");
  const edit = openEdit(view, [patch.layer]);
  edit.layout.slotOf(patch).stops = true;

  const picker = new Picker(repo);
  const [committed, staged, { tree: working }] = await Promise.all([
    picker.treeOf(view.graph.head.oid),
    stagedTree(repo),
    workingTree(repo),
  ]);
  const isDirty = working !== committed;
  const comesAlong =
    isDirty &&
    !patch.layer.needsRestack &&
    !(await picker.merge(committed, patch.commit.tree, working)).conflicts;
  if (isDirty && !comesAlong)
    session.note("Your uncommitted changes do not apply there, so they are set aside until the end.");
  // Git's stash stays with the rebase, so that an abort brings the changes back where they were.
  await saveEdit(session, view, edit, { consumes: comesAlong ? working : undefined });
  if (!comesAlong || session.dryRun || !readRebase(repo)) return session.report;
  const { oid } = view.graph.head;
  const stash = scratchCommit(repo, working, oid, scratchCommit(repo, staged, oid));
  await repo.objects.publish([stash]);
  const git = whereUserIs(repo).with(mergingWith(repo, "guarded"));
  if ((await git.optional(["stash", "apply", "--quiet", "--index", stash])) === undefined)
    await git.bytes(["stash", "apply", "--quiet", stash]);
  return session.report;
}
