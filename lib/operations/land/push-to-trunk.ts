import { gateOf } from "../../gate/judge.ts";
import { requireApproved } from "../../gate/layer-verdicts.ts";
import { CommitWriter, signingIn } from "../../git/objects/commit-writer.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import { pushBranches } from "../../git/refs/transport.ts";
import type { Repository } from "../../git/repository.ts";
import { ScratchWorktree } from "../../git/worktree/scratch-worktree.ts";
import { type CommitId, short, toBytes } from "../../model/commits/ids.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { MergeMethod } from "../../model/merge-rules.ts";
import { changesOf, layersIn, reaches, stackOf } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { requireSettled } from "../../plan/doubts.ts";
import { squashMessage } from "../../plan/pull-requests/squash-message.ts";
import { wouldErase } from "../../plan/send/pushes.ts";
import { reviewTips } from "../../rewrite/review-branches.ts";
import { auditRemoteUpdates } from "../../session/audited.ts";
import { confirm } from "../../session/confirm.ts";
import { fetchStack } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { learnFromForge } from "../../session/learn-from-forge.ts";
import { compacted, type Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { withDependencies } from "../../session/with-dependencies.ts";
import { sync } from "../receive/sync.ts";
import { closeAndDelete } from "../send/prune.ts";
import { requireNothingCarried } from "./carried.ts";
import { type GoalOptions, landedFacts, layersToLand } from "./goal.ts";
import { configuredMethod } from "./method.ts";

/** Fast-forwards trunk to a layer, once the check has passed on exactly the tree that trunk will have. */
export async function landDirectly(
  session: Session,
  options: GoalOptions & { yes?: boolean; method?: MergeMethod },
): Promise<Report> {
  const { repo } = session;
  if (options.method === "merge" || options.method === "semi-linear") {
    throw new StackError("usage", "--direct fast-forwards trunk, and makes no merge commit.", [
      "Leave out --method, or use `--method squash`.",
    ]);
  }
  const { upstream } = requireRemotes(repo);
  const check = repo.config.get("stack.checkCommand");
  const earlier = await withSharedAsBases(session, (await lookToChange(session)).graph);
  const planned = await layersToLand(session, earlier, options);
  if (!check) await requireGate(repo, earlier, planned);
  const fetched = await fetchStack(
    session,
    earlier,
    planned.map((layer) => layer.reviewBranch),
  );
  const view = await lookToChange(session, {}, { fetched });
  const { graph, loader } = view;
  const layers = layersIn(graph, planned).filter((layer) => layer.patches.length > 0);
  const top = layers.at(-1);

  if (top) {
    requireSettled(graph, layers, "restack");
    const behind = layers.find(({ remote }) => remote.state !== "unrelated" && remote.incoming.length > 0);
    if (behind) throw wouldErase(behind);
    await requireNothingCarried(session, view, layers);
    const tips = await reviewTips(repo, graph, loader.snapshot, layers, {
      refresh: true,
      signing: signingIn(session),
    });
    await loader.load(tips.values());
    let tip = tips.get(top) as CommitId;
    requireFastForward(
      top,
      [top.trunk.oid, ...tips.values()].every((oid) => reaches(loader.snapshot.commits, tip, oid)),
      layers,
    );
    await auditRemoteUpdates(session, view, [
      { branch: top.trunk.name, from: top.trunk.oid, to: tip, layer: top },
    ]);
    if ((options.method ?? configuredMethod(repo)) === "squash")
      tip = await squashed(session, tips, top.trunk.oid);
    const push = { branch: top.trunk.name, from: top.trunk.oid, to: tip };
    await requireApproved(repo, graph, layers, tip);
    await confirm(
      session,
      options,
      `Push ${layers.map((layer) => layer.name).join(", ")} straight onto ${top.trunk.name}?`,
    );
    if (!session.dryRun) {
      await repo.objects.publish([tip]);
      if (check) await requirePassing(session, check, tip);
      const stale = await pushBranches(repo, top.trunk.remote ?? upstream, [push], { onOutput: session.say });
      requireFastForward(top, stale.length === 0, layers);
    }
    session.report.pushes.push(push);
    session.report.merged.push(...layers.map((layer) => layer.name));
  }
  if (!session.dryRun)
    await sync(session, {}, { layers: stackOf(earlier, planned), facts: landedFacts(session) });
  await deleteLanded(session, layers);
  return compacted(session.report);
}

/** A shared branch under a stack is what that lands in, unless a forge knows of a pull request of its own. */
async function withSharedAsBases(session: Session, graph: Graph): Promise<Graph> {
  const shared = graph.layers.filter(({ ruling }) => ruling.isShared);
  if (shared.length === 0) return graph;
  const forge = await ForgeSession.openIfAny(session);
  if (forge) await learnFromForge(session, forge, graph, shared);
  else for (const { reviewBranch } of shared) session.learnt.ownPulls.set(reviewBranch, "none");
  return (await lookToChange(session)).graph;
}

async function requireGate(
  repo: Repository,
  { trunks: [home] }: Graph,
  [layer]: readonly Layer[],
): Promise<void> {
  const gate = await gateOf(repo, layer?.trunk ?? home, home);
  if (gate && gate.reviewers.length + gate.checks.length > 0) return;
  throw new StackError(
    "config",
    "--direct skips review, so it needs a check, and stack.checkCommand is not set.",
    [
      "Set one, such as `git config stack.checkCommand 'npm test'`, or set up the review gate with `git stack review --init`.",
    ],
  );
}

/** Their remote branches held nothing that we lacked. Pull requests into them move to trunk first. */
async function deleteLanded(session: Session, layers: readonly Layer[]): Promise<void> {
  const branches = layers.flatMap(({ foreign, reviewBranch: branch, remote: { tip: from, state } }) =>
    from && !foreign && state !== "unrelated" ? [{ branch, from }] : [],
  );
  const trunk = layers[0]?.trunk;
  if (!trunk || branches.length === 0) return;
  try {
    await closeAndDelete(session, await ForgeSession.openIfAny(session), [], branches, trunk.name);
  } catch (error) {
    if (!(error instanceof StackError)) throw error;
    session.note(
      `The remote's ${branches.map(({ branch }) => branch).join(", ")} could not be deleted: ${error.message}`,
    );
  }
}

/** One commit for each layer, on top of trunk. A layer that is one already stays as it was reviewed. */
async function squashed(
  session: Session,
  tips: ReadonlyMap<Layer, CommitId>,
  trunk: CommitId,
): Promise<CommitId> {
  const { repo } = session;
  const writer = new CommitWriter(repo, signingIn(session));
  let below = trunk;
  for (const [layer, oid] of tips) {
    const { tree, parents } = await repo.reader.commit(oid);
    const [first = oid, ...fixups] = changesOf(layer).map(({ commit }) => commit.oid);
    const { subject, body } = squashMessage(layer);
    const message = toBytes(`${`${subject}\n\n${body}`.trim()}\n`);
    const isOne = parents.join() === below;
    below = isOne
      ? oid
      : await writer.rewrite(first, { tree, parents: [below], message, reworded: true, fixups });
  }
  return below;
}

function requireFastForward({ name, trunk }: Layer, isOne: boolean, layers: readonly Layer[]): void {
  if (isOne && !layers.some((layer) => layer.needsRestack)) return;
  throw new StackError(
    "refused",
    `${name} is not on top of ${trunk.name} and of all that is to land, so this would be no fast-forward.`,
    ["Run `git stack sync`, then land one line of layers."],
  );
}

async function requirePassing(session: Session, check: string, tip: CommitId): Promise<void> {
  const { repo, progress } = session;
  const worktree = new ScratchWorktree({ ...repo, cwd: repo.workTree ?? repo.cwd });
  try {
    await worktree.create(tip);
    progress("Running stack.checkCommand");
    const { status, output } = await withDependencies(session, worktree)(tip, [check]);
    if (status === 0) return;
    throw new StackError(
      "failed",
      `stack.checkCommand exited with status ${status} on ${short(tip)}:\n${output.slice(-10_000).trimEnd()}`,
      ["Nothing was pushed."],
    );
  } finally {
    await worktree.remove();
  }
}
