import { isAncestor } from "../git/history/commits.ts";
import { spanOf } from "../git/history/diffs.ts";
import { proverOf } from "../git/proof/prover.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Patch } from "../model/graph.ts";
import { type Landing, landedBy, type Proof } from "../model/landing.ts";
import type { Suspects } from "./candidates.ts";

/**
 * Takes back the landings that hold only because trunk lacks a patch further down. A patch that undoes one below it is
 * in every commit that has neither, and one that redoes a change is in the commit that first made it:
 *
 *     main ─ off'                     trunk has "off", and still only the first patch has landed
 *        └─ off ─ on ─ off
 *
 * So a patch, or its earlier version, has to outlast those below it that had not landed by then. `others` are its proofs, oldest first.
 */
export async function keepInOrder(
  repo: Repository,
  found: Map<Patch, Landing>,
  stacks: readonly Suspects[],
  others: (patch: Patch) => readonly Proof[] | undefined,
): Promise<void> {
  const prover = proverOf(repo);
  for (const { layers, candidates } of stacks) {
    const searched = new Set(layers);
    const ages = new Map(candidates.map((oid, index) => [oid, index]));
    const hadLanded = async (patch: Patch, by: CommitId) => {
      const landing = found.get(patch);
      const then = landing?.kind === "amended" ? landing.proof.by : landing?.by;
      if (!then || then === by) return then === by;
      const [first, second] = [ages.get(then), ages.get(by)];
      return first === undefined || second === undefined ? isAncestor(repo.git, then, by) : first < second;
    };
    const holds = async (patch: Patch, proof: Proof) => {
      const pending: Patch[] = [];
      for (let each = patch.below; typeof each !== "string" && searched.has(each.layer); each = each.below)
        if (!each.catchUp && !(await hadLanded(each, proof.by))) pending.unshift(each);
      return (
        pending.length === 0 ||
        prover.outlasts(
          proof.by,
          proof,
          pending.map(({ commit }) => spanOf(commit)),
        )
      );
    };
    for (const patch of layers.flatMap(({ patches }) => patches)) {
      const landing = found.get(patch);
      if (!landing?.proof) continue;
      found.delete(patch);
      for (const proof of (landing.kind === "landed" && others(patch)) || [landing.proof])
        if (!found.has(patch) && (await holds(patch, proof)))
          found.set(patch, landing.kind === "landed" ? landedBy(proof) : landing);
    }
  }
}
