import type { Layer } from "../../model/graph.ts";
import type { Strategy } from "../../model/merge-rules.ts";
import { StackError } from "../../model/stack-error.ts";
import { type Blocker, describeBlocker, inBrackets } from "../../plan/land/blocker.ts";
import { checksThatCount, namesOf } from "../../plan/land/checks.ts";
import { atItsTurn, type Decision, mayMerge, type PullWithStatus } from "../../plan/land/may-merge.ts";
import { findStrategy } from "../../plan/land/strategy.ts";
import { LANDING_LABEL } from "../../plan/pull-requests/landing-order.ts";
import { isWaiting } from "../../plan/pull-requests/reconcile.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { fitByGit } from "./fit.ts";
import type { Turn } from "./goal.ts";
import { staysAsPushed } from "./lander.ts";
import { blockedError, type MergeOptions, Merger } from "./merge-pull.ts";
import type { SignsOfChecks } from "./signs-of-checks.ts";
import { takesOrders } from "./unattended.ts";

export interface Foreseen extends Turn {
  readonly decision: Decision;
  /** What the user should know of it beside the decision. */
  readonly remark?: string;
}

/** What `land` would do with each of these, up to the first that it would not merge itself. */
export async function foresee(
  session: Session,
  forge: ForgeSession,
  turns: readonly Turn[],
  options: MergeOptions,
  signs: SignsOfChecks,
): Promise<Foreseen[]> {
  const foreseen: Foreseen[] = [];
  for (const [index, { layer, pull }] of turns.entries()) {
    const isPushed = layer.remote.state === "pushed" && !layer.needsRestack;
    const isNext = index === 0 && isPushed && pull.base === layer.trunk.name && !isWaiting(pull);
    const now = isNext
      ? await new Merger(session, forge, layer, pull.number, options, signs).forecast()
      : undefined;
    if (now && now.decision.step !== "restack") foreseen.push({ layer, ...now });
    else {
      const read =
        now?.pull ?? (pull.status ? (pull as PullWithStatus) : await forge.withStatus(pull.number));
      const stays = !now && isPushed && (index === 0 || staysAsPushed(layer, pull, forge, options, signs));
      const later = inItsTurn(forge, layer, read, options, signs, !stays);
      foreseen.push({
        layer,
        pull,
        ...later,
        remark: now ? "restacked first, as it is behind" : later.remark,
      });
    }
    const { step } = (foreseen.at(-1) as Foreseen).decision;
    if (step === "stop" || step === "leave" || (step === "arm" && !options.wait)) break;
  }
  return foreseen;
}

/** By trunk's rules, which it does not face yet. */
function inItsTurn(
  forge: ForgeSession,
  { trunk }: Layer,
  pull: PullWithStatus,
  options: MergeOptions,
  signs: SignsOfChecks,
  getsNewHead: boolean,
): Pick<Foreseen, "decision" | "remark"> {
  const then = atItsTurn(pull, trunk.name, forge.rulesOf(trunk.name) ?? pull.status.rules);
  const circumstances = {
    head: pull.headOid,
    trunk: trunk.name,
    expectsChecks: signs.haveBeenSeen,
    mayRunAgain: pull.base !== trunk.name,
    getsNewHead,
  };
  const decision = mayMerge(then, circumstances, options);
  const failing = checksThatCount(then.status, options).filter(({ state }) => state === "failing");
  const isDoubtful = failing.length > 0 && decision.step !== "stop";
  return {
    decision,
    remark: isDoubtful ? `its checks fail as it is now${inBrackets(namesOf(failing))}` : undefined,
  };
}

/** What is in the way of a plain `land` of this layer, from what has been read and with no waiting. */
export async function blockerNow(
  { repo }: Session,
  forge: ForgeSession,
  { trunk, remote }: Layer,
  pull: PullWithStatus,
  options: MergeOptions,
  signs: SignsOfChecks,
): Promise<Blocker | undefined> {
  const isNext = pull.base === trunk.name && !isWaiting(pull);
  const then = isNext ? pull : atItsTurn(pull, trunk.name, forge.rulesOf(trunk.name) ?? pull.status.rules);
  const strategy = findStrategy(then.status.rules, options.method);
  const circumstances = {
    ...(isNext && (await fitByGit(repo, pull, trunk.oid, strategy))),
    head: remote.tip,
    trunk: trunk.name,
    strategy,
    expectsChecks: signs.haveBeenSeen,
  };
  const { step, blocker } = mayMerge(then, circumstances, options);
  if (step !== "restack") return blocker;
  const restacked = atItsTurn(then, trunk.name, then.status.rules);
  return mayMerge(restacked, { ...circumstances, isBehind: false, getsNewHead: true }, options).blocker;
}

/** A line for each turn, for the question. */
export function describeTurns(
  forge: ForgeSession,
  turns: readonly Turn[],
  foreseen: readonly Foreseen[],
): string[] {
  const isHandedOver = ["arm", "leave"].includes(foreseen.at(-1)?.decision.step ?? "");
  return turns.map(({ layer, pull }, index) => {
    const { decision, remark } = foreseen[index] ?? {};
    const why = decision?.blocker && describeBlocker(decision.blocker);
    const words = {
      merge: undefined,
      restack: undefined,
      arm: `left to ${forge.api.name} to merge`,
      leave: `${forge.api.name} is set to merge it`,
      wait: `waits: ${why}`,
      stop: `stops here: ${why}`,
    };
    const rest =
      isHandedOver && takesOrders(forge) ? `labelled ${LANDING_LABEL}` : foreseen[0] && "not reached";
    const said = [decision ? words[decision.step] : rest, remark].filter(Boolean).join("; ");
    return `  ${forge.nameOf(pull)} ${layer.name}  ${said}`.trimEnd();
  });
}

/** For a dry run that meets no stop. */
export function noteTurns(
  session: Session,
  forge: ForgeSession,
  turns: readonly Turn[],
  foreseen: readonly Foreseen[],
  { method }: Strategy,
): void {
  for (const { layer, pull, decision, remark } of foreseen) {
    const name = `${forge.nameOf(pull)} ${layer.name}`;
    const verb = method === "squash" || method === "rebase" ? `${method}-merge` : "merge";
    const how = method === "fast-forward" || method === "semi-linear" ? ` by ${method}` : "";
    const isLeft = decision.step === "arm" || decision.step === "leave";
    const what = isLeft ? `leave ${name} to ${forge.api.name} to ${verb}${how}` : `${verb} ${name}${how}`;
    const remarks = [decision.blocker && `after a wait: ${describeBlocker(decision.blocker)}`, remark].filter(
      Boolean,
    );
    session.note(`Would ${[what, ...remarks].join("; ")}.`);
  }
  const rest = turns.slice(foreseen.length).map(({ pull }) => forge.nameOf(pull));
  if (rest.length > 0 && takesOrders(forge)) session.note(`Would label ${rest.join(", ")} ${LANDING_LABEL}.`);
}

/** The error that the landing would end in, if it would. */
export function foreseenStop(forge: ForgeSession, foreseen: readonly Foreseen[]): StackError | undefined {
  const last = foreseen.at(-1);
  if (last?.decision.step !== "stop") return undefined;
  const { code, message, hints, details } = blockedError(forge, last.layer, last.pull, last.decision.blocker);
  const landed = foreseen.slice(0, -1).map(({ layer }) => layer.name);
  const start = landed.length > 0 ? `Would land ${landed.join(", ")}. ` : "";
  return new StackError(code, start + message, hints.slice(0, -1), { ...details, landed });
}
