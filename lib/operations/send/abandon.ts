import { unstamped } from "../../model/commits/stamp.ts";
import { planStamps } from "../../plan/send/stamps.ts";
import { apply } from "../../session/carry-out.ts";
import { confirm } from "../../session/confirm.ts";
import { prepare } from "../../session/prepare.ts";
import type { Report } from "../../session/report.ts";
import { resolveScope, resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";
import { prepareWithdrawal } from "./withdraw.ts";

/** Takes layers out of review. The commits stay, without our trailers. */
export async function abandon(
  session: Session,
  { selector, yes }: { selector?: string; yes?: boolean },
): Promise<Report> {
  const earlier = (await lookToChange(session)).graph;
  const chosen =
    selector === undefined
      ? await resolveScope(session, earlier, {})
      : (await resolveSelector(session, earlier, selector)).layers;
  const withdrawal = await prepareWithdrawal(session, earlier, chosen);
  const { view, layers } = withdrawal;
  if (layers.length > 1 && session.prompts)
    await confirm(session, { yes }, `Take ${layers.map(({ name }) => name).join(", ")} out of review?`);
  const plan = planStamps(view.graph, view.loader.snapshot, layers, (slot) => {
    slot.message = unstamped(slot.commit.message);
  });
  const prepared = await prepare(session, view, plan);
  // The remote goes first: the trailers are what would find it again after a crash.
  await withdrawal.carryOut();
  await apply(session, prepared);
  return session.report;
}
