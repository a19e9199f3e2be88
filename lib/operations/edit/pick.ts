import { listCommits } from "../../git/history/commits.ts";
import { resolveCommit } from "../../git/refs/refs.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import { fetchBranches, fetchCommits } from "../../git/refs/transport.ts";
import { type Commit, describe, isMerge, subjectOf } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Graph, Patch } from "../../model/graph.ts";
import { changesOf, currentLayer, stackOf } from "../../model/queries.ts";
import { pullNumberIn } from "../../model/selectors.ts";
import { StackError } from "../../model/stack-error.ts";
import { saveEdit } from "../../session/editing.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { generatedName } from "../../session/naming.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { openHere, slotForNew } from "./commit.ts";

/** Copies commits in at HEAD. One that is a version of a patch in the stack replaces that patch where it is. */
export async function pick(session: Session, { source }: { source: string }): Promise<Report> {
  const view = await lookToChange(session);
  const { graph } = view;
  const current = currentLayer(graph);
  const patches = stackOf(graph, current ? [current] : []).flatMap(changesOf);
  const commits = await Promise.all(
    (await commitsIn(session, graph, source)).map(session.repo.reader.commit),
  );
  const olderVersion = (commit: Commit): Patch | undefined =>
    patches.find((patch) => patch.lineage === graph.lineageOf(commit)) ??
    patches.find(
      ({ commit: { author }, commit: ours }) =>
        author.email === commit.author.email &&
        author.time === commit.author.time &&
        subjectOf(ours) === subjectOf(commit),
    );
  const fresh = commits.filter(
    (commit) => !isMerge(commit) && olderVersion(commit)?.commit.oid !== commit.oid,
  );
  for (const merge of commits.filter(isMerge)) session.note(`Left out the merge ${describe(merge)}.`);
  if (fresh.length === 0) return session.report;

  const { edit, list, index } = openHere(
    session,
    view,
    fresh.flatMap((commit) => olderVersion(commit)?.layer ?? []),
  );
  const names: string[] = [];
  const added = fresh.flatMap((commit) => {
    const older = olderVersion(commit);
    session.note(
      `${session.dryRun ? "Would take" : "Took"} ${describe(commit)}${older ? `, in place of its version on ${older.layer.name}` : ""}.`,
    );
    if (older) Object.assign(edit.layout.slotOf(older), { commit, mustStamp: true });
    if (older) return [];
    names.push(list.layer ?? generatedName(view, subjectOf(commit), commit.author.time, names));
    return [slotForNew(commit, names.at(-1) as string)];
  });
  edit.put(list, index, added);
  const last = added.at(-1);
  if (last && graph.head.branch === undefined) edit.layout.checkout = { detached: last };
  const replaced = fresh.flatMap((commit) => olderVersion(commit)?.commit.oid ?? []);
  return saveEdit(session, view, edit, { asked: { commits: replaced, picks: fresh.map(({ oid }) => oid) } });
}

/** Bottom first. One revision is that commit alone, as for `git cherry-pick`. */
export async function commitsIn(session: Session, graph: Graph, source: string): Promise<CommitId[]> {
  const { git } = session.repo;
  const number = pullNumberIn(source);
  const ends =
    number === undefined ? source.split("..").map((end) => end || "HEAD") : await pullRange(session, number);
  const [first, second] = await Promise.all(ends.map((end) => resolveCommit(git, end)));
  if (!first || ends.length > 2 || (ends.length === 2 && !second)) {
    throw new StackError("usage", `"${source}" is not a commit, a range or a pull request.`, [
      "Give one like `origin/main..origin/topic` or `'#123'`, after `git fetch`.",
    ]);
  }
  if (!second) return [first];
  const trunks = number === undefined ? [] : graph.trunks.map((trunk) => trunk.oid);
  return [...(await listCommits(git, [second], [first, ...trunks], ["--topo-order", "--reverse"])).keys()];
}

async function pullRange(session: Session, number: number): Promise<string[]> {
  const { repo } = session;
  const forge = await ForgeSession.open(session);
  const pull = await forge.byNumber(number);
  const { upstream } = requireRemotes(repo);
  await fetchBranches(repo, upstream, [pull.base]);
  if (await fetchCommits(repo, upstream, [forge.api.headRef(pull)]))
    return [`refs/remotes/${upstream}/${pull.base}`, pull.headOid];
  throw new StackError("network", `Could not fetch ${forge.nameOf(pull)} from ${upstream}.`, [
    "Check the connection, then try again.",
  ]);
}
