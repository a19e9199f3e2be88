import type { MergeMethod } from "../../forge/forge.ts";
import { requireApproved } from "../../gate/layer-verdicts.ts";
import { readRebase } from "../../git/worktree/rebase-state.ts";
import type { Layer } from "../../model/graph.ts";
import { type PullRequest, pullOf } from "../../model/pull-request.ts";
import { isStamped, layersIn } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { mergedAside } from "../../plan/send/merged.ts";
import { confirm } from "../../session/confirm.ts";
import { fetchStack } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { fateOf } from "../../session/landed/merged-layers.ts";
import { learnFromForge } from "../../session/learn-from-forge.ts";
import { compacted, type Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { plural } from "../../text/plural.ts";
import { sync } from "../receive/sync.ts";
import { closeAndDelete } from "../send/prune.ts";
import { submit } from "../send/submit.ts";
import { type Goal, type GoalOptions, goalOf, logFinished, requireSubmitted } from "./goal.ts";
import { type MergeOptions, Merger } from "./merge-pull.ts";
import { landDirectly } from "./push-to-trunk.ts";

export interface LandOptions extends GoalOptions, Partial<MergeOptions> {
  readonly direct?: boolean;
  readonly yes?: boolean;
}

export async function land(session: Session, options: LandOptions): Promise<Report> {
  if (options.direct) return landDirectly(session, options);
  let earlier = await lookToChange(session);
  const forge = await ForgeSession.open(session);
  let goal = await goalOf(session, earlier, options);
  const branches = goal.stack.map((layer) => layer.reviewBranch);
  await forge.read({ branches, status: true });
  // Landing a teammate's stack has to restack the layers that wait their turn.
  const theirs = goal.stack.filter(
    (layer) => layer.foreign && !layer.locked && layer.patches.every(isStamped),
  );
  for (const { reviewBranch } of theirs) session.learnt.takenOver.add(reviewBranch);
  if ((await learnFromForge(session, forge, earlier.graph, goal.stack)) || theirs.length > 0) {
    earlier = await lookToChange(session);
    goal = await goalOf(session, earlier, options);
  }
  const pulls = new Map(goal.layers.map((layer) => [layer.name, pullOf(layer, forge.pulls, earlier.graph)]));
  const open = goal.layers.filter(
    (layer) => pulls.get(layer.name)?.state !== "merged" && !layer.mergedByAncestry,
  );

  const view = await lookToChange(
    session,
    {},
    { fetched: await fetchStack(session, earlier.graph, branches) },
  );
  for (const layer of layersIn(view.graph, open)) {
    if (!pulls.get(layer.name))
      throw new StackError("refused", `${layer.name} has no pull request.`, [
        "Open one with `git stack submit`, or use `--direct`.",
      ]);
    if (pulls.get(layer.name)?.state === "open") await requireSubmitted(session, view, layer);
  }
  for (const layer of layersIn(view.graph, goal.layers))
    await requireNotMergedAside(session, forge, layer, pulls.get(layer.name));
  await requireApproved(session.repo, view.graph, layersIn(view.graph, open));
  const method = open.length > 0 ? methodFor(forge, options.method) : "merge";
  const plan = open.map(({ name }) => `${forge.nameOf(pulls.get(name) as PullRequest)} ${name}`);
  if (session.dryRun) {
    for (const line of plan) session.note(`Would ${method === "merge" ? "" : `${method}-`}merge ${line}.`);
    return session.report;
  }
  if (open.length > 0) {
    session.say(
      [
        `To land on ${open[0]?.trunk.name} by ${method}, in this order:`,
        ...plan.map((line) => `  ${line}`),
      ].join("\n"),
    );
    await confirm(session, options, `Merge ${plural(open.length, "pull request")}?`);
  }
  await new Lander(session, forge, goal, { ...options, method }).landAll(pulls);
  return compacted(session.report);
}

async function requireNotMergedAside(
  { repo }: Session,
  forge: ForgeSession,
  layer: Layer,
  pull?: PullRequest,
) {
  if (pull?.mergeCommit && (await fateOf(repo, layer, pull)) === "aside")
    throw mergedAside(`${layer.name} (${forge.nameOf(pull)})`, pull.base, layer.trunk.name);
}

function methodFor({ api }: ForgeSession, wanted: MergeMethod | undefined): MergeMethod {
  const { methods } = api.mergeSettings;
  const method = wanted ?? methods[0];
  if (method && methods.includes(method)) return method;
  throw new StackError("usage", `This repository does not allow ${method}.`, [
    `It allows ${methods.join(" and ")}.`,
  ]);
}

class Lander {
  /** Something has been merged that the local branches do not show yet. */
  #isUnsynced = false;
  #hasChanged: boolean;

  constructor(
    private readonly session: Session,
    private readonly forge: ForgeSession,
    private readonly goal: Goal,
    private readonly options: MergeOptions,
  ) {
    this.#hasChanged = goal.resumes;
  }

  async landAll(pulls: ReadonlyMap<string, PullRequest | undefined>): Promise<void> {
    let isDone = true;
    try {
      for (const layer of this.goal.layers) isDone &&= await this.#land(layer, pulls.get(layer.name));
    } catch (error) {
      if (!(error instanceof StackError)) throw error;
      if (error.details.blocked) await this.#finish();
      const landed = compacted(this.session.report).merged;
      const message = landed.length > 0 ? `Landed ${landed.join(", ")}. ${error.message}` : error.message;
      throw new StackError(error.code, message, error.hints, { ...error.details, landed });
    }
    await this.#finish();
    if (isDone) await logFinished(this.session);
  }

  /** False where the forge is left to do it. */
  async #land(planned: Layer, pull: PullRequest | undefined): Promise<boolean> {
    const { session, forge, options } = this;
    for (let isBehind = false; pull && pull.state !== "merged"; isBehind = true) {
      const layer = await this.#readied(planned, pull, isBehind);
      if (!layer) return true;
      await this.#aimAtTrunk(layer, pull);
      // What has landed meanwhile may have changed the policy, or the lines that a verdict was bound to.
      if (this.#hasChanged) await requireApproved(session.repo, (await lookToChange(session)).graph, [layer]);
      const outcome = await new Merger(session, forge, layer, pull, options).land(pull.checks !== undefined);
      if (outcome === "merged") break;
      if (outcome === "handed over") {
        session.note(
          `${forge.nameOf(pull)} is left to ${forge.api.name} to merge. After that, run the same command again.`,
        );
        return false;
      }
      if (isBehind)
        throw new StackError(
          "failed",
          `Trunk keeps moving ahead of ${layer.name}.`,
          ["Run the command again."],
          { blocked: { layer: layer.name } },
        );
    }
    this.#isUnsynced = true;
    this.#hasChanged = true;
    session.report.merged.push(planned.name);
    if (pull) await this.#retire(planned, await forge.byNumber(pull.number));
    return true;
  }

  /** Restacks and pushes the layer if its merge needs that. A merge commit below leaves it as it was reviewed. */
  async #readied(planned: Layer, pull: PullRequest, isBehind: boolean): Promise<Layer | undefined> {
    const { session, forge } = this;
    const look = async () => layersIn((await lookToChange(session)).graph, [planned])[0];
    const canStay =
      this.options.method === "merge" && !planned.isBuilt && !forge.api.isFork && !pull.nativeStack;
    if (isBehind || (this.#isUnsynced && !canStay)) await this.#sync();
    else if (this.#isUnsynced) await fetchStack(session, { trunks: [planned.trunk], layers: [planned] }, []);
    let layer = await look();
    if (layer?.bases.length && this.#isUnsynced) {
      await this.#sync();
      layer = await look();
    }
    const { base, draft } = await forge.byNumber(pull.number);
    if (
      !layer ||
      (layer.remote.state === "pushed" &&
        !layer.needsRestack &&
        base === layer.trunk.name &&
        !draft &&
        !isBehind)
    )
      return layer;
    this.#hasChanged = true;
    await submit(session, { updateOnly: true, refresh: isBehind }, { forge, layers: [layer] });
    return look();
  }

  /** A submit leaves a teammate's pull request aimed at the layer below. */
  #aimAtTrunk({ trunk }: Layer, { number }: PullRequest): Promise<void> {
    return this.forge.settle((pulls) =>
      pulls
        .filter((pull) => pull.number === number && pull.state === "open" && pull.base !== trunk.name)
        .map((pull) => ({ kind: "update", pull, base: trunk.name })),
    );
  }

  /** Pull requests into the merged branch move to trunk before that branch goes. */
  async #retire({ trunk }: Layer, { head, headOid }: PullRequest): Promise<void> {
    const { session, forge } = this;
    if (forge.api.mergeSettings.deletesBranch)
      await closeAndDelete(session, forge, [], [{ branch: head, from: headOid }], trunk.name);
    await forge.read({ branches: this.goal.stack.map((layer) => layer.reviewBranch) });
  }

  async #sync(): Promise<void> {
    await sync(this.session, {}, { forge: this.forge, layers: this.goal.stack, facts: this.goal.facts });
    this.#isUnsynced = false;
    this.#hasChanged = true;
  }

  /** Leaves what has not landed on the new trunk, pushed, with its pull requests up to date. */
  async #finish(): Promise<void> {
    const { session, forge } = this;
    if (this.#isUnsynced) await this.#sync();
    if (!this.#hasChanged || readRebase(session.repo)) return;
    const view = await lookToChange(session);
    const left: Layer[] = [];
    for (const layer of layersIn(view.graph, this.goal.stack).filter((each) => each.patches.length > 0)) {
      const isAsReviewed = await requireSubmitted(session, view, layer).then(
        () => true,
        () => false,
      );
      if (isAsReviewed && layer.bases.every((base) => left.includes(base))) left.push(layer);
      else if (layer.remote.tip)
        session.note(
          `${layer.name} has changes of yours in or under it, so it was not pushed. \`git stack submit\` does that.`,
        );
    }
    if (left.length > 0) await submit(session, { updateOnly: true }, { forge, layers: left });
  }
}
