import { signingIn } from "../git/objects/commit-writer.ts";
import { filesMatch, otherWorktrees } from "../git/worktree/other-worktrees.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { movedBy, upstack } from "../model/queries.ts";
import type { Branch } from "../model/snapshot.ts";
import { StackError } from "../model/stack-error.ts";
import { requireUtf8Name } from "../plan/garbled-names.ts";
import { holdingBack, layerOfStep, type MayLeave } from "../plan/hold-back.ts";
import { type Plan, type Step, withoutBranches } from "../plan/plan.ts";
import { trunkFact } from "../plan/trunk-fact.ts";
import { withResolutions } from "../rewrite/hand-merges.ts";
import { tagFor } from "../rewrite/journal.ts";
import { messagesFor } from "../rewrite/overflow.ts";
import { type Replayed, replay, resolveTarget } from "../rewrite/replay.ts";
import type { BranchUpdate, Transaction } from "../rewrite/transaction.ts";
import { auditPlan } from "./audited.ts";
import { layersInConflict } from "./jj-conflicts.ts";
import { requireNoMergeInTheWay } from "./merge-in-the-way.ts";
import { requireDistinctInCase } from "./naming.ts";
import type { LayerConflict } from "./report.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

/** A plan whose commits are written, while the repository is still untouched. */
export interface Prepared {
  readonly view: View;
  readonly plan: Plan;
  /** Those that `mayLeave` took out of the plan, then those that stop it. Absent without `mayLeave`. */
  readonly conflicts?: readonly LayerConflict[];
  /** The layers that stay as they are for the first kind. */
  readonly left: readonly Layer[];
  readonly replayed: Replayed;
  readonly transaction: Transaction;
  /** What the audit has to say of the commits that leave. */
  readonly notes: readonly string[];
}

/** Replays a plan in memory, leaving out the branches that another worktree has in use, and audits it. */
export async function prepare(
  session: Session,
  view: View,
  plan: Plan,
  mayLeave?: MayLeave,
): Promise<Prepared> {
  const { repo } = session;
  for (const { branch, from } of plan.moves) requireUtf8Name(branch, from);
  requireDistinctInCase(
    repo,
    view,
    plan.moves.flatMap(({ branch, from }) => (from ? [] : branch)),
  );
  const inConflict = await layersInConflict(session, view.graph, plan, mayLeave);
  if (inConflict.length > 0) return prepareWithout(session, view, plan, inConflict, mayLeave);
  const onStep = (done: number) => session.progress(`Writing commit ${done + 1} of ${plan.steps.length}`);
  const steps = await withResolutions(repo, plan.steps, view.graph.lineageOf);
  const audit = auditPlan(session, view, { ...plan, steps });
  const [replayed, worktrees] = await Promise.all([
    replay(repo, steps, { signing: signingIn(session), twins: plan.twins, onStep }),
    otherWorktrees(repo),
  ]);
  const stops = replayed.stops.flatMap(({ step, conflicts: files = [] }) => {
    const [layer, { commit, subject }] = [layerOfStep(view.graph, plan, step), steps[step] as Step];
    return layer ? { layer, conflict: { layer: layer.name, commit, subject, files } } : [];
  });
  const leavable = stops.filter(({ layer }) => mayLeave?.(layer));
  if (leavable.length > 0) {
    const layers = leavable.map(({ layer }) => layer);
    const rest = await prepareWithout(session, view, plan, layers, mayLeave);
    return { ...rest, conflicts: [...leavable.map(({ conflict }) => conflict), ...(rest.conflicts ?? [])] };
  }
  await requireNoMergeInTheWay(repo, view.graph, { ...plan, steps }, replayed);
  const resolve = (target: Plan["moves"][number]["to"]) =>
    target === undefined ? undefined : resolveTarget(target, replayed.results);

  for (const { branch, from, to } of plan.moves) {
    const worktree = worktrees.get(branch);
    if (!worktree) continue;
    const git = to === undefined || replayed.stops.length > 0 ? undefined : worktree.git;
    // Files that are already at the new commit are what a killed run leaves.
    const isClean =
      git &&
      ((await filesMatch(git, from as CommitId)) ||
        (await filesMatch(repo.objects.scratchGit(git), resolve(to) as CommitId)));
    if (!isClean)
      return prepare(session, view, skipping(session, view.graph, plan, branch, worktree.path), mayLeave);
  }

  const updates = plan.moves
    .map(({ branch, from, to }) => ({ branch, from, to: resolve(to) }))
    .filter(({ from, to }) => from !== to);
  const before = view.graph.head;
  const { checkout = before.branch ? { branch: before.branch } : { detached: before.oid } } = plan;
  const branch = "branch" in checkout ? checkout.branch : undefined;
  const target =
    "detached" in checkout ? checkout.detached : plan.moves.find((move) => move.branch === branch)?.to;
  const oid =
    resolve(target) ?? view.loader.snapshot.branches.find((each) => each.name === branch)?.tip ?? before.oid;
  const after = { branch, oid };
  const facts = [...(plan.facts ?? []), ...trunkFact(view.graph, plan, session.command)];
  const tag = tagFor(session, { ...plan, facts }, view.loader.snapshot, after);
  const [reflogMessage, ...overflow] = messagesFor(repo, tag);
  const files = { from: plan.consumes, to: plan.restages };
  return {
    view,
    plan: { ...plan, steps },
    conflicts: mayLeave && stops.map(({ conflict }) => conflict),
    left: [],
    replayed,
    notes: await audit(replayed.results),
    transaction: { updates, before, after, files, worktrees, reflogMessage, overflow },
  };
}

