import { changesAlong } from "../git/history/bisect-paths.ts";
import type { ChangedFiles } from "../git/history/changed-files.ts";
import { FEW_SPANS } from "../git/history/diffs.ts";
import { sharingLines } from "../git/history/sharing-lines.ts";
import type { TrunkWalk } from "../git/history/trunk-walk.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { FileChange } from "../model/commits/hunks.ts";
import type { Bytes, CommitId } from "../model/commits/ids.ts";
import type { Layer } from "../model/graph.ts";

/** Some layers, and the commits that they may have landed by. */
export interface Suspects {
  readonly layers: readonly Layer[];
  readonly candidates: readonly CommitId[];
}

/** Layers on one base, and what they change. */
export interface Watched {
  readonly layers: readonly Layer[];
  readonly files: readonly FileChange[];
}

/**
 * For each stack, the commits of trunk above its base that change one of its files. With `sharesLines`, a commit on
 * trunk's own line also has to change one of the same lines. What merges brought in is read once for all stacks.
 */
export async function findCandidates(
  repo: Repository,
  walks: ReadonlyMap<CommitId, TrunkWalk>,
  known: ChangedFiles,
  stacks: readonly Watched[],
  sharesLines = false,
): Promise<Suspects[]> {
  const searches = stacks.map(async ({ layers, files }) => {
    const { base, trunk } = layers[0] as Layer;
    const walk = walks.get(trunk.oid) as TrunkWalk;
    const stretch = walk.stretchAbove(base);
    const paths = [...new Set(files.map(({ path }) => path))];
    const steps = (await changesAlong(repo.objects, [base, ...walk.lineIn(stretch)], paths)).map(
      ([oid, changes]) => {
        const isPlain = walk.parents.get(oid)?.length === 1;
        const merged = isPlain ? [] : walk.broughtInBy(oid).filter(stretch.has);
        return {
          oid,
          changes,
          isPlain,
          merged: merged.map((each) => ({ oid: each, parents: walk.parents.get(each) ?? [] })),
        };
      },
    );
    const plain = new Map(
      steps.flatMap(({ oid, changes, isPlain }) => (isPlain ? [[oid, changes] as const] : [])),
    );
    const kept = new Set(sharesLines ? await sharingLines(repo, plain, files) : plain.keys());
    return { layers, steps, kept };
  });
  const found = await Promise.all(searches);
  const merged = found.flatMap(({ steps }) => steps.flatMap((step) => step.merged));
  const isBatch = merged.length > FEW_SPANS;
  if (isBatch) await known.read(merged);
  const changesAny = async (commit: Pick<Commit, "oid" | "parents">, paths: readonly Bytes[]) =>
    isBatch
      ? known.pathsOf(commit).some((path) => paths.includes(path))
      : (await changesAlong(repo.objects, [...commit.parents, commit.oid], paths)).length > 0;
  const suspects = found.map(async ({ layers, steps, kept }) => {
    const candidates = steps.map(async ({ oid, changes, merged }) => {
      const paths = changes.map(({ path }) => path);
      const answers = await Promise.all(merged.map((each) => changesAny(each, paths)));
      return kept.has(oid) ? [oid] : merged.filter((_, index) => answers[index]).map((each) => each.oid);
    });
    return { layers, candidates: (await Promise.all(candidates)).flat() };
  });
  return Promise.all(suspects);
}
