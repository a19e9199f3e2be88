import { findLandings } from "../../landed/search.ts";
import { isAdrift } from "../../model/detached.ts";
import { isMerged, proofsIn } from "../../model/landing.ts";
import { currentLayer, movedBy } from "../../model/queries.ts";
import { compile } from "../../plan/compile.ts";
import { requireSettled } from "../../plan/doubts.ts";
import { leaving } from "../../plan/hold-back.ts";
import { newRun } from "../../rewrite/tags.ts";
import { carryOut } from "../../session/carry-out.ts";
import { layOutRestack, noteGone, noteTheirs } from "../../session/lay-out-restack.ts";
import { compacted, type Report } from "../../session/report.ts";
import { resolveScope, type ScopeOptions } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { focusOf, type LookOptions, lookToChange } from "../../session/view.ts";
import { carryIn } from "./carry-in.ts";

export interface RestackOptions extends ScopeOptions, LookOptions {
  /** Also move the stack onto trunk's tip. */
  readonly trunk?: boolean;
  /** Leave a layer that conflicts as it is, with those above it. */
  readonly keepGoing?: boolean;
}

export async function restack(session: Session, options: RestackOptions): Promise<Report> {
  const view = await lookToChange(session, options, { ...focusOf(options), walksTrunk: options.trunk });
  const { graph } = view;
  const current = currentLayer(graph);
  if (current && isAdrift(graph) && options.selector === undefined && !options.all) {
    session.run ??= newRun();
    await carryIn(session, view, current);
    if (session.dryRun) return session.report;
    await restack(session, { ...options, selector: current.name });
    return compacted(session.report);
  }
  const scope = await resolveScope(session, graph, options);
  const layers = options.downstack || options.upstack || options.trunk ? scope : movedBy(graph, scope);
  requireSettled(graph, layers, options.trunk ? "restack --trunk" : "restack");
  const landings = options.trunk
    ? await findLandings(session.repo, graph, layers, {
        thorough: true,
        asTheyAre: true,
        walks: view.loader.walkTrunks(layers),
        files: view.loader.files,
      })
    : undefined;
  const layout = await layOutRestack(session, view, layers, { landings });
  for (const layer of layers.filter(
    (each) => landings && each.kind === "branch" && isMerged(each, landings),
  )) {
    layout.branches.delete(layer.localBranch);
    session.note(`${layer.name} has landed, and was left as it is. \`git stack sync --all\` deletes it.`);
  }
  if (landings) noteGone(session, layers, landings);
  noteTheirs(session, layers);
  const plan = {
    ...compile(layout, view.loader.snapshot),
    landed: proofsIn(landings ?? new Map()),
    isOntoTrunk: options.trunk,
  };
  await carryOut(session, view, plan, leaving(graph, options));
  return session.report;
}
