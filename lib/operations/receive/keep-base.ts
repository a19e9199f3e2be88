import { groupBy } from "../../collections/group-by.ts";
import { mergeCommits } from "../../git/objects/merge-tree.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import type { Landings } from "../../model/landing.ts";
import { pullOf } from "../../model/pull-request.ts";
import { rootOf } from "../../model/queries.ts";
import { findStrategy } from "../../plan/land/strategy.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import { withoutForge } from "../../session/learn-from-forge.ts";
import type { Session } from "../../session/session.ts";
import { configuredMethod } from "../land/method.ts";

/** The layers of the stacks that have no need to move onto trunk. A restack can cost approvals, and runs the checks again. */
export async function needingNoRestack(
  session: Session,
  forge: ForgeSession | undefined,
  graph: Graph,
  layers: readonly Layer[],
  landings: Landings,
): Promise<Layer[]> {
  const { repo } = session;
  const behind = [...groupBy(layers, rootOf)].filter(
    ([{ base, trunk }, stack]) =>
      base !== trunk.oid &&
      !trunk.purged.has(base) &&
      stack.some(({ patches }) => patches.length > 0) &&
      !stack.some(({ patches }) => patches.some((patch) => landings.has(patch))),
  );
  const lowest = (stack: readonly Layer[]) => stack.filter(({ bases }) => bases.length !== 1);
  const branches = behind.flatMap(([, stack]) => lowest(stack).map(({ reviewBranch }) => reviewBranch));
  await forge?.read({ branches, status: true }).catch(withoutForge(session));
  const isDemanded = (layer: Layer) => {
    const { state, status } = pullOf(layer, forge?.pulls ?? [], graph) ?? {};
    if (state !== "open" || !status || status.rules.usesQueue) return false;
    return (
      status.fit === "behind" ||
      status.rules.needsUpToDate ||
      findStrategy(status.rules, configuredMethod(repo))?.needsUpToDate
    );
  };

  const staying: Layer[] = [];
  for (const [{ name, trunk }, stack] of behind.filter(([, each]) => !lowest(each).some(isDemanded))) {
    const merges = await Promise.all(stack.map(({ tip }) => mergeCommits(repo, trunk.oid, tip)));
    if (merges.some(({ conflicts }) => conflicts)) continue;
    staying.push(...stack);
    session.note(
      `${name} keeps its base, having no need to move. \`git stack restack --trunk\` puts it on the new ${trunk.name}.`,
    );
  }
  return staying;
}
