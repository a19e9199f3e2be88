import { groupBy } from "../../collections/group-by.ts";
import { changedLines, spanOf } from "../../git/history/diffs.ts";
import { scratchCommit } from "../../git/objects/merge-tree.ts";
import { type Commit, isMerge, subjectOf } from "../../model/commits/commit.ts";
import { type Piece, piecesOf } from "../../model/commits/hunks.ts";
import { toText } from "../../model/commits/ids.ts";
import { changesOf, firstParentLine, stackOf } from "../../model/queries.ts";
import { place } from "../../plan/edits/absorb.ts";
import { withPieces } from "../../rewrite/partial-tree.ts";
import { layerAtHead, openEdit, saveEdit } from "../../session/editing.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { NOTHING_STAGED, type StageOptions, withStaged } from "../../session/staging.ts";
import { focusOf, lookToChange } from "../../session/view.ts";

export interface AbsorbReport extends Report {
  /** `patch` is null for a hunk that stays staged, and `line` for a change to a whole file. */
  readonly hunks: {
    path: string;
    line: number | null;
    patch: { id: string; layer: string; subject: string } | null;
  }[];
}

/** Sends each staged hunk to the patch that last touched its lines. */
export async function absorb(session: Session, options: StageOptions): Promise<AbsorbReport> {
  const { repo } = session;
  const view = await lookToChange(session, {}, focusOf({}));
  const { graph } = view;
  const patches = stackOf(graph, [layerAtHead(session, graph)]).flatMap((layer) =>
    layer.locked ? [] : changesOf(layer),
  );
  const chain = firstParentLine(view.loader.snapshot.commits, graph.head.oid);
  const patchOf = (commit: Commit) =>
    isMerge(commit) ? undefined : patches.find((patch) => patch.lineage === graph.lineageOf(commit));

  return withStaged(session, graph.head.oid, options, async (staged) => {
    if (!staged) session.note(NOTHING_STAGED);
    if (!staged) return { ...session.report, hunks: [] };
    const [files = [], ...changes] = await changedLines(repo, [
      { from: graph.head.oid, to: staged.commit },
      ...chain.map(spanOf),
    ]);
    const history = changes.map((list) => new Map(list.map((file) => [file.path, file])));
    const outcomes = piecesOf(files).map((piece) => {
      const placement = place(piece, history);
      const commit = chain[placement?.patch ?? -1];
      const patch = commit && patchOf(commit);
      return { piece, target: placement && commit && patch && { commit, patch, piece: placement.piece } };
    });

    const targets = outcomes.flatMap(({ target }) => target ?? []);
    if (targets.length > 0) {
      const edit = openEdit(view, [...new Set(targets.map(({ patch }) => patch.layer))]);
      for (const [patch, group] of groupBy(targets, (target) => target.patch)) {
        const { tree, oid } = (group[0] as (typeof targets)[number]).commit;
        const fixed = await withPieces(
          repo.objects,
          tree,
          group.map(({ piece }) => piece),
        );
        edit.layout.slotOf(patch).fixups = [scratchCommit(repo, fixed, oid)];
      }
      const taken = outcomes.flatMap(({ piece, target }) => (target ? [keepingMode(piece)] : []));
      await saveEdit(session, view, edit, {
        consumes: await withPieces(repo.objects, (chain.at(-1) as Commit).tree, taken),
      });
    }
    const hunks = outcomes.map(({ piece: { file, hunk }, target }) => ({
      path: toText(file.path),
      line: hunk ? hunk.newStart + 1 : null,
      patch: target
        ? { id: target.patch.id, layer: target.patch.layer.name, subject: subjectOf(target.patch.commit) }
        : null,
    }));
    return { ...session.report, hunks };
  });
}

/** A change of mode is no part of any hunk, so it stays staged. */
function keepingMode({ file, hunk }: Piece): Piece {
  const { before, after } = file;
  return hunk && before && after
    ? { file: { ...file, after: { ...after, mode: before.mode } }, hunk }
    : { file, hunk };
}
