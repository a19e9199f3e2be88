import type { Commit } from "../model/commits/commit.ts";
import { type Bytes, type CommitId, toBytes } from "../model/commits/ids.ts";
import { STACK_LANDED } from "../model/commits/stamp.ts";
import { withTrailers } from "../model/commits/trailers.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { isMerged, type Landings, runOf } from "../model/landing.ts";
import { changesOf, downstack, reaches } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { StackError } from "../model/stack-error.ts";
import { shellQuote } from "../text/shell-quote.ts";
import { Layout, type Place } from "./layout.ts";

export interface MergeIntent {
  readonly layers: readonly Layer[];
  /** A commit by the user, which the merges take their author from. */
  readonly draft: Commit;
  /** Also merge trunk into the bottom. */
  readonly landings?: Landings;
  /** Except into these. */
  readonly staying?: readonly Layer[];
  /** First merge in what others pushed. */
  readonly takesInRemote?: boolean;
}

/** A restack that only adds commits: each parent is merged into its child, so no push needs force. */
export function layOutMerges(
  graph: Graph,
  snapshot: Snapshot,
  { layers, draft, landings, staying, takesInRemote }: MergeIntent,
): Layout {
  const layout = new Layout(graph, []);
  const contains = (place: Place, other: Place): boolean => {
    if (place === other) return true;
    if (typeof place === "string")
      return typeof other === "string" && reaches(snapshot.commits, place, other);
    return (
      contains(place.below, other) || (place.merging !== undefined && contains(place.merging.other, other))
    );
  };
  const merged = (tip: Place, other: Place, text: string, base?: CommitId, landed: string[] = []): Place => {
    if (contains(other, tip)) return other;
    if (contains(tip, other) && landed.length === 0) return tip;
    const message: Bytes = withTrailers(toBytes(`${text}\n`), { [STACK_LANDED]: landed });
    return layout.add({ commit: draft, below: tip, message, merging: { other, base } });
  };

  const ends = new Map<Layer | undefined, Place>();
  const isGone = (layer: Layer) => landings !== undefined && isMerged(layer, landings);
  for (const layer of layers.filter((each) => !isGone(each))) {
    requireBranch(layer);
    const { remote, name } = layer;
    const hasNews = takesInRemote && remote.tip && (remote.state === "ahead" || remote.state === "diverged");
    const own = hasNews
      ? merged(layer.tip, remote.tip, `Merge the remote's ${layer.reviewBranch} into ${name}`)
      : layer.tip;
    const below = downstack(layer.parent);
    const parent = below.findLast((each) => !isGone(each));
    const onto = parent
      ? (ends.get(parent) ?? parent.tip)
      : landings && !staying?.includes(layer)
        ? layer.trunk.oid
        : undefined;
    // Trunk has a squashed layer's change but not its commits, so Git would not find where that ended.
    const landed = [...below.slice(parent ? below.indexOf(parent) + 1 : 0), layer]
      .flatMap(changesOf)
      .filter((patch) => landings?.get(patch)?.kind === "landed");
    const commits = layer.patches.map((patch) => patch.commit);
    const from = landed.at(-1)?.layer === layer ? landed.at(-1)?.commit.oid : runOf(commits)?.from;
    const base = from && onto && snapshot.commits.has(from) && !contains(onto, from) ? from : undefined;
    const text = `Merge ${parent?.name ?? layer.trunk.name} into ${name}`;
    const end =
      onto && !layer.foreign
        ? merged(
            own,
            onto,
            text,
            base,
            landed.map((patch) => patch.id),
          )
        : own;
    ends.set(layer, end);
    if (layer.kind === "branch") layout.branches.set(layer.localBranch, end);
  }
  return layout;
}

function requireBranch(layer: Layer): void {
  if (layer.kind === "branch" || layer.foreign) return;
  throw new StackError(
    "config",
    `The merge strategy needs a local branch for each layer, and ${layer.name} has none.`,
    [
      layer.kind === "working"
        ? "On a working branch, use `--strategy rebase`."
        : `Make them with \`git stack get ${shellQuote(layer.localBranch)}\`.`,
    ],
  );
}
