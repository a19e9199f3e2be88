import { findSite } from "../forge/site.ts";
import { requireRemotes } from "../git/remotes.ts";
import { isAsWeWroteIt } from "../model/bystanders.ts";
import type { Commit } from "../model/commit.ts";
import type { Graph } from "../model/graph.ts";
import { firstParentLine } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { stampOf } from "../model/stamp.ts";
import { wouldAbsorb } from "../plan/at-risk.ts";
import type { LayerPush } from "../plan/push.ts";
import { shellQuote } from "../shell-quote.ts";
import { StackError } from "../stack-error.ts";
import { apply, prepare } from "./carry-out.ts";
import { learnFromForge, mayBeProtected, withoutForge } from "./learn.ts";
import { withoutLanded } from "./merged-layers.ts";
import {
  type Choice,
  chooseLayers,
  hasRemoteMoved,
  type Publication,
  type PublishOptions,
  preparePublication,
  sendPushes,
  untilLeaseHolds,
} from "./publish.ts";
import { PullDesk } from "./pull-desk.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

export interface PushOptions extends PublishOptions {
  /** Write the review branches as local branches, and push nothing. */
  readonly local?: boolean;
}

export async function push(session: Session, options: PushOptions): Promise<Report> {
  await untilLeaseHolds(async () => {
    let choice = await chooseLayers(session, options);
    if (!options.local) requireRemotes(session.repo);
    if (!options.local && (await findsProtected(session, choice)))
      choice = await chooseLayers(session, options);
    const { view } = choice;
    const layers = await withoutLanded(session, view.graph, choice.layers);
    const publication = await preparePublication(session, { view, layers }, options);
    if (!publication) return true;
    if (options.local) return writeLocally(session, view, publication);
    const { prepared, graph, pushes, notes } = publication;
    await requireSameOrder(session, graph, view.loader.snapshot, pushes);
    if (prepared.transaction.updates.length > 0 && (await hasRemoteMoved(session, pushes))) return false;
    await apply(session, prepared);
    if (!(await sendPushes(session, pushes, options))) return false;
    notes.forEach(session.note);
    return true;
  });
  return session.report;
}

/** Before a branch that was pushed with plain Git is first rewritten, a forge is asked about it if there is one. */
async function findsProtected(session: Session, { view, layers }: Choice): Promise<boolean> {
  if (!layers.some((layer) => !layer.foreign && mayBeProtected(layer))) return false;
  const ask = async () => {
    const desk = await PullDesk.openIfAny(session);
    return desk && learnFromForge(session, desk, view.graph, layers);
  };
  return (await ask().catch(withoutForge(session))) ?? false;
}

/** Their reflogs mark them as copies to look at, so they never take the patches over. */
async function writeLocally(session: Session, view: View, { prepared, tips }: Publication): Promise<boolean> {
  const copies = [...tips]
    .filter(([layer]) => layer.kind === "working")
    .map(([{ reviewBranch: branch }, to]) => {
      const existing = view.loader.snapshot.branches.find(({ name }) => name === branch);
      if (!existing || existing.tip === to || isAsWeWroteIt(existing))
        return { branch, from: existing?.tip, to };
      throw new StackError(
        "refused",
        `The local branch ${branch} has been changed, or was not written by push --local.`,
        [`Take what you need from it, then delete it with \`git branch -D ${shellQuote(branch)}\`.`],
      );
    });
  const { updates } = prepared.transaction;
  const facts = copies.map(({ branch }) => ["review", branch] as const);
  // The updates have been audited, and a copy is ours to replace.
  const moves = [...updates, ...copies];
  const asked = { branches: moves.map(({ branch }) => branch) };
  const { transaction } = await prepare(session, view, { steps: [], moves, facts, asked });
  await apply(session, { ...prepared, transaction });
  return true;
}

/** Without asking the forge, a branch that the remote has on top of another is taken to be a pull request into it. */
async function requireSameOrder(
  { repo }: Session,
  graph: Graph,
  snapshot: Snapshot,
  pushes: readonly LayerPush[],
) {
  if (pushes.every(({ from }) => !from) || !(await findSite(repo))) return;
  const pushed = graph.layers.flatMap(({ reviewBranch, remote: { tip } }) =>
    tip ? [{ name: reviewBranch, tip }] : [],
  );
  for (const { layer, from } of pushes) {
    const isOfIt = (commit: Commit) => commit.oid === from || stampOf(commit).layer === layer.reviewBranch;
    const sitsOnIt = ({ name, tip }: (typeof pushed)[number]) =>
      from &&
      name !== layer.reviewBranch &&
      tip !== from &&
      firstParentLine(snapshot.commits, tip).some(isOfIt);
    const head = pushed.find(
      (other) => sitsOnIt(other) && wouldAbsorb(snapshot, pushes, layer.reviewBranch, other.name),
    );
    if (!head) continue;
    throw new StackError(
      "refused",
      `This push would put ${head.name} inside ${layer.reviewBranch}, and the forge would mark its pull request merged.`,
      ["`git stack submit --update-only` retargets the pull request first, then pushes."],
    );
  }
}
