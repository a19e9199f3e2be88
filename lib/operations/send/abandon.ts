import { findRemotes } from "../../git/refs/remotes.ts";
import { fetchBranches } from "../../git/refs/transport.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import { unstamped } from "../../model/commits/stamp.ts";
import { pullOf } from "../../model/pull-request.ts";
import { layersIn, stackOf } from "../../model/queries.ts";
import { wouldErase } from "../../plan/send/pushes.ts";
import { planStamps } from "../../plan/send/stamps.ts";
import { auditRemoteUpdates } from "../../session/audit-pushes.ts";
import { apply } from "../../session/carry-out.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { prepare } from "../../session/prepare.ts";
import type { Report } from "../../session/report.ts";
import { resolveScope, resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { closeAndDelete } from "./prune.ts";

/** Takes layers out of review. The commits stay, without our trailers. */
export async function abandon(session: Session, { selector }: { selector?: string }): Promise<Report> {
  const { repo } = session;
  const earlier = (await lookToChange(session)).graph;
  const chosen =
    selector === undefined
      ? await resolveScope(session, earlier, {})
      : (await resolveSelector(session, earlier, selector)).layers;
  const remote = findRemotes(repo)?.push;
  const forge = await ForgeSession.openIfAny(session);
  await forge?.read({ branches: stackOf(earlier, chosen).map((layer) => layer.reviewBranch) });
  if (remote && !session.dryRun)
    await fetchBranches(
      repo,
      remote,
      chosen.map((layer) => layer.reviewBranch),
    );

  const view = await lookToChange(session);
  const { graph } = view;
  const layers = layersIn(graph, chosen).filter((layer) => {
    const isOthers = layer.foreign || pullOf(layer, forge?.pulls ?? [], graph)?.mine === false;
    if (isOthers) session.note(`${layer.name} is someone else's, so it was left alone.`);
    return !isOthers;
  });
  const pushed = layers.filter(({ remote }) => remote.tip && remote.state !== "unrelated");
  const endangered = pushed.find((layer) => layer.remote.incoming.length > 0);
  if (endangered) throw wouldErase(endangered);

  const plan = planStamps(graph, view.loader.snapshot, layers, (slot) => {
    slot.message = unstamped(slot.commit.message);
  });
  const prepared = await prepare(session, view, plan);
  const pulls = layers.flatMap((layer) => pullOf(layer, forge?.pulls ?? [], graph) ?? []);
  const branches = pushed.map((layer) => ({
    branch: layer.reviewBranch,
    from: layer.remote.tip as CommitId,
    layer,
  }));
  await auditRemoteUpdates(session, view, branches);
  // The remote goes first: the trailers are what would find it again after a crash.
  if (remote)
    await closeAndDelete(session, forge, pulls, branches, (layers[0]?.trunk ?? graph.trunks[0]).name);
  await apply(session, prepared);
  return session.report;
}
