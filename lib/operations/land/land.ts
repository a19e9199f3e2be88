import { requireFeature } from "../../forge/forge.ts";
import { requireApproved } from "../../gate/layer-verdicts.ts";
import { fateOf } from "../../landed/merged-layers.ts";
import type { Layer } from "../../model/graph.ts";
import { type MergeMethod, type PullRequest, pullOf } from "../../model/pull-request.ts";
import { isStamped, layersIn, upstack } from "../../model/queries.ts";
import { pullNumberIn } from "../../model/selectors.ts";
import { StackError } from "../../model/stack-error.ts";
import { listedElsewhere } from "../../plan/pull-requests/stack-list.ts";
import { mergedAside } from "../../plan/send/merged.ts";
import { newRun } from "../../rewrite/journal.ts";
import { confirm } from "../../session/confirm.ts";
import { fetchStack } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { learnFromForge } from "../../session/learn-from-forge.ts";
import { compacted, type Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { plural } from "../../text/plural.ts";
import { requireNothingCarried } from "./carried.ts";
import type { Turn } from "./forecast.ts";
import { firstStop, wouldStop } from "./forecast.ts";
import { type GoalOptions, goalOf, requireSubmitted } from "./goal.ts";
import { Lander } from "./lander.ts";
import type { MergeOptions } from "./merge-pull.ts";
import { landDirectly } from "./push-to-trunk.ts";
import { SignsOfChecks } from "./signs-of-checks.ts";

export interface LandOptions extends GoalOptions, Partial<MergeOptions> {
  readonly direct?: boolean;
  readonly yes?: boolean;
}

export async function land(session: Session, options: LandOptions): Promise<Report> {
  session.run = newRun();
  if (options.direct) return landDirectly(session, options);
  let earlier = await lookToChange(session);
  const forge = await ForgeSession.open(session);
  if (options.auto) requireFeature(forge.api, "auto-merge", "Use `--wait` instead.");
  let goal = await goalOf(session, earlier, options);
  const branches = goal.stack.map((layer) => layer.reviewBranch);
  await forge.read({ branches, status: true });
  // Those that have landed show whether pull requests into trunk get checks.
  const landed = listedElsewhere(earlier.graph, goal.stack, forge.pulls).filter(({ merged }) => merged);
  await forge.read({ numbers: landed.slice(-1).map(({ number }) => number), status: true });
  const signs = new SignsOfChecks(session, forge);
  // Landing a teammate's stack has to restack the layers that wait their turn.
  const isTheirs = (layer: Layer) => layer.foreign && !layer.locked && layer.patches.every(isStamped);
  const theirs = upstack(earlier.graph, goal.layers.filter(isTheirs)).filter(isTheirs);
  for (const { reviewBranch } of theirs) session.learnt.takenOver.add(reviewBranch);
  if ((await learnFromForge(session, forge, earlier.graph, goal.stack)) || theirs.length > 0) {
    earlier = await lookToChange(session);
    goal = await goalOf(session, earlier, options);
  }
  const pulls = new Map(goal.layers.map((layer) => [layer.name, pullOf(layer, forge.pulls, earlier.graph)]));
  if (!goal.resumes) requireNamedPull(forge, options.selector, [...pulls.values()]);
  const open = goal.layers.filter(
    (layer) => pulls.get(layer.name)?.state !== "merged" && !layer.mergedByAncestry,
  );

  const view = await lookToChange(
    session,
    {},
    { fetched: await fetchStack(session, earlier.graph, branches) },
  );
  const toMerge = layersIn(view.graph, open);
  for (const layer of toMerge) {
    if (!pulls.get(layer.name))
      throw new StackError("refused", `${layer.name} has no pull request.`, [
        "Open one with `git stack submit`, or use `--direct`.",
      ]);
    if (pulls.get(layer.name)?.state === "open") await requireSubmitted(session, view, layer);
  }
  for (const layer of layersIn(view.graph, goal.layers))
    await requireNotMergedAside(session, forge, layer, pulls.get(layer.name));
  await requireNothingCarried(session, view, toMerge);
  await requireApproved(session.repo, view.graph, toMerge);
  const method = open.length > 0 ? methodFor(forge, options.method) : "merge";
  const merging = { ...options, method };
  const turns = toMerge.map((layer) => ({
    layer,
    pull: pulls.get(layer.name) as PullRequest,
  }));
  const isAsked = session.dryRun || !options.yes;
  const stop = isAsked ? await firstStop(session, forge, turns, merging, signs) : undefined;
  const nameOf = ({ layer, pull }: Turn) => `${forge.nameOf(pull)} ${layer.name}`;
  if (session.dryRun) {
    const before = turns.slice(0, stop?.index);
    if (stop) throw wouldStop(forge, before, stop);
    for (const turn of before)
      session.note(`Would ${method === "merge" ? "" : `${method}-`}merge ${nameOf(turn)}.`);
    return session.report;
  }
  if (open.length > 0) {
    const lines = turns.map(
      (turn, index) =>
        `  ${nameOf(turn)}${index === stop?.index ? `  stops here: ${stop.blocker.reason}` : ""}`,
    );
    session.say([`To land on ${open[0]?.trunk.name} by ${method}, in this order:`, ...lines].join("\n"));
    await confirm(session, options, `Merge ${plural(open.length, "pull request")}?`);
  }
  await new Lander(session, forge, goal, merging, signs).landAll(pulls);
  return compacted(session.report);
}

/** A branch may have had several pull requests, and a number means one of them. */
function requireNamedPull(
  forge: ForgeSession,
  selector: string | undefined,
  pulls: readonly (PullRequest | undefined)[],
): void {
  const number = pullNumberIn(selector ?? "");
  const other = pulls.at(-1);
  if (number === undefined || !other || pulls.some((pull) => pull?.number === number)) return;
  throw new StackError(
    "usage",
    `${selector} is not the pull request of ${other.head} now. That is ${forge.nameOf(other)}.`,
    [`To land that one, run \`git stack land '#${other.number}'\`.`],
  );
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
