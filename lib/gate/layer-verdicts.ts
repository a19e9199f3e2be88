import { groupBy } from "../collections/group-by.ts";
import type { Repository } from "../git/repository.ts";
import { isMerge } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Graph, Layer, Patch } from "../model/graph.ts";
import { changesOf } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";
import { gateOf, judge, verdictStatusesOf } from "./judge.ts";
import { readPolicy } from "./policy-files.ts";
import { describeLack, remediesFor, type VerdictStatus } from "./rules/standing.ts";

export interface LayerVerdicts {
  /** Only the patches that have a verdict or need one. */
  readonly byPatch: ReadonlyMap<Patch, readonly VerdictStatus[]>;
  /** Policies that cannot be read. Looking goes on without them. */
  readonly problems: readonly StackError[];
}

/** `moreSigners` are trusted besides those that trunk lists. */
export async function verdictsOnLayers(
  repo: Repository,
  graph: Graph,
  layers: readonly Layer[],
  moreSigners: readonly string[] = [],
): Promise<LayerVerdicts> {
  const byPatch = new Map<Patch, VerdictStatus[]>();
  const problems: StackError[] = [];
  for (const [trunk, group] of groupBy(layers, (layer) => layer.trunk)) {
    const gate = await gateOf(repo, trunk, graph.trunks[0]).catch((error) => {
      if (!(error instanceof StackError)) throw error;
      problems.push(error);
      return undefined;
    });
    const patches = group.flatMap(changesOf).filter((patch) => !isMerge(patch.commit));
    const signers = [gate?.signers ?? "", ...moreSigners].join("\n");
    const commits = patches.map((patch) => patch.commit);
    for (const [index, reviews] of (await verdictStatusesOf(repo, commits, { ...gate, signers })).entries())
      if (reviews.length > 0) byPatch.set(patches[index] as Patch, reviews);
  }
  return { byPatch, problems };
}

/** Refuses to land what trunk's policy would reject. `pushed` is the very commit that trunk is to move to. */
export async function requireApproved(
  repo: Repository,
  graph: Graph,
  layers: readonly Layer[],
  pushed?: CommitId,
): Promise<void> {
  for (const [trunk, group] of groupBy(layers, (layer) => layer.trunk)) {
    const commits = group.flatMap((layer) => layer.patches.map((patch) => patch.commit));
    const own = commits.map((commit) => commit.oid);
    const below = commits.flatMap(({ parents }) => parents.slice(0, 1)).filter((oid) => !own.includes(oid));
    const [tips, excluded] = pushed ? [[pushed], []] : [own, below];
    const gate = await gateOf(repo, trunk, graph.trunks[0]);
    const standings = gate ? await judge(repo, gate, tips, [trunk.oid, ...excluded]) : [];
    const lacking = standings.filter((each) => !each.ok);
    if (lacking.length > 0) {
      const lines = lacking.map((each) => `\n  ${describeLack(each)}`).join("");
      throw new StackError(
        "refused",
        `The review policy of ${trunk.name} is not met:${lines}`,
        remediesFor(lacking),
        {
          patches: lacking,
        },
      );
    }
    for (const { name, tip } of group.slice(-1)) {
      await readPolicy(repo, { name, oid: pushed ?? tip }).catch((error) => {
        if (!(error instanceof StackError)) throw error;
        throw new StackError("refused", error.message, ["Mend it first, or nothing could land after it."]);
      });
    }
  }
}
