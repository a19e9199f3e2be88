import type { Graph, Layer } from "../../model/graph.ts";
import { type Limits, type PullEdit, type PullRequest, pullOf } from "../../model/pull-request.ts";
import { rootOf, withBases } from "../../model/queries.ts";
import { baseOf } from "./base-branch.ts";
import { orderRemarks } from "./landing-order.ts";
import { type BlockEntry, blockIn, defused, formatBlock, withBlock, withoutBlock } from "./stack-block.ts";
import { listStack } from "./stack-list.ts";
import type { PullText } from "./text.ts";
import { describeLayer, templateAfter } from "./text.ts";

export type Names = Readonly<Record<"reviewers" | "labels" | "assignees", readonly string[]>>;

/** What is to be set on one pull request. */
export interface OwnText extends Partial<PullText> {
  readonly draft?: boolean;
}

export interface PullIntent {
  readonly layers: readonly Layer[];
  readonly creates: boolean;
  /** For new pull requests. */
  readonly startsAsDraft: boolean;
  /** For all of them; absent to leave each as it is. */
  readonly draft?: boolean;
  /** By layer. */
  readonly texts: ReadonlyMap<string, OwnText>;
  /** For all of them. */
  readonly named: Names;
  /** For new pull requests. The reviewers are asked once one is no draft. */
  readonly defaults: Names;
  /** The pull requests as they were when the command started. */
  readonly before: readonly PullRequest[];
  readonly template: string;
  readonly keepTags?: boolean;
  /** What the forge puts before a pull request's number. */
  readonly sigil: string;
  readonly limits: Limits;
  /** Set where the branches are in a fork: a link to the changes that are the layer's own. */
  readonly ownChanges?: (layer: Layer, pull: PullRequest) => string;
  /** More lines for a layer's block. */
  readonly remarks?: ReadonlyMap<Layer, readonly string[]>;
}

/** A forge's own way of writing our marks may be a little longer. */
const ROOM_FOR_MARKS = 20;

const NO_NAMES: Names = { reviewers: [], labels: [], assignees: [] };

/** For an intent that only keeps bases and blocks up to date. */
export const AS_THEY_ARE = {
  creates: false,
  startsAsDraft: false,
  texts: new Map(),
  named: NO_NAMES,
  defaults: NO_NAMES,
  template: "",
} satisfies Partial<PullIntent>;

/** In a block: we made this pull request a draft, and will make it ready when its turn comes. */
const WAITING = "<!-- git-stack:waiting -->";

export function isWaiting({ body }: PullRequest): boolean {
  return body.includes(WAITING);
}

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
    const text = intent.texts.get(layer.name);
    const asked = text?.draft ?? intent.draft;
    if (pull?.state === "open") {
      const root = rootOf(layer);
      if (!listings.has(root)) listings.set(root, listStack(graph, root, pulls));
      const remarks = [
        ...remarksOn(layer, pull, graph, pulls, intent),
        ...(intent.remarks?.get(layer) ?? []),
        ...orderRemarks(pull),
      ];
      const block = formatBlock(listings.get(root) ?? [], pull.number, intent.sigil, remarks);
      const hasItsTurn = isWaiting(pull) && !waits(layer) && !intent.startsAsDraft;
      // A reorder has put another layer under it, which merging it would take along.
      const startsToWait = waits(layer) && !isWaiting(pull) && blockIn(pull.body) !== "";
      const draft = waits(layer)
        ? asked || startsToWait || undefined
        : (asked ?? (hasItsTurn ? false : undefined));
      // What is ahead on the remote was not pushed, so it lies where it did.
      const target = layer.remote.waits ? pull.base : base;
      edits.push(...stateEdits(pull, draft, intent), ...textEdits(pull, target, block, text, intent.limits));
    } else if (intent.creates) {
      const { title, body } = describeLayer(layer, intent);
      creations.push({
        kind: "create",
        head: layer.reviewBranch,
        base,
        title: text?.title ?? title,
        ...(text?.body === undefined
          ? { body, template: templateAfter(body, intent.template, intent.limits) }
          : { body: defused(text.body) }),
        draft: waits(layer) || (asked ?? intent.startsAsDraft),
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
  return ownChanges
    ? [`${carries} Review [its own commits](${ownChanges(layer, pull)}).`, WAITING]
    : [carries];
}

function textEdits(
  pull: PullRequest,
  base: string,
  block: string,
  text: OwnText | undefined,
  limits: Limits,
): PullEdit[] {
  const given = text?.body === undefined ? undefined : defused(text.body);
  const own = given === undefined || given.trim() === withoutBlock(pull.body) ? pull.body : given;
  const listed = withBlock(own, block);
  const body = listed.length + ROOM_FOR_MARKS <= limits.body ? listed : withoutBlock(own);
  const changes = {
    ...(base !== pull.base && { base }),
    ...(text?.title !== undefined && text.title !== pull.title && { title: text.title }),
    ...(body !== pull.body && { body }),
  };
  return Object.keys(changes).length > 0 ? [{ kind: "update", pull, ...changes }] : [];
}

function stateEdits(
  pull: PullRequest,
  draft: boolean | undefined,
  { named, defaults, before }: PullIntent,
): PullEdit[] {
  const earlier = before.find(({ number }) => number === pull.number);
  const becomesReady = (earlier?.draft ?? true) && !(draft ?? pull.draft);
  const additions = (["reviewers", "labels", "assignees"] as const).flatMap((kind): PullEdit[] => {
    const isDue = kind === "reviewers" ? becomesReady : !earlier;
    const had = [...pull[kind], ...(kind === "reviewers" ? [pull.author] : [])].map((name) =>
      name.toLowerCase(),
    );
    const wanted = new Set([...named[kind], ...(isDue ? defaults[kind] : [])]);
    const names = [...wanted].filter((name) => !had.includes(name.toLowerCase()));
    return names.length > 0 ? [{ kind, pull, names }] : [];
  });
  return draft === undefined || draft === pull.draft
    ? additions
    : [{ kind: draft ? "draft" : "ready", pull }, ...additions];
}
