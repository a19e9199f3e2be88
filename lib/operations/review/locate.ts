import { changedFiles, spanOf } from "../../git/history/diffs.ts";
import { blameLine, followLine, linesOf } from "../../git/history/lines.ts";
import type { Repository } from "../../git/repository.ts";
import { type CommitId, toText } from "../../model/commits/ids.ts";
import type { Graph, Layer, Patch } from "../../model/graph.ts";
import { changesOf, currentLayer, patchLike, stackOf, upstack } from "../../model/queries.ts";

/** What a comment was about. */
export interface Spot {
  readonly path: string;
  /** With the commit in which it counts, if that could be had. */
  readonly line?: number;
  readonly commit?: CommitId;
  readonly text?: string;
}

export interface Place {
  readonly patch?: Patch;
  readonly path: string;
  readonly line?: number;
  /** The commit in which `line` counts: HEAD where that has the layer. */
  readonly commit: CommitId;
  /** Absent where the comment is about no one line. */
  readonly fate?: "same" | "edited" | "gone";
}

/** Where that code is now. It may have gone to another layer, so all the stack's tops are tried too. */
export async function locate(repo: Repository, graph: Graph, layer: Layer, spot: Spot): Promise<Place> {
  const current = currentLayer(graph);
  const stack = stackOf(graph, [layer]);
  const isAbove =
    current &&
    upstack(graph, [layer]).some((each) => each === current || each.localBranch === current.localBranch);
  const isCurrent = isAbove && !upstack(graph, [layer]).some(({ needsRestack }) => needsRestack);
  const tops = stack.filter((each) => !stack.some(({ parent }) => parent === each));
  const targets = new Set([
    ...(isCurrent ? [graph.head.oid] : []),
    ...[layer, ...tops].map(({ tip }) => tip),
  ]);
  const places: Place[] = [];
  for (const commit of targets) {
    places.push({ ...(await follow(repo, spot, commit)), commit });
    if (places.at(-1)?.fate === "same") break;
  }
  const place =
    places.find(({ fate }) => fate === "same") ??
    places.find(({ fate }) => fate === "edited") ??
    (places[0] as Place);
  const author =
    place.line &&
    place.fate !== "gone" &&
    (await blameLine(repo, place.commit, place.path, place.line, layer.base));
  const patch = author ? patchLike(graph, await repo.reader.commit(author)) : undefined;
  return { ...place, patch: patch ?? (await lastToTouch(repo, layer, place.path)) };
}

async function follow(
  repo: Repository,
  { path, line, commit, text }: Spot,
  target: CommitId,
): Promise<Omit<Place, "commit">> {
  if (commit) return followLine(repo, commit, target, path, line);
  const lines = text === undefined ? [] : ((await linesOf(repo, target, path)) ?? []);
  const found = lines.indexOf(text ?? "");
  return found >= 0 && found === lines.lastIndexOf(text ?? "")
    ? { path, line: found + 1, fate: "same" }
    : { path };
}

async function lastToTouch(repo: Repository, layer: Layer, path: string): Promise<Patch | undefined> {
  const patches = changesOf(layer);
  const changes = await changedFiles(
    repo,
    patches.map(({ commit }) => spanOf(commit)),
  );
  return patches.findLast((_, index) => changes[index]?.some((file) => toText(file.path) === path));
}
