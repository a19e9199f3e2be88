import { groupBy } from "../../collections/group-by.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { type PullEdit, type PullRequest, pullOf } from "../../model/pull-request.ts";
import { depthFirst, reviewParent, rootOf, stackOf, withBases } from "../../model/queries.ts";
import { baseOf } from "./base-branch.ts";
import { type BlockEntry, defused, entriesIn, formatBlock, withBlock, withoutBlock } from "./stack-block.ts";
import { describeLayer, LONGEST_BODY } from "./text.ts";

export interface PullIntent {
  readonly layers: readonly Layer[];
  readonly creates: boolean;
  /** For new pull requests. */
  readonly startsAsDraft: boolean;
  /** For all of them; absent to leave each as it is. */
  readonly draft?: boolean;
  readonly text?: { readonly layer: string; readonly title?: string; readonly body?: string };
  readonly reviewers: readonly string[];
  readonly labels: readonly string[];
  readonly template: string;
  readonly keepTags?: boolean;
  /** What the forge puts before a pull request's number. */
  readonly sigil: string;
  /** Set where the branches are in a fork: a link to the changes that are the layer's own. */
  readonly ownChanges?: (layer: Layer, pull: PullRequest) => string;
  /** More lines for a layer's block. */
  readonly remarks?: ReadonlyMap<Layer, readonly string[]>;
}

/** In a block: we made this pull request a draft, and will make it ready when its turn comes. */
const WAITING = "<!-- git-stack:waiting -->";

/** The difference between the pull requests that are and those that should be. Creations come first. */
export function planPulls(graph: Graph, pulls: readonly PullRequest[], intent: PullIntent): PullEdit[] {
  const listings = new Map<Layer, BlockEntry[]>();
  const creations: PullEdit[] = [];
  const edits: PullEdit[] = [];
  // From a fork everything goes to trunk, in turn.
  const waits = (layer: Layer) => intent.ownChanges !== undefined && layer.bases.length > 0;
  for (const layer of intent.layers) {
    const base = baseOf(layer, intent.ownChanges !== undefined);
    const pull = pullOf(layer, pulls, graph);
    const text = intent.text?.layer === layer.name ? intent.text : undefined;
    if (pull?.state === "open") {
      const root = rootOf(layer);
      if (!listings.has(root)) listings.set(root, listStack(graph, root, pulls));
      const remarks = [
        ...remarksOn(layer, pull, graph, pulls, intent),
        ...(intent.remarks?.get(layer) ?? []),
      ];
      const block = formatBlock(listings.get(root) ?? [], pull.number, intent.sigil, remarks);
      const hasItsTurn = pull.body.includes(WAITING) && !waits(layer) && !intent.startsAsDraft;
      const draft =
        waits(layer) && !intent.draft ? undefined : (intent.draft ?? (hasItsTurn ? false : undefined));
      edits.push(...stateEdits(pull, { ...intent, draft }), ...textEdits(pull, base, block, text));
    } else if (intent.creates) {
      const { title, body } = describeLayer(layer, intent.template, intent.keepTags);
      const draft = waits(layer) || (intent.draft ?? intent.startsAsDraft);
      creations.push({
        kind: "create",
        head: layer.reviewBranch,
        base,
        title: text?.title ?? title,
        body: defused(text?.body ?? body),
        draft,
      });
    }
  }
  return [...creations, ...edits];
}

function remarksOn(
  layer: Layer,
  pull: PullRequest,
  graph: Graph,
  pulls: readonly PullRequest[],
  { sigil, ownChanges }: PullIntent,
): string[] {
  if (layer.bases.length < (ownChanges ? 1 : 2)) return [];
  const numbers = withBases(layer.bases).flatMap((base) => pullOf(base, pulls, graph)?.number ?? []);
  const carries = `This also carries ${numbers.map((number) => sigil + number).join(", ")}, which it builds on.`;
  return [
    ownChanges ? `${carries} Review [its own commits](${ownChanges(layer, pull)}). ${WAITING}` : carries,
  ];
}

