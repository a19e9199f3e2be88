import type { Commit } from "../../model/commits/commit.ts";
import { describe } from "../../model/commits/commit.ts";
import { type CommitId, short } from "../../model/commits/ids.ts";
import type { Graph, Layer, Patch } from "../../model/graph.ts";
import { type Landing, replacedBy } from "../../model/landing.ts";
import { changesOf } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";

/**
 * A patch that was sent for review, and that did not land as it is when its layer did, was changed or dropped by
 * someone on the way. Nothing shows whether they saw this version, so the user has to say.
 */
export function settleLeftovers(
  { lineageOf }: Graph,
  landings: Map<Patch, Landing>,
  /** The layers whose remote branch has gone or is on trunk, each with what it was last seen to hold. */
  sent: ReadonlyMap<Layer, readonly Commit[]>,
  keep: readonly CommitId[] = [],
): void {
  for (const [layer, commits] of sent) {
    const patches = changesOf(layer);
    if (patches.some(({ commit }) => keep.includes(commit.oid))) continue;
    // The fetch that led to the question may have pruned the evidence for it. The answer holds all the same.
    for (const patch of patches) {
      const landing = landings.get(patch);
      if (landing?.kind === "amended" && keep.includes(landing.proof.by))
        landings.set(patch, replacedBy(landing.proof.by));
    }
    const found = patches.flatMap((patch) => landings.get(patch) ?? []);
    const [by] = found.flatMap((each) => (each.kind === "amended" ? [] : each.by));
    const lineages = new Set(commits.map(lineageOf));
    const isLeftOver = (patch: Patch) =>
      landings.has(patch) ? landings.get(patch)?.kind === "nominated" : lineages.has(patch.lineage);
    for (const patch of by ? patches.filter(isLeftOver) : []) {
      if (!by || !keep.includes(by)) throw whichVersion(patch, by as CommitId, landings.has(patch));
      landings.set(patch, replacedBy(by));
    }
  }
}

function whichVersion({ commit, layer }: Patch, by: CommitId, hasLanded: boolean): StackError {
  const [ours, theirs] = [short(commit.oid), short(by)];
  return new StackError(
    "ambiguous",
    hasLanded
      ? `${describe(commit)} has landed on ${layer.trunk.name} in another version, and nothing shows which is the newer.`
      : `${layer.name} has landed on ${layer.trunk.name} in another version, without ${describe(commit)}, and nothing shows which is the newer.`,
    [
      `Compare them with \`git range-diff ${ours}^! ${theirs}^!\`.`,
      `\`git stack sync --keep ${theirs}\` keeps only what has landed.`,
      `\`git stack sync --keep ${ours}\` keeps the rest of yours, to be reviewed anew.`,
    ],
  );
}
