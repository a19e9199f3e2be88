import { listReviewBranches } from "../../git/refs/review-branches.ts";
import type { Graph } from "../../model/graph.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import type { Snapshot } from "../../model/snapshot.ts";
import { StackError } from "../../model/stack-error.ts";
import { planRetargets } from "../../plan/pull-requests/base-branch.ts";
import type { LayerPush } from "../../plan/send/pushes.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { callOffChanged } from "./armed.ts";

interface Sending {
  readonly graph: Graph;
  readonly snapshot: Snapshot;
  readonly pushes: readonly LayerPush[];
  /** The pull requests that may be retargeted. */
  readonly only?: (pull: PullRequest) => boolean;
}

/** Does on the forge what has to come before a push, and puts the bases back if the remote then refuses it. */
export async function retargetAndPush(
  session: Session,
  forge: ForgeSession | undefined,
  { graph, snapshot, pushes, only = () => true }: Sending,
  send: () => Promise<boolean>,
): Promise<boolean> {
  if (!forge) return send();
  const before = new Map(forge.pulls.map(({ number, base }) => [number, base]));
  await forge.settle((pulls) => planRetargets(graph, snapshot, pushes, pulls.filter(only)));
  await callOffChanged(session, forge, snapshot, pushes);
  const moved = forge.pulls.filter(({ number, base }) => base !== (before.get(number) ?? base));
  try {
    return await send();
  } catch (error) {
    if (error instanceof StackError && moved.length > 0) await putBack(session, forge, moved, before, pushes);
    throw error;
  }
}

/** Otherwise a pull request is left aimed at trunk, with the layers below in it. Not once any branch has been pushed. */
async function putBack(
  session: Session,
  forge: ForgeSession,
  moved: readonly PullRequest[],
  bases: ReadonlyMap<number, string>,
  pushes: readonly LayerPush[],
): Promise<void> {
  try {
    const names = [...pushes.map(({ layer }) => layer.reviewBranch), ...bases.values()];
    const tips = await listReviewBranches(session.repo, names);
    if (pushes.some(({ layer, from }) => tips.get(layer.reviewBranch) !== from)) return;
    await forge.settle((pulls) =>
      pulls.flatMap((pull): PullEdit[] => {
        const base = moved.some(({ number }) => number === pull.number) && bases.get(pull.number);
        return base && base !== pull.base && tips.has(base) ? [{ kind: "update", pull, base }] : [];
      }),
    );
  } catch (error) {
    // The refusal of the push is the error to show.
    if (!(error instanceof StackError)) throw error;
  }
}
