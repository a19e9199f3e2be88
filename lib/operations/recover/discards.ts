import { diffTrees } from "../../git/objects/diff-trees.ts";
import { committedAtStops, keepInReflog } from "../../git/worktree/head-reflog.ts";
import type { Rebase } from "../../git/worktree/rebase-state.ts";
import { describe } from "../../model/commits/commit.ts";
import { type CommitId, short, toText } from "../../model/commits/ids.ts";
import { editsAtStop } from "../../rewrite/stop-edits.ts";
import type { Session } from "../../session/session.ts";
import { inWords } from "../../text/listed.ts";

/** Keeps the edits made at the stop, which are about to be discarded, and says how to get them back at `onto`. */
export async function keepEdits(session: Session, rebase: Rebase, onto: CommitId): Promise<string[]> {
  const { repo, dryRun, command } = session;
  const edits = await editsAtStop(repo, rebase, onto);
  if (!edits) return [];
  if (!dryRun) await keepInReflog(repo, edits.stash, `git stack ${command}: edits made at the stop`);
  // Git applies no stash to a file that has changes, as those have that the rebase had set aside.
  const setAside = rebase.autostash ? await filesInStash(session, rebase.autostash as CommitId) : [];
  const apply = `git stash apply ${short(edits.stash)}`;
  const how = edits.files.some((file) => setAside.includes(file))
    ? `\`git stash && ${apply}\` sets your other changes aside and brings them back`
    : `\`${apply}\` brings them back`;
  return [
    `${dryRun ? "Would discard" : "Discarded"} the edits made at the stop to ${inWords(edits.files)}. ${dryRun ? "Afterwards, " : ""}${how}.`,
  ];
}

async function filesInStash({ repo }: Session, stash: CommitId): Promise<string[]> {
  const { tree, parents } = await repo.reader.commit(stash);
  const changes = await diffTrees(repo.objects, await repo.objects.treeOf(parents[0] as CommitId), tree);
  return changes.map(({ path }) => toText(path));
}

/** Names what was committed at the stops, which an abort leaves in HEAD's reflog alone. */
export async function nameCommits({ repo, dryRun }: Session, rebase: Rebase): Promise<string[]> {
  const made = await committedAtStops(repo, rebase);
  if (made.length === 0) return [];
  const names = (await Promise.all(made.map(repo.reader.commit))).map(describe);
  const tips = (await repo.git.lines(["merge-base", "--independent", ...made])).map(short);
  const keep = tips.map((tip) => `git branch kept-${tip} ${tip}`).join(" && ");
  return [
    `${dryRun ? "Would discard" : "Discarded"} what was resolved or committed along the way: ${inWords(names)}. \`${keep}\` keeps that.`,
  ];
}
