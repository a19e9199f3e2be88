import { setUpstream } from "../git/refs/branch-settings.ts";
import { trackingRefOf } from "../git/refs/push-routes.ts";
import { updateRefs } from "../git/refs/refs.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Layer } from "../model/graph.ts";
import type { Session } from "./session.ts";

export function deletedOnRemote({ reviewBranch }: Layer): string {
  return `${reviewBranch} has been deleted on the remote, and has not landed.`;
}

/**
 * Our fetch has pruned the only sign that the layer was ever pushed, which the next push needs. So its branch gets the
 * upstream that `git push -u` would have set. One that has another, or a layer with no branch, gets its
 * remote-tracking ref back.
 */
export async function rememberDeleted(
  { repo, dryRun }: Session,
  layer: Layer,
  tip?: CommitId,
): Promise<void> {
  const { kind, localBranch, reviewBranch, foreign, remote } = layer;
  if (dryRun || foreign || remote.isGone || !tip) return;
  if (kind !== "branch" || repo.config.get(`branch.${localBranch}.merge`))
    return updateRefs(repo.git, [{ ref: trackingRefOf(repo, reviewBranch), to: tip }], "fetch: kept");
  await setUpstream(repo, localBranch, reviewBranch);
}
