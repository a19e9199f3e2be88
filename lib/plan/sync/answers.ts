import type { Commit } from "../../model/commits/commit.ts";
import type { Layer, Patch } from "../../model/graph.ts";
import type { Plan } from "../plan.ts";

/** The remote commits that a sync of these layers answers. From then on they are what both sides last had. */
export function answersOf(layers: readonly Layer[]): NonNullable<Plan["taken"]> {
  return layers.flatMap(
    ({ intake, localBranch: branch }) => intake?.commits.map((commit) => ({ branch, commit })) ?? [],
  );
}

/** Only a branch that moves gets a reflog entry. These are the last patches of layers whose answers none would record. */
export function unrecorded(
  layers: readonly Layer[],
  moved: readonly string[],
  isEmptied: (patch: Patch) => unknown,
): Commit[] {
  return layers.flatMap(({ intake, foreign, localBranch, patches, remote }) => {
    if (!intake?.mustRecord || foreign || moved.includes(localBranch)) return [];
    return (
      patches.findLast((patch) => !remote.incoming.includes(patch.commit) && !isEmptied(patch))?.commit ?? []
    );
  });
}
