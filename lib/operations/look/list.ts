import { groupBy } from "../../collections/group-by.ts";
import { type LayerVerdicts, verdictsOnLayers } from "../../gate/layer-verdicts.ts";
import type { VerdictStatus } from "../../gate/rules/standing.ts";
import { type StretchOf, stretchesIn } from "../../git/history/bisect-paths.ts";
import { countCommits } from "../../git/history/commits.ts";
import { conflictedFiles, readRebase } from "../../git/worktree/rebase-state.ts";
import { subjectOf } from "../../model/commits/commit.ts";
import type { Graph, Layer, Patch, RemoteState } from "../../model/graph.ts";
import { isMerged, type Landings } from "../../model/landing.ts";
import { type PullRequest, pullOf } from "../../model/pull-request.ts";
import {
  changesOf,
  currentLayer,
  duplicatesIn,
  inReviewOrder,
  numberedPatches,
  reviewParent,
  rootOf,
} from "../../model/queries.ts";
import { explainDoubt, explainDuplicates } from "../../plan/doubts.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { findLandings } from "../../session/landed/search.ts";
import { everyStack, resolveScope, type ScopeOptions } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { focusOf, type LookOptions, look } from "../../session/view.ts";
import { type Verification, verificationsOf } from "../send/verifications.ts";

export interface ListOptions extends ScopeOptions, Pick<LookOptions, "perCommit"> {
  /** Also ask the forge about each layer's pull request. */
  readonly forge?: boolean;
}

export interface ListedPatch {
  readonly index: number;
  readonly id: string;
  readonly oid: string;
  readonly subject: string;
  readonly landed: boolean;
  /** Signed verdicts, and those that trunk requires. Absent where there are neither. */
  readonly reviews?: readonly VerdictStatus[];
}

export interface ListedLayer {
  readonly name: string;
  /** A layer's name, or trunk's. */
  readonly parent: string;
  /** The layers that it is reviewed against. With several, its pull request carries them all to trunk. */
  readonly bases: readonly string[];
  readonly oid: string;
  readonly needsRestack: boolean;
  /** Cut by a local branch, by trailers under one, or by trailers on a working branch. */
  readonly kind: Layer["kind"];
  /** The local branch that is this layer, if there is one. */
  readonly branch: string | null;
  readonly reviewBranch: string;
  readonly current: boolean;
  readonly remote: RemoteState;
  readonly merged: boolean;
  /** A teammate's layer, which follows the remote and is not pushed. */
  readonly foreign: boolean;
  /** Patches from trunk up to this layer's tip, and commits on trunk that its stack lacks. */
  readonly ahead: number;
  readonly behind: number;
  readonly patches: readonly ListedPatch[];
  /** What `compose --verified` recorded. Stale once the layer's content has changed. */
  readonly verifications?: readonly Verification[];
  /** With `forge`: null where the layer has none. */
  readonly pull?: Pick<
    PullRequest,
    "number" | "url" | "state" | "draft" | "base" | "queued" | "review" | "checks"
  > | null;
}

export interface Listing {
  readonly version: 1;
  readonly trunk: { readonly name: string; readonly oid: string };
  readonly head: { readonly branch: string | null; readonly oid: string };
  /** Parents first. */
  readonly layers: readonly ListedLayer[];
  /** Backups and other copies of these layers, which no command touches. */
  readonly leftAlone: readonly { readonly branch: string; readonly copyOf: string }[];
  /** What has to be settled before the stack can be changed. */
  readonly problems: readonly { readonly message: string; readonly hints: readonly string[] }[];
  readonly rebase?: {
    readonly done: readonly { readonly oid: string; readonly subject: string }[];
    readonly todo: readonly { readonly oid: string; readonly subject: string }[];
    readonly conflicts: readonly string[];
  };
}