/** The same, with these layers and all that builds on them left as they are. */
async function prepareWithout(
  session: Session,
  view: View,
  plan: Plan,
  layers: readonly Layer[],
  mayLeave?: MayLeave,
): Promise<Prepared> {
  const rest = await prepare(
    session,
    view,
    holdingBack(view.graph, view.loader.snapshot, plan, layers),
    mayLeave,
  );
  return { ...rest, left: [...movedBy(view.graph, layers), ...rest.left] };
}

function skipping(session: Session, graph: Graph, plan: Plan, branch: string, path: string): Plan {
  const isDeleted = plan.moves.some((move) => move.branch === branch && move.to === undefined);
  const above = new Set(
    isDeleted
      ? []
      : upstack(
          graph,
          graph.layers.filter((layer) => layer.localBranch === branch),
        ),
  );
  const heads = graph.heads.filter((head) => head.layer && above.has(head.layer)).map((head) => head.branch);
  const skipped = new Set([
    branch,
    ...heads.filter((name) => plan.moves.some((move) => move.branch === name)),
  ]);
  const reason = `${branch} is in use in the worktree ${path}`;
  if (plan.essential?.some((name) => skipped.has(name))) {
    throw new StackError("refused", `${reason}.`, [
      "Nothing was changed. Commit or stash what is there, or run the command there.",
    ]);
  }
  session.note(
    `Skipped ${[...skipped].join(", ")}: ${reason}. Run \`git stack ${isDeleted ? "sync" : "restack"}\` there.`,
  );
  return withoutBranches(plan, skipped);
}

/** The branches as they will be, each with the reflog entry that it will get. */
export function branchesAfter(
  branches: readonly Branch[],
  updates: readonly BranchUpdate[],
  message: string,
): Branch[] {
  const after = new Map(branches.map((branch) => [branch.name, branch]));
  for (const { branch: name, from, to } of updates) {
    const old = after.get(name);
    if (to)
      after.set(name, {
        ...old,
        name,
        tip: to,
        reflog: [...(old?.reflog ?? []), { from, to, time: Number.MAX_SAFE_INTEGER, message }],
      });
    else after.delete(name);
  }
  return [...after.values()];
}

/** The graph that applying would give, so that what follows can be checked before anything moves. */
export function graphAfter({
  view: { loader, graph, options },
  transaction,
}: Prepared): Promise<Graph> | Graph {
  const { updates, reflogMessage } = transaction;
  return updates.length === 0
    ? graph
    : loader.graph(options, branchesAfter(loader.snapshot.branches, updates, reflogMessage));
}
