import { type Commit, isMerge } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import type { Layer } from "./graph.ts";
import type { Identity } from "./identity.ts";
import type { CommitId } from "./ids.ts";
import type { Line } from "./line.ts";
import { Namer } from "./namer.ts";
import type { Segment } from "./segments.ts";
import { STACK_LANDED } from "./stamp.ts";
import { trailerValues } from "./trailers.ts";

/** A layer before its versions are settled and its patches linked. */
export interface LayerDraft {
  readonly name: string;
  readonly reviewBranch: string;
  readonly kind: Layer["kind"];
  readonly segment: Segment;
  readonly parent?: LayerDraft;
  commits: readonly Commit[];
  /** The IDs that merges on the branch say have landed, and the trunk commit that has them. */
  readonly landed?: { readonly ids: ReadonlySet<string>; readonly at?: CommitId };
}

export interface Cutting {
  /** Parents first. */
  readonly drafts: LayerDraft[];
  /** The layer that each branch ends in. */
  readonly topOf: Map<Segment, LayerDraft | undefined>;
}

export function lineOfDrafts(draft: LayerDraft | undefined): LayerDraft[] {
  const line: LayerDraft[] = [];
  for (let each = draft; each; each = each.parent) line.push(each);
  return line.reverse();
}

/** Cuts each branch's own commits into layers. Trailers speak only where no local branch has the name. */
export function cutLayers(
  segments: readonly Segment[],
  lines: readonly Line[],
  evidence: Evidence,
  identity: Identity,
): Cutting {
  const namer = new Namer(segments, lines, evidence, identity);
  const drafts: LayerDraft[] = [];
  const topOf = new Map<Segment, LayerDraft | undefined>();
  for (const segment of segments) {
    const { own: left, landed } = withoutLanded(segment, evidence, identity);
    const own = withoutMergedDown(left, segment, evidence);
    const { line, inherited } = segment;
    const fork = inherited.at(-1);
    const parentTop = segment.parent && topOf.get(segment.parent);
    const holdsFork = (draft: LayerDraft) =>
      draft.commits.some((commit) => fork && identity.lineage(commit) === identity.lineage(fork));
    let parent =
      parentTop && (segment.isLinked || holdsFork(parentTop))
        ? parentTop
        : (lineOfDrafts(parentTop).findLast(holdsFork) ?? parentTop);

    const working = namer.isWorking(line, own);
    const names = working
      ? namer.onWorkingBranch(line, own)
      : namer.underBranch(line, own, parent?.reviewBranch);
    for (const name of new Set(working ? names : [...names, line.reviewBranch])) {
      const commits = own.filter((_, index) => names[index] === name);
      const kind = working ? "working" : name === line.reviewBranch ? "branch" : "implied";
      parent = {
        name: kind === "branch" ? line.name : name,
        reviewBranch: name,
        kind,
        segment,
        parent,
        commits,
        landed,
      };
      drafts.push(parent);
    }
    topOf.set(segment, parent);
  }
  return { drafts, topOf };
}

/** A branch that is never rewritten keeps the commits of layers that were squashed onto trunk. Its merges name them. */
function withoutLanded(
  { own, line }: Segment,
  evidence: Evidence,
  identity: Identity,
): { own: readonly Commit[]; landed?: LayerDraft["landed"] } {
  const merges = new Set(own.filter(isMerge));
  for (const merge of merges)
    for (const commit of evidence.chain(merge.parents[1]).filter(isMerge)) merges.add(commit);
  const landed = new Set([...merges].flatMap((merge) => trailerValues(merge.message, STACK_LANDED)));
  if (landed.size === 0) return { own };
  const left = own.filter((commit) => !landed.has(identity.id(commit)));
  const trunkMerge = line.chain.findLast((commit) => isMerge(commit) && !evidence.commit(commit.parents[1]));
  return {
    own: left,
    landed: { ids: landed, at: left.length < own.length ? trunkMerge?.parents[1] : undefined },
  };
}

/** A `git merge` of a layer into the one below hands its patches over. */
function withoutMergedDown(
  own: readonly Commit[],
  { parent }: Segment,
  evidence: Evidence,
): readonly Commit[] {
  const merges = parent?.line.chain.filter(isMerge) ?? [];
  const merged = new Set(merges.flatMap((merge) => evidence.chain(merge.parents[1])));
  return merged.size === 0 ? own : own.filter((commit) => !merged.has(commit));
}
