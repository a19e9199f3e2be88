import { requireApproved } from "../../gate/layer-verdicts.ts";
import { proverOf } from "../../git/proof/prover.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import type { Repository } from "../../git/repository.ts";
import { short } from "../../model/commits/ids.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { MergeMethod } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { layersIn } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { requireStrategy } from "../../plan/land/strategy.ts";
import { LANDING_LABEL, type LandingOrder, orderEdits } from "../../plan/pull-requests/landing-order.ts";
import { spanOfCommits } from "../../rewrite/layer-change.ts";
import { obtainCommit } from "../../session/fetch.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { sincePushed } from "../look/show.ts";
import { closeAndDelete } from "../send/prune.ts";
import { contentOf } from "../send/verifications.ts";
import type { Turn } from "./goal.ts";
import { Merger } from "./merge-pull.ts";
import type { SignsOfChecks } from "./signs-of-checks.ts";

/** An order is a label, which a job heeds only for the repository's own branches. */
export function takesOrders(forge: ForgeSession): boolean {
  return !forge.api.isFork && !forge.lacks("labels");
}

/** Marks the layers that wait above one that the forge will merge, for `ci restack` to carry on. */
export async function leaveOrders(
  session: Session,
  forge: ForgeSession,
  turns: readonly Turn[],
  wanted: MergeMethod | undefined,
): Promise<void> {
  if (!takesOrders(forge)) return;
  const orders = new Map<number, LandingOrder>();
  const view = await lookToChange(session);
  for (const { layer, pull } of turns) {
    const [now] = layersIn(view.graph, [layer]);
    const change = now && (await sincePushed(session, view, now))?.pushed;
    const rules = forge.rulesOf(layer.trunk.name) ?? (await forge.withStatus(pull.number)).status.rules;
    const { method } = requireStrategy(rules, wanted);
    orders.set(pull.number, { method, content: await contentOf(session.repo, layer), change });
  }
  await forge.patiently(async () => forge.api.ensureLabel?.(LANDING_LABEL));
  await forge.read({ numbers: [...orders.keys()], withLabels: true });
  await forge.settle((pulls) =>
    pulls.flatMap((pull) => {
      const order = orders.get(pull.number);
      return order && pull.state === "open" ? orderEdits(pull, order) : [];
    }),
  );
  const names = turns.map(({ pull }) => forge.nameOf(pull)).join(", ");
  session.note(
    `Labelled ${names} ${LANDING_LABEL}. A job that runs \`git stack ci restack\` lands each in its turn.`,
  );
}

/** Does for a bottom layer what `land --auto` would. Whatever is in the way is noted, and left for a later job. */
export async function followOrder(
  session: Session,
  forge: ForgeSession,
  graph: Graph,
  { layer, pull }: Turn,
  order: LandingOrder,
  signs: SignsOfChecks,
): Promise<Awaited<ReturnType<Merger["land"]>> | undefined> {
  const name = forge.nameOf(pull);
  const skip = (why: string) => void session.note(`${name} was not armed. ${why}`);
  const doubt = await doubtAbout(session.repo, layer, order);
  if (doubt) return skip(`${doubt}. \`git stack land --all --auto\` labels it anew.`);
  if (session.dryRun) return void session.note(`Would arm ${name}.`);
  try {
    await requireApproved(session.repo, graph, [layer]);
    const outcome = await new Merger(
      session,
      forge,
      layer,
      pull.number,
      { method: order.method, auto: true },
      signs,
    ).land();
    if (outcome === "handed over") session.note(`${name} is left to ${forge.api.name} to merge.`);
    if (outcome === "merged") await retire(session, forge, layer, await forge.byNumber(pull.number));
    return outcome;
  } catch (error) {
    if (!(error instanceof StackError) || ["forge", "network"].includes(error.code)) throw error;
    return skip(error.message);
  }
}

/** Why the layer is not known to be what the order was given for. */
async function doubtAbout(repo: Repository, layer: Layer, { content, change }: LandingOrder) {
  const changed = "Its content has changed since it was labelled";
  if (content !== (await contentOf(repo, layer))) return changed;
  if (!change) return undefined;
  for (const oid of [change.to, change.from])
    if (!(await obtainCommit(repo, requireRemotes(repo).upstream, oid)))
      return `The remote no longer has ${short(oid)}, the version that was labelled`;
  const now = await spanOfCommits(
    repo,
    layer.patches.map(({ commit }) => commit),
  );
  return now && (await proverOf(repo).isSame(change, now)) ? undefined : changed;
}

async function retire(session: Session, forge: ForgeSession, { name, trunk }: Layer, pull: PullRequest) {
  session.report.merged.push(name);
  if (forge.api.mergeSettings.deletesBranch)
    await closeAndDelete(session, forge, [], [{ branch: pull.head, from: pull.headOid }], trunk.name);
}
