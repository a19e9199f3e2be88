import type { Graph, Layer } from "../model/graph.ts";
import { pullOf } from "../model/pull-request.ts";
import { isStamped } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";
import type { ForgeSession } from "./forge-session.ts";
import type { Session } from "./session.ts";

/**
 * Takes from the forge what no ref shows: which unstamped branches are protected, and which trunk each pull request
 * is for. True if another look may now find something else.
 */
export async function learnFromForge(
  { learnt }: Session,
  forge: ForgeSession,
  graph: Graph,
  layers: readonly Layer[],
): Promise<boolean> {
  let isNews = false;
  for (const layer of graph.trunks.length > 1 ? layers : []) {
    const base = pullOf(layer, forge.pulls, graph)?.base;
    if (!base || !graph.trunks.some(({ name }) => name === base)) continue;
    isNews ||= base !== layer.trunk.name && base !== learnt.pullBases.get(layer.reviewBranch);
    learnt.pullBases.set(layer.reviewBranch, base);
  }

  const names = forge.api.isFork ? [] : layers.filter(mayBeProtected).map((layer) => layer.reviewBranch);
  const found = names.length > 0 ? await forge.patiently(() => forge.api.protectedAmong(names)) : [];
  for (const name of found) learnt.protectedBranches.add(name);
  return isNews || found.length > 0;
}

export function mayBeProtected({ remote, patches }: Layer): boolean {
  return remote.tip !== undefined && patches.length > 0 && !patches.some(isStamped);
}

/** The forge only adds evidence, so a command that does not need it goes on without. */
export function withoutForge(session: Session): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof StackError) || !["forge", "network"].includes(error.code)) throw error;
    session.note(`Judged by commits alone, without the forge: ${error.message}`);
  };
}