export async function list(session: Session, options: ListOptions): Promise<Listing> {
  const { repo } = session;
  const rebase = readRebase(repo);
  const { graph } = await look(session, options, { ...focusOf(options), currentBranch: rebase?.branch });
  const current = currentLayer(graph);
  const selector =
    options.selector ?? (graph.head.branch === undefined && !options.all ? current?.tip : undefined);
  const layers =
    current || selector !== undefined
      ? await resolveScope(session, graph, { ...options, selector })
      : everyStack(graph);
  const forge = options.forge ? await ForgeSession.open(session) : undefined;
  const stretchOf = stretchesIn(repo);
  const [reviews, verifications, landings, behind] = await Promise.all([
    verdictsOnLayers(repo, graph, layers),
    verificationsOf(repo, layers),
    findLandings(repo, graph, layers, { stretchOf, asTheyAre: true }).catch(unlessPartial(session)),
    countBehind(session, layers, stretchOf),
    forge?.read({ branches: layers.map((layer) => layer.reviewBranch), status: true }),
  ]);

  const stacks = [...groupBy(graph.layers, rootOf).values()];
  const indexes = new Map(
    stacks.flatMap((stack) => numberedPatches(stack).map((patch, index) => [patch, index + 1] as const)),
  );
  const ahead = new Map<Layer | undefined, number>();
  for (const layer of graph.layers)
    ahead.set(layer, (ahead.get(layer.parent) ?? 0) + changesOf(layer).length);
  const names = new Set(layers.map((layer) => layer.name));
  const problems = [
    ...graph.doubts.filter((doubt) => names.has(doubt.layer)).map((doubt) => explainDoubt(doubt, "restack")),
    ...duplicatesIn(layers).map(explainDuplicates),
    ...reviews.problems,
  ];
  const { name, oid } = layers[0]?.trunk ?? graph.trunks[0];
  const picks = (lines: NonNullable<typeof rebase>["done"]) =>
    lines
      .filter((line) => /^(p|pick|e|edit|r|reword|s|squash|f|fixup)$/.test(line.command))
      .map((line) => ({ oid: line.argument, subject: line.rest }));
  return {
    version: 1,
    trunk: { name, oid },
    head: { branch: rebase ? null : (graph.head.branch ?? null), oid: graph.head.oid },
    layers: inReviewOrder(layers).map((layer) => ({
      ...describeLayer(layer, landings, indexes, reviews),
      current: layer === current,
      verifications: verifications.get(layer),
      ahead: ahead.get(layer) ?? 0,
      behind: behind.get(rootOf(layer)) ?? 0,
      ...(forge && { pull: describePull(layer, forge, graph) }),
    })),
    leftAlone: graph.leftAlone.filter((each) => layers.some((layer) => layer.localBranch === each.copyOf)),
    problems: problems.map(({ message, hints }) => ({ message, hints })),
    ...(rebase && {
      rebase: { done: picks(rebase.done), todo: picks(rebase.todo), conflicts: await conflictedFiles(repo) },
    }),
  };
}

/** A partial clone that is offline cannot read trunk's files, which is no reason not to show the stack. */
function unlessPartial({ repo }: Session): (error: unknown) => Landings {
  return (error) => {
    if (repo.config.subsections("remote", "promisor").length === 0) throw error;
    return new Map();
  };
}

async function countBehind(
  { repo }: Session,
  layers: readonly Layer[],
  stretchOf: StretchOf,
): Promise<Map<Layer, number>> {
  const counts = [...new Set(layers.map(rootOf))].map(async (root) => {
    const { base, trunk, patches } = root;
    const merged = patches.flatMap((patch) =>
      patch.catchUp === "trunk" ? patch.commit.parents.slice(1) : [],
    );
    return [
      root,
      merged.length > 0
        ? await countCommits(repo.git, trunk.oid, [base, ...merged])
        : (await stretchOf(base, trunk.oid)).size,
    ] as const;
  });
  return new Map(await Promise.all(counts));
}

function describeLayer(
  layer: Layer,
  landings: Landings,
  indexes: ReadonlyMap<Patch, number>,
  reviews: LayerVerdicts,
) {
  return {
    name: layer.name,
    parent: (layer.isBuilt ? reviewParent(layer) : layer.parent)?.name ?? layer.trunk.name,
    bases: layer.bases.map((base) => base.name),
    oid: layer.tip,
    needsRestack: layer.needsRestack,
    kind: layer.kind,
    branch: layer.kind === "branch" ? layer.localBranch : null,
    reviewBranch: layer.reviewBranch,
    remote: layer.remote.state,
    merged: isMerged(layer, landings),
    foreign: layer.foreign,
    patches: changesOf(layer).map((patch) => ({
      index: indexes.get(patch) ?? 0,
      id: patch.id,
      oid: patch.commit.oid,
      subject: subjectOf(patch.commit),
      landed: landings.get(patch)?.kind === "landed",
      reviews: reviews.byPatch.get(patch),
    })),
  };
}

function describePull(layer: Layer, forge: ForgeSession, graph: Graph): ListedLayer["pull"] {
  const pull = pullOf(layer, forge.pulls, graph);
  if (!pull) return null;
  const { number, url, state, draft, base, queued, review, checks } = pull;
  return { number, url, state, draft, base, queued, review, checks };
}
