import { requireRemotes } from "../../git/refs/remotes.ts";
import { runShellAtTerminal } from "../../git/shell.ts";
import { withoutLanded } from "../../landed/merged-layers.ts";
import type { Layer } from "../../model/graph.ts";
import { StackError } from "../../model/stack-error.ts";
import { baseOf } from "../../plan/pull-requests/base-branch.ts";
import type { OwnText } from "../../plan/pull-requests/reconcile.ts";
import { describeLayer } from "../../plan/pull-requests/text.ts";
import { apply } from "../../session/carry-out.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import { chooseLayers } from "./choose-layers.ts";
import { preparePush } from "./prepare-push.ts";
import type { Submission } from "./submit-options.ts";
import { textForLayer } from "./submit-options.ts";
import { LEASE_LOST, sendPushes, untilLeaseHolds } from "./write-remote.ts";

/** For a host that we have no API for: push, then let the user's own command open each new review. */
export async function submitByCommand(
  session: Session,
  command: string,
  { choosing, admitting, pushing, forgeFlags, text }: Submission,
  given?: readonly Layer[],
): Promise<Report> {
  if (forgeFlags.length > 0) {
    throw new StackError("usage", `${forgeFlags.join(" and ")} cannot be passed on to stack.reviewCommand.`, [
      "Leave that out, or put it in the command itself.",
    ]);
  }
  await untilLeaseHolds(async () => {
    const { view, layers, needed } = await chooseLayers(session, choosing, given);
    requireRemotes(session.repo);
    const own = text && (await textForLayer(session, view.graph, text));
    const unlanded = await withoutLanded(session.repo, view.graph, layers);
    const push = await preparePush(session, { view, layers: unlanded, needed }, pushing.refresh);
    if (!push) return undefined;
    await apply(session, push.prepared);
    if (!(await sendPushes(session, push, pushing.verify))) return LEASE_LOST;
    const fresh = [...push.tips.keys()].filter(
      (layer) => !layer.foreign && admitting.creates && (admitting.replaces || !layer.remote.tip),
    );
    return openReviews(session, command, fresh, view.loader.snapshot.preferences.keepTags, own);
  });
  return session.report;
}

async function openReviews(
  session: Session,
  command: string,
  fresh: readonly Layer[],
  keepTags?: boolean,
  text?: OwnText & { layer: string },
) {
  for (const [index, layer] of fresh.entries()) {
    const { title, body } = describeLayer(layer, { keepTags });
    const own = text?.layer === layer.name ? text : undefined;
    const env = {
      GIT_STACK_SOURCE: layer.reviewBranch,
      GIT_STACK_TARGET: baseOf(layer),
      GIT_STACK_TITLE: own?.title ?? title,
      GIT_STACK_BODY: own?.body ?? body,
    };
    const status = session.dryRun
      ? 0
      : await runShellAtTerminal(session.repo.git.with(env), command, [], ["ignore", 2, 2]);
    if (status !== 0) {
      const left = fresh
        .slice(index)
        .map((each) => each.name)
        .join(", ");
      throw new StackError(
        "failed",
        `stack.reviewCommand exited with status ${status}. These are pushed but have no review yet: ${left}.`,
        [`Mend it, then run \`git stack submit ${shellQuote(layer.name)} --upstack --new\`.`],
      );
    }
    session.note(
      `${session.dryRun ? "Would run" : "Ran"} stack.reviewCommand for ${layer.reviewBranch} → ${baseOf(layer)}.`,
    );
  }
}