function textEdits(pull: PullRequest, base: string, block: string, text: PullIntent["text"]): PullEdit[] {
  const given = text?.body === undefined ? undefined : defused(text.body);
  const own = given === undefined || given.trim() === withoutBlock(pull.body) ? pull.body : given;
  const listed = withBlock(own, block);
  const body = listed.length <= LONGEST_BODY ? listed : own;
  const changes = {
    ...(base !== pull.base && { base }),
    ...(text?.title !== undefined && text.title !== pull.title && { title: text.title }),
    ...(body !== pull.body && { body }),
  };
  return Object.keys(changes).length > 0 ? [{ kind: "update", pull, ...changes }] : [];
}

function stateEdits(pull: PullRequest, intent: PullIntent): PullEdit[] {
  const missing = (wanted: readonly string[], had: readonly string[]) =>
    wanted.filter((name) => !had.some((each) => each.toLowerCase() === name.toLowerCase()));
  const reviewers = missing(intent.reviewers, [...pull.reviewers, pull.author]);
  const labels = missing(intent.labels, pull.labels);
  const edits: PullEdit[] = [];
  if (intent.draft !== undefined && intent.draft !== pull.draft)
    edits.push({ kind: intent.draft ? "draft" : "ready", pull });
  if (reviewers.length > 0) edits.push({ kind: "reviewers", pull, names: reviewers });
  if (labels.length > 0) edits.push({ kind: "labels", pull, names: labels });
  return edits;
}

function pullsOfStack(
  graph: Graph,
  stack: readonly Layer[],
  pulls: readonly PullRequest[],
): Map<Layer, PullRequest> {
  return new Map(
    stack.flatMap((layer) => {
      const pull = pullOf(layer, pulls, graph);
      return pull && pull.state !== "closed" ? [[layer, pull] as const] : [];
    }),
  );
}

/** What the stack's blocks list that is no layer here: merged long ago, dropped, or only in another clone. */
export function listedElsewhere(
  graph: Graph,
  stack: readonly Layer[],
  pulls: readonly PullRequest[],
): BlockEntry[] {
  const own = [...pullsOfStack(graph, stack, pulls).values()];
  const entries = new Map<number, BlockEntry>();
  for (const entry of own.filter((pull) => pull.state === "open").flatMap((pull) => entriesIn(pull.body))) {
    if (own.every((pull) => pull.number !== entry.number) && !entries.get(entry.number)?.merged)
      entries.set(entry.number, entry);
  }
  return [...entries.values()];
}

function listStack(graph: Graph, root: Layer, pulls: readonly PullRequest[]): BlockEntry[] {
  const stack = depthFirst(
    stackOf(graph, [root]).filter((layer) => layer.patches.length > 0),
    reviewParent,
  );
  const own = pullsOfStack(graph, stack, pulls);
  const depths = new Map<Layer | undefined, number>();
  const children = groupBy(stack, reviewParent);
  for (const layer of stack) {
    const parent = reviewParent(layer);
    const forks =
      parent &&
      ((children.get(parent)?.length ?? 0) > 1 ||
        children.get(undefined)?.length !== 1 ||
        (depths.get(parent) ?? 0) > 0);
    depths.set(layer, (depths.get(parent) ?? 0) + (forks ? 1 : 0));
  }
  const here = [...own].map(([layer, pull]) => ({
    number: pull.number,
    merged: pull.state === "merged",
    depth: depths.get(layer) ?? 0,
  }));

  const merged: BlockEntry[] = [];
  const above: BlockEntry[] = [];
  const heads = new Set([...own.values()].map((pull) => pull.head));
  for (const entry of listedElsewhere(graph, stack, pulls)) {
    const pull = pulls.find((each) => each.number === entry.number);
    if (entry.merged || pull?.state === "merged") merged.push({ ...entry, merged: true, depth: 0 });
    else if (
      pull?.state === "open" &&
      heads.has(pull.base) &&
      !graph.layers.some((layer) => layer.reviewBranch === pull.head)
    ) {
      above.push({ ...entry, depth: here.at(-1)?.depth ?? 0 });
      heads.add(pull.head);
    }
  }
  return [...merged, ...here, ...above];
}
