import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { type LayerDraft, tipOf } from "../layers/drafts.ts";
import type { LocalBranch } from "../layers/local-branch.ts";
import type { Context } from "./context.ts";
import type { SharedTip } from "./past.ts";
import type { PushedLayer, PushedLayers } from "./pushed-layers.ts";

/** One remote branch, as both sides last had it and as it is now. */
export interface RemoteSides {
  readonly name: string;
  /** Absent where this clone has done away with the layer. */
  readonly draft?: LayerDraft;
  readonly shared: SharedTip;
  readonly base: PushedLayer;
  readonly theirs: PushedLayer;
}

/** Someone has pushed to it since, or may have. */
export function hasMoved({ shared, theirs }: RemoteSides): boolean {
  return !shared.isSure || shared.tip !== theirs.tip;
}

export function sidesOfLayer(
  { evidence, past }: Context,
  reader: PushedLayers,
  draft: LayerDraft,
  locals: readonly LocalBranch[],
  isAsPushed: boolean,
): RemoteSides {
  const { reviewBranch: name, commits, kind, stacked } = draft;
  const tip = evidence.snapshot.remoteBranches.get(name) as CommitId;
  // A layer with no branch may be a copy from before our last push, which was made from a branch that has gone.
  const isOldCopy = () =>
    kind === "implied" && commits.every((commit) => past.ofRemote(name).heldChange(commit));
  const left =
    kind === "branch" && tip === tipOf(draft) ? past.tipLeftByBoth(name, stacked.local) : undefined;
  const shared = isAsPushed
    ? { tip: left ?? tip, isSure: true, earlier: [] }
    : past.sharedTip(name, commits.length > 0 ? [stacked.local] : locals, isOldCopy());
  return { ...read(reader, name, shared, tip), draft };
}

/** The remote branches of the layers that this clone has dropped or folded, and that the remote's stack still has. */
export function sidesOfRemoved(
  { evidence, identity, past }: Context,
  reader: PushedLayers,
  drafts: readonly LayerDraft[],
  known: readonly RemoteSides[],
): RemoteSides[] {
  const { remoteBranches } = evidence.snapshot;
  const locals = [...new Set(drafts.map(({ stacked }) => stacked.local))];
  const commits = drafts.flatMap((draft) => draft.commits);
  // With no reflog to name it, a layer that the remote has under one of ours has been removed here, unless it has landed.
  const formerlyUnder = ({ name, base, draft }: RemoteSides) =>
    draft?.stacked.local.hasWholeReflog === false
      ? [...reader.lineOf(name, base)].flatMap(([below, own]) =>
          drafts.some(({ reviewBranch }) => reviewBranch === below) ||
          evidence.isIn(draft.stacked.local.base, own.at(-1) as Commit, own[0])
            ? []
            : below,
        )
      : [];
  const names = new Set([
    ...known.flatMap(formerlyUnder),
    ...locals.flatMap((local) => past.removedLayers(local)),
    ...commits.flatMap((commit) => identity.pushedLayer(commit) ?? []),
  ]);
  for (const { reviewBranch } of drafts) names.delete(reviewBranch);
  return [...names].flatMap((name) => {
    const tip = remoteBranches.get(name);
    if (!tip || evidence.snapshot.branches.some((branch) => branch.name === name)) return [];
    const sides = read(reader, name, past.sharedTip(name, locals), tip);
    const lineages = new Set(sides.base.own.map((commit) => identity.lineage(commit)));
    const hasAny = (list: readonly Commit[]) => list.some((commit) => lineages.has(identity.lineage(commit)));
    const isPicked = drafts.some((draft) =>
      draft.commits.some((commit) => hasAny([commit]) && draft.stacked.local.picked(commit)),
    );
    const isInStack =
      hasAny(commits) || known.some(({ base, theirs }) => hasAny(base.under) || hasAny(theirs.own));
    return isInStack && !isPicked && hasAny(sides.theirs.own) ? sides : [];
  });
}

function read(reader: PushedLayers, name: string, shared: SharedTip, tip: CommitId): RemoteSides {
  const theirs = reader.read(name, tip);
  return { name, shared, theirs, base: shared.tip === tip ? theirs : reader.read(name, shared.tip) };
}
