import { type Basis, resolveBases } from "./bases.ts";
import { setAsideBystanders, setAsideReviewCopies } from "./bystanders.ts";
import type { Commit } from "./commit.ts";
import { Cuts } from "./cuts.ts";
import { Evidence } from "./evidence.ts";
import type { Doubt, Graph, Remote } from "./graph.ts";
import { groupBy } from "./group-by.ts";
import { type Assignments, Identity } from "./identity.ts";
import type { CommitId } from "./ids.ts";
import { Knowledge } from "./knowledge.ts";
import { LayerRoles } from "./layer-roles.ts";
import { type Cutting, cutLayers, type LayerDraft, lineOfDrafts } from "./layers.ts";
import { Line } from "./line.ts";
import { type LayerFacts, linkLayers } from "./link.ts";
import { isBuiltAsPushed, remoteOf, tipOf } from "./remote-state.ts";
import { divideBranches, type Segment } from "./segments.ts";
import type { Snapshot, Wants } from "./snapshot.ts";
import { Versions } from "./versions.ts";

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
  const knowledge = new Knowledge(evidence, identity, new Set(options.keep));
  const { lines, reviewCopies } = setAsideReviewCopies(
    snapshot.branches.map((branch) => new Line(branch, evidence, identity)),
    identity,
  );
  for (const line of lines) {
    const unused = line.formerNames.filter((name) => lines.every((other) => other.reviewBranch !== name));
    for (const name of unused) identity.rename(name, line.reviewBranch);
  }
  const cuts = new Cuts(lines, evidence, identity);
  const segments = divideBranches(lines, cuts, evidence);
  const { members, leftAlone, copies } = setAsideBystanders(segments, cuts, evidence, identity);
  const cutting = cutLayers(members, lines, evidence, identity);
  const facts = describeLayers(cutting.drafts, copies, evidence, identity, knowledge);
  const factsOf = (draft: LayerDraft) => facts.get(draft) as LayerFacts;

  const draftsOf = groupBy(cutting.drafts, (draft) => draft.segment);
  const versions = new Versions(evidence, identity, knowledge, (draft) => factsOf(draft).foreign);
  for (const segment of members.filter((each) => each.parent)) {
    const first = draftsOf.get(segment)?.[0];
    versions.takeFromBranch(segment, first ? first.parent : cutting.topOf.get(segment), first);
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
    lineageOf: (commit) => identity.lineageOfAny(commit),
  };
  return { graph, wants: evidence.wants };
}

function describeLayers(
  drafts: readonly LayerDraft[],
  copies: ReadonlyMap<Segment, string>,
  evidence: Evidence,
  identity: Identity,
  knowledge: Knowledge,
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
      : remoteOf(draft, evidence, identity, knowledge);
    remotes.set(
      draft,
      basis.isBuilt && !isAsPushed && remote.state === "pushed" ? { ...remote, state: "changed" } : remote,
    );
  }
  const roles = new LayerRoles(drafts, remotes, evidence, identity, knowledge);
  for (const draft of drafts) {
    facts.set(draft, {
      tip: tipOf(draft),
      remote: remotes.get(draft) as Remote,
      ...roles.of(draft),
      isAsFetched: (commit) => roles.isAsFetched(draft, commit),
      copyOf: copies.get(draft.segment),
      basis: bases.get(draft) as Basis,
    });
  }
  return facts;
}

function unclaimedCommits({ topOf }: Cutting, identity: Identity): Doubt[] {
  return [...topOf].flatMap(([segment, top]): Doubt[] => {
    const commit = segment.inherited.at(-1) as Commit;
    if (!segment.unclaimed || !top || identity.layer(commit)) return [];
    const holder = lineOfDrafts(top).find((draft) => draft.commits.includes(commit));
    if (holder?.kind !== "branch") return [];
    return [{ kind: "unclaimed", layer: top.name, commit, sharedWith: holder.name }];
  });
}
