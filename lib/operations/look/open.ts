import { openInBrowser } from "../../git/browser.ts";
import { pullOf } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { selected } from "../../session/editing.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";

export async function open(session: Session, { selector, print }: { selector?: string; print?: boolean }) {
  const { graph } = await look(session);
  const { layers } = await selected(session, graph, selector, "layer");
  const forge = await ForgeSession.open(session);
  await forge.read({ branches: layers.map((layer) => layer.reviewBranch) });
  const pulls = layers.map((layer) => {
    const pull = pullOf(layer, forge.pulls, graph);
    if (pull) return { layer: layer.name, number: pull.number, url: pull.url };
    throw new StackError("failed", `${layer.name} has no pull request.`, [
      "Open one with `git stack submit`.",
    ]);
  });
  if (session.prompts && !print) for (const { url } of pulls) openInBrowser(session.repo.git.env, url);
  return { version: 1, pulls };
}
