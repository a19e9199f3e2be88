import { findRemotes } from "../git/refs/remotes.ts";
import { fetchAsConfigured } from "../git/refs/transport.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { pullOf } from "../model/pull-request.ts";
import { StackError } from "../model/stack-error.ts";
import type { ForgeSession } from "./forge-session.ts";
import type { Session } from "./session.ts";

/**
 * Takes from the forge what no ref shows: who the user is there, how unstamped branches are used, and which trunk each
 * pull request is for. True if another look may now find something else.
 */
export async function learnFromForge(
  session: Session,
  forge: ForgeSession,
  graph: Graph,
  layers: readonly Layer[],
): Promise<boolean> {
  const { learnt } = session;
  let isNews = false;
  for (const layer of graph.trunks.length > 1 ? layers : []) {
    const base = pullOf(layer, forge.pulls, graph)?.base;
    if (!base || !graph.trunks.some(({ name }) => name === base)) continue;
    isNews ||= base !== layer.trunk.name && base !== learnt.pullBases.get(layer.reviewBranch);
    learnt.pullBases.set(layer.reviewBranch, base);
  }
  if (learnt.addresses.size === 0 && layers.some(({ foreign }) => foreign)) {
    for (const address of await forge.patiently(() => forge.api.addresses())) learnt.addresses.add(address);
    isNews ||= learnt.addresses.size > 0;
  }
  return (!forge.api.isFork && (await learnUse(session, forge, layers))) || isNews;
}

async function learnUse(
  { learnt }: Session,
  forge: ForgeSession,
  layers: readonly Layer[],
): Promise<boolean> {
  const plain = layers.filter(isPlainlyPushed);
  const tips = new Map([
    ...plain.map(({ reviewBranch, remote }) => [reviewBranch, remote.tip] as const),
    ...layers.flatMap(({ trunk }) => (trunk.isByUse ? [[trunk.name, trunk.oid] as const] : [])),
  ]);
  const branches = [...tips.keys()].filter((name) => !learnt.ownPulls.has(name));
  if (branches.length === 0) return false;
  const into = plain.flatMap(({ foreign, reviewBranch }) => (foreign ? [] : reviewBranch));
  const pulls = await forge.patiently(() => forge.api.read({ branches, into }));
  for (const name of branches) {
    const own = pulls.filter(({ head, fromElsewhere }) => head === name && !fromElsewhere);
    // A branch that has gone on since it was last merged is long-lived.
    const isOver = own.some(({ state, headOid }) => state === "merged" && headOid === tips.get(name));
    learnt.ownPulls.set(
      name,
      own.some(({ state }) => state === "open") ? "open" : isOver ? "merged" : "none",
    );
    // Its own base may be a shared branch that no trailer names.
    for (const { base, state } of own)
      if (state === "open" && !pulls.some(({ head }) => head === base)) learnt.targets.add(base);
    const other = pulls.find(({ base, state, mine }) => base === name && state === "open" && !mine);
    if (other) learnt.builders.set(name, `${forge.nameOf(other)}, by ${other.author},`);
  }
  const names = plain.map(({ reviewBranch }) => reviewBranch);
  for (const name of names.length > 0 ? await forge.patiently(() => forge.api.protectedAmong(names)) : [])
    learnt.protectedBranches.add(name);
  return true;
}

/** It is on the remote with no trailer, so others may use it too. */
export function isPlainlyPushed({ patches, ruling }: Layer): boolean {
  return Boolean(ruling.isPlain) && patches.length > 0;
}

/** Before a branch that plain Git pushed is first rewritten, this fetches those that may build on it. True if it did. */
export async function fetchPossibleBuilders(session: Session, layers: readonly Layer[]): Promise<boolean> {
  const remote = findRemotes(session.repo)?.upstream;
  if (!remote || session.dryRun || session.hasFetchedAll) return false;
  if (!layers.some((layer) => !layer.foreign && isPlainlyPushed(layer))) return false;
  session.progress(`Fetching from ${remote}`);
  await fetchAsConfigured(session.repo, remote);
  session.hasFetchedAll = true;
  return true;
}

/** The forge only adds evidence, so a command that does not need it goes on without. */
export function withoutForge(session: Session): (error: unknown) => undefined {
  return (error) => {
    if (!(error instanceof StackError) || !["forge", "network"].includes(error.code)) throw error;
    session.note(`Judged by commits alone, without the forge: ${error.message}`);
  };
}
