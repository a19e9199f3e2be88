import { groupBy } from "../collections/group-by.ts";
import type { Commit } from "./commits/commit.ts";
import type { CommitId } from "./commits/ids.ts";
import { Evidence } from "./evidence.ts";
import type { Doubt, Graph, Remote } from "./graph.ts";
import { type Basis, resolveBases } from "./layers/bases.ts";
import { Cuts } from "./layers/cuts.ts";
import { type Cutting, cutLayers, draftsUpTo, type LayerDraft } from "./layers/drafts.ts";
import { type LayerFacts, linkLayers } from "./layers/link.ts";
import { LocalBranch } from "./layers/local-branch.ts";
import { divideBranches, type StackedBranch } from "./layers/stacked-branches.ts";
import { setAsideBookmarks, setAsideReviewCopies } from "./roles/bookmarks.ts";
import { LayerRoles } from "./roles/layer-roles.ts";
import type { Snapshot, Wants } from "./snapshot.ts";
import { type Assignments, Identity } from "./versions/identity.ts";
import { isBuiltAsPushed, remoteOf, tipOf } from "./versions/remote-state.ts";
import { SeenVersions } from "./versions/seen-versions.ts";
import { Versions } from "./versions/versions.ts";

export interface DeriveOptions {
  /** Commits that the user chose, to settle doubts. */
  readonly keep?: readonly CommitId[];
  readonly assigned?: Assignments;
  /** Merge what is on the remote branches into the layers, as `sync` does. */
  readonly takeInRemote?: boolean;
}

/** Snapshot → patches → layers → parents → status. The graph is final once `wants` is empty. */
export function derive(snapshot: Snapshot, options: DeriveOptions = {}): { graph: Graph; wants: Wants } {
  const evidence = new Evidence(snapshot);
  const identity = new Identity(evidence, options.assigned);
  const seen = new SeenVersions(evidence, identity, new Set(options.keep));
  const { locals, reviewCopies } = setAsideReviewCopies(
    snapshot.branches.map((branch) => new LocalBranch(branch, evidence, identity)),
    identity,
  );
  for (const local of locals) {
    const unused = local.formerNames.filter((name) => locals.every((other) => other.reviewBranch !== name));
    for (const name of unused) identity.rename(name, local.reviewBranch);
  }
  const cuts = new Cuts(locals, evidence, identity);
  const stackedBranches = divideBranches(locals, cuts, evidence);
  const { members, leftAlone, copies } = setAsideBookmarks(stackedBranches, cuts, evidence, identity);
  const cutting = cutLayers(members, locals, evidence, identity);
  const facts = describeLayers(cutting.drafts, copies, evidence, identity, seen);
  const factsOf = (draft: LayerDraft) => facts.get(draft) as LayerFacts;

  const draftsOf = groupBy(cutting.drafts, (draft) => draft.stacked);
  const versions = new Versions(evidence, identity, seen, (draft) => factsOf(draft).foreign);
  for (const stacked of members.filter((each) => each.parent)) {
    const first = draftsOf.get(stacked)?.[0];
    versions.takeFromBranch(
      stacked,
      first ? first.parent : cutting.topOf.get(stacked),
      first,
      cutting.drafts,
    );
  }
  for (const draft of options.takeInRemote ? cutting.drafts : []) {
    const {
      remote: { state, tip },
      foreign,
    } = factsOf(draft);
    if (tip && (state === "ahead" || state === "diverged" || (foreign && state === "changed")))
      versions.takeFromRemote(draft, tip, cutting.drafts);
  }

  const graph: Graph = {
    trunks: snapshot.trunks,
    head: snapshot.head,
    ...linkLayers(cutting, factsOf, evidence, identity),
    leftAlone: [...reviewCopies, ...leftAlone],
    doubts: [...versions.doubts, ...unclaimedCommits(cutting, identity)],
    chosen: new Set(cutting.drafts.flatMap((draft) => seen.chosenIn(draft))),
    lineageOf: (commit) => identity.lineageOfAny(commit),
  };
  return { graph, wants: evidence.wants };
}

function describeLayers(
  drafts: readonly LayerDraft[],
  copies: ReadonlyMap<StackedBranch, string>,
  evidence: Evidence,
  identity: Identity,
  seen: SeenVersions,
): Map<LayerDraft, LayerFacts> {
  const facts = new Map<LayerDraft, LayerFacts>();
  const bases = resolveBases(drafts, evidence, identity);
  const remotes = new Map<LayerDraft, Remote>();
  for (const [draft, basis] of bases) {
    const isAsPushed =
      basis.isBuilt &&
      basis.bases.every((base) => remotes.get(base)?.state === "pushed") &&
      isBuiltAsPushed(draft, basis, evidence, identity);
    const tip = evidence.snapshot.remoteBranches.get(draft.reviewBranch);
    const remote: Remote = isAsPushed
      ? { state: "pushed", tip, incoming: [], withdrawn: [] }
      : remoteOf(draft, drafts, evidence, identity, seen);
    remotes.set(
      draft,
      basis.isBuilt && !isAsPushed && remote.state === "pushed" ? { ...remote, state: "changed" } : remote,
    );
  }
  const roles = new LayerRoles(drafts, remotes, evidence, identity, seen);
  for (const draft of drafts) {
    facts.set(draft, {
      tip: tipOf(draft),
      remote: remotes.get(draft) as Remote,
      ...roles.of(draft),
      isAsFetched: (commit) => roles.isAsFetched(draft, commit),
      copyOf: copies.get(draft.stacked),
      basis: bases.get(draft) as Basis,
    });
  }
  return facts;
}

function unclaimedCommits({ topOf }: Cutting, identity: Identity): Doubt[] {
  return [...topOf].flatMap(([stacked, top]): Doubt[] => {
    const commit = stacked.inherited.at(-1) as Commit;
    if (!stacked.unclaimed || !top || identity.layer(commit)) return [];
    const holder = draftsUpTo(top).find((draft) => draft.commits.includes(commit));
    if (holder?.kind !== "branch") return [];
    return [{ kind: "unclaimed", layer: top.name, commit, sharedWith: holder.name }];
  });
}
