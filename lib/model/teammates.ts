import type { Commit } from "./commit.ts";
import type { Evidence } from "./evidence.ts";
import type { Remote } from "./graph.ts";
import type { Identity } from "./identity.ts";
import type { Knowledge } from "./knowledge.ts";
import type { LayerDraft } from "./layers.ts";

/** The teammates' layers that we have stacked on. They follow the remote, and are neither rewritten nor pushed. */
export function foreignLayers(
  drafts: readonly LayerDraft[],
  remotes: ReadonlyMap<LayerDraft, Remote>,
  takenOver: readonly string[],
  evidence: Evidence,
  identity: Identity,
  knowledge: Knowledge,
): Set<LayerDraft> {
  const foreign = new Set<LayerDraft>();
  const underMine = new Set<LayerDraft | undefined>();
  for (const draft of drafts.toReversed()) {
    const hasMine = draft.commits.some((commit) => evidence.isMine(commit));
    if (hasMine || underMine.has(draft)) underMine.add(draft.parent);
    if (hasMine || !underMine.has(draft) || takenOver.includes(draft.reviewBranch)) continue;
    if (isAsTheyPushedIt(draft, remotes.get(draft) as Remote, evidence, identity, knowledge))
      foreign.add(draft);
  }
  return withoutCarried(foreign, drafts);
}

/** A working branch is rewritten from our first patch up, so a layer with a patch above that cannot stay put. */
function withoutCarried(foreign: Set<LayerDraft>, drafts: readonly LayerDraft[]): Set<LayerDraft> {
  const positions = ({ commits, segment }: LayerDraft) =>
    commits.map((commit) => segment.line.indexOf(commit)).filter((index) => index >= 0);
  const isCarried = (draft: LayerDraft) => {
    const top = Math.max(...positions(draft));
    const ours = drafts.filter((each) => each.segment === draft.segment && !foreign.has(each));
    return ours.flatMap(positions).some((index) => index < top);
  };
  const carried = [...foreign].filter((draft) => draft.kind === "working" && isCarried(draft));
  for (const draft of carried) foreign.delete(draft);
  return carried.length > 0 ? withoutCarried(foreign, drafts) : foreign;
}

/** This clone has neither changed a patch of the layer nor dropped one. */
function isAsTheyPushedIt(
  { commits, reviewBranch, segment: { line } }: LayerDraft,
  { tip, state }: Remote,
  evidence: Evidence,
  identity: Identity,
  knowledge: Knowledge,
): boolean {
  if (!tip || state === "unrelated" || commits.length === 0) return false;
  if (state === "pushed") return true;
  const wasDropped = (commit: Commit) =>
    identity.layer(commit) === reviewBranch && line.indexOf(commit) < 0 && line.past.heldPatch(commit);
  return (
    commits.every((commit) => knowledge.remote(reviewBranch).heldChange(commit)) &&
    !evidence.chain(tip).some(wasDropped)
  );
}
