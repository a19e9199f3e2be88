import { findSite } from "../../forge/site.ts";
import { openInBrowser } from "../../git/browser.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import type { Layer } from "../../model/graph.ts";
import { apply } from "../../session/carry-out.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { admitLayers } from "./admit-layers.ts";
import { chooseLayers } from "./choose-layers.ts";
import { rebuildFollowers } from "./combined-branch.ts";
import { preparePush } from "./prepare-push.ts";
import type { Texts } from "./pull-texts.ts";
import { chooseTexts } from "./pull-texts.ts";
import { readPulls } from "./read-pulls.ts";
import { retargetAndPush } from "./retarget-and-push.ts";
import { commentOnChanges } from "./revisions.ts";
import { submitByCommand } from "./submit-by-command.ts";
import type { SubmitOptions } from "./submit-options.ts";
import { resolveSubmission } from "./submit-options.ts";
import { writePulls } from "./write-pulls.ts";
import { LEASE_LOST, sendPushes, untilLeaseHolds } from "./write-remote.ts";

/** For commands that submit as a step of their own, and have chosen the layers already. */
export interface Given {
  readonly forge?: ForgeSession;
  readonly layers?: readonly Layer[];
}

export async function submit(session: Session, options: SubmitOptions, given: Given = {}): Promise<Report> {
  const { repo } = session;
  const submission = resolveSubmission(options, repo.config);
  const { choosing, admitting, pushing, commenting, command } = submission;
  if (command && !(await findSite(repo))) return submitByCommand(session, command, submission, given.layers);

  let { forge } = given;
  let texts: Texts | undefined;
  const sent = await untilLeaseHolds(async () => {
    // Look.
    let chosen = await chooseLayers(session, choosing, given.layers);
    requireRemotes(repo);
    forge ??= await ForgeSession.open(session);
    if (await readPulls(session, forge, chosen, submission))
      chosen = await chooseLayers(session, choosing, given.layers);
    const { loader } = chosen.view;

    // Decide.
    const admitted = await admitLayers(session, forge, chosen, admitting);
    texts ??= await chooseTexts(session, forge, admitted, submission);
    const before = forge.pulls;

    // Audit: the new commits and every push are worked out and checked while nothing has changed.
    const push = await preparePush(session, { ...admitted, needed: chosen.needed }, pushing.refresh);
    if (!push) return undefined;

    // Write: here, then the bases that the push would endanger, the branches, and the pull requests.
    await apply(session, push.prepared);
    await loader.load(push.pushes.flatMap(({ from }) => from ?? []));
    const send = () => sendPushes(session, push, pushing.verify);
    if (!(await retargetAndPush(session, forge, { ...push, snapshot: loader.snapshot }, send)))
      return LEASE_LOST;
    await commentOnChanges(session, forge, loader, push, commenting);
    await writePulls(session, forge, admitted, push, submission, { ...texts, before });

    // Report.
    forge.sortReport(push.graph);
    if (submission.opensBrowser && !session.dryRun)
      for (const { url } of session.report.pulls) openInBrowser(repo.git.env, url ?? "");
    return admitted;
  });

  const followers = sent && !session.dryRun ? await rebuildFollowers(session, sent) : [];
  if (followers.length > 0)
    await submit(session, { updateOnly: true, verify: pushing.verify }, { forge, layers: followers });
  return session.report;
}
