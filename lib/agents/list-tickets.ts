import { readRebase } from "../git/worktree/rebase-state.ts";
import { findLandings } from "../landed/search.ts";
import { subjectOf } from "../model/commits/commit.ts";
import type { Layer } from "../model/graph.ts";
import { isMerged } from "../model/landing.ts";
import { finishedRoles, ticketsOf } from "../model/layer-trailers.ts";
import { type ChecksSummary, checksSummary } from "../model/merge-rules.ts";
import { pullOf } from "../model/pull-request.ts";
import { changesOf } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";
import type { ListOptions } from "../operations/look/listing.ts";
import { ForgeSession } from "../session/forge-session.ts";
import { everyStack, resolveScope } from "../session/scope.ts";
import type { Session } from "../session/session.ts";
import { look } from "../session/view.ts";
import { configuredRoles } from "./role-commands.ts";
import { type Stage, stageOf } from "./ticket-stage.ts";

export interface ListedTicket {
  readonly ticket: string;
  readonly title: string;
  readonly layer: string;
  readonly stage: Stage;
  readonly roles: { readonly done: readonly string[]; readonly pending: readonly string[] };
  readonly pull: { readonly number: number; readonly url: string; readonly checks?: ChecksSummary } | null;
}

export interface TicketListing {
  readonly version: 1;
  readonly tickets: readonly ListedTicket[];
  readonly sigil?: string;
  readonly notes: readonly string[];
}

export async function listTickets(session: Session, options: ListOptions): Promise<TicketListing> {
  const { repo } = session;
  const { graph } = await look(session, options, { currentBranch: readRebase(repo)?.branch });
  const isScoped = options.selector !== undefined || options.upstack || options.downstack;
  const scope = isScoped ? await resolveScope(session, graph, options) : everyStack(graph);
  const layers = scope.filter((layer) => ticketsOf(layer).length > 0);
  const roles = configuredRoles(repo.config).map((role) => role.name);
  const [landings, forge] = await Promise.all([
    findLandings(repo, graph, scope),
    readPulls(session, layers, options.forge),
  ]);
  const tickets = layers.flatMap((layer) => {
    const done = finishedRoles(layer);
    const progress = { done, pending: roles.filter((role) => !done.includes(role)) };
    const pull = pullOf(layer, forge?.pulls ?? [], graph);
    const [title = layer.name] = changesOf(layer).map((patch) => subjectOf(patch.commit));
    return ticketsOf(layer).map((ticket) => ({
      ticket,
      title,
      layer: layer.name,
      stage: isMerged(layer, landings) ? "merged" : stageOf(progress, pull),
      roles: progress,
      pull: pull ? { number: pull.number, url: pull.url, checks: checksSummary(pull.status) } : null,
    }));
  });
  return { version: 1, tickets, sigil: forge?.api.sigil, notes: session.report.notes };
}

/** The trailers are worth showing even when the forge cannot be asked, unless the user insists on it. */
async function readPulls(session: Session, layers: readonly Layer[], insists = false) {
  if (layers.length === 0) return undefined;
  try {
    const forge = await (insists ? ForgeSession.open(session) : ForgeSession.openIfAny(session));
    await forge?.read({ branches: layers.map((layer) => layer.reviewBranch), status: true });
    return forge;
  } catch (error) {
    if (insists || !(error instanceof StackError)) throw error;
    session.note(`These stages leave out pull requests. ${error.message}`);
    return undefined;
  }
}
