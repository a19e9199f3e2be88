import { stripVTControlCharacters } from "node:util";
import kleur from "kleur";
import { groupBy } from "../../lib/collections/group-by.ts";
import { short } from "../../lib/model/commits/ids.ts";
import type { ListedLayer, ListedPatch, ListedPull, Listing } from "../../lib/operations/look/listing.ts";
import { inBrackets } from "../../lib/plan/land/blocker.ts";
import { namesOf } from "../../lib/plan/land/checks.ts";
import { plural } from "../../lib/text/plural.ts";
import { printable } from "../../lib/text/printable.ts";
import { fit } from "./prose.ts";
import { renderRemarks } from "./remarks.ts";
import { reviewWords } from "./verdicts.ts";

const REMOTE_WORDS = {
  unpushed: "unpushed",
  pushed: "",
  changed: "changed since pushed",
  ahead: "remote is ahead",
  diverged: "diverged from remote",
  unrelated: "name taken on remote",
};

const RESTING_DAYS = 30;

export interface TreeOptions {
  /** Give the stacks that have long been untouched one line between them. */
  readonly folds?: boolean;
  /** More to say of a layer. */
  readonly marksOf?: (layer: ListedLayer) => string[];
}

/** Trunk at the bottom, one line a patch, and a mark where you are. */
export function renderTree(listing: Listing, width: number, { folds, marksOf }: TreeOptions = {}): string[] {
  const { trunk, head, rebase } = listing;
  const resting = folds ? restingStacks(listing) : new Map();
  const hidden = new Set([...resting.values()].flat());
  const layers = listing.layers.filter((layer) => !hidden.has(layer));
  const stop = rebase?.done.at(-1);
  const markAt = ({ oid, subject }: ListedPatch) => {
    if (head.branch === null && oid === head.oid) return " (HEAD)";
    return stop && (oid.startsWith(stop.oid) || subject === stop.subject) ? " (stopped here)" : "";
  };
  const names = new Set(layers.map((layer) => layer.name));
  const children = groupBy(layers, (layer) => (names.has(layer.parent) ? layer.parent : undefined));
  const digits = String(
    layers.reduce((most, layer) => Math.max(most, layer.patches.at(-1)?.index ?? 0), 0),
  ).length;

  /** Bottom up. The first child carries the line on, and the others branch off to its right. */
  const draw = (siblings: readonly ListedLayer[], indent: string, lines: string[]): string[] => {
    for (let [layer, ...others] = siblings; layer; [layer, ...others] = children.get(layer.name) ?? []) {
      for (const other of others.toReversed()) {
        lines.push(`${indent}├─╯`);
        draw([other], `${indent}│ `, lines);
      }
      for (const patch of layer.patches) {
        const { index, oid, subject, landed, conflicted, reviews } = patch;
        const mark = landed && !layer.merged ? " (landed)" : conflicted ? " (conflict in jj)" : markAt(patch);
        const verdicts = reviews && !landed ? `  ${reviewWords(reviews)}` : "";
        const taken = indent.length + digits + 14 + mark.length + stripVTControlCharacters(verdicts).length;
        const text = fit(printable(subject), Math.max(12, width - taken));
        lines.push(
          `${indent}│  ${String(index).padStart(digits)} ${kleur.dim(short(oid))} ${text}${kleur.magenta(mark)}${verdicts}`,
        );
      }
      lines.push(indent + heading({ ...layer, current: layer.current && !rebase }, marksOf?.(layer)));
    }
    return lines;
  };

  const roots = children.get(undefined) ?? [];
  const tree = draw(roots, "", []).reverse();
  const advice = renderRemarks(listing);
  const base = roots.length === 1 ? (roots[0]?.parent ?? trunk.name) : trunk.name;
  return [
    ...tree,
    ...(resting.size > 0 ? [restingLine(resting, width)] : []),
    `◆ ${kleur.bold(printable(base))}${kleur.dim(distance(listing, roots))}`,
    ...(advice.length > 0 ? ["", ...advice] : []),
  ];
}

function heading(layer: ListedLayer, marks: readonly string[] = []): string {
  const name = printable(layer.name);
  const pull = layer.pull;
  const facts = [
    ...marks,
    layer.worktree && kleur.cyan(`in ${printable(layer.worktree)}`),
    layer.reviewBranch !== layer.name && kleur.dim(`pushed as ${printable(layer.reviewBranch)}`),
    layer.bases.length > 1 && kleur.dim(`carries ${printable(layer.bases.join(", "))}`),
    layer.foreign && kleur.dim(layer.owner ? "a teammate's" : "shared"),
    layer.merged && kleur.magenta("merged"),
    !layer.merged && layer.needsRestack && kleur.yellow("needs restack"),
    !layer.merged && layer.patches.length === 0 && kleur.dim("empty"),
    !layer.merged && layer.patches.length > 0 && remoteWord(layer),
    ...(layer.verifications ?? []).map(({ type, stale }) =>
      stale ? kleur.yellow(`${printable(type)} stale`) : kleur.green(`${printable(type)} verified`),
    ),
    pull &&
      `${/\/(merge_requests|pullrequest)\/\d/.test(pull.url) ? "!" : "#"}${pull.number} ${pull.queued ? "queued" : pull.state === "open" && pull.draft ? "draft" : pull.state}`,
    pull?.review && verdict(pull.review === "required" ? "review required" : pull.review.replace("-", " ")),
    pull?.checks && verdict(`checks ${pull.checks}`) + printable(inBrackets(namesOf(openChecks(pull)))),
    pull?.armed && kleur.cyan("set to merge"),
    pull?.blocker &&
      !isShown(pull) &&
      kleur.yellow(printable(pull.blocker.reason + inBrackets(pull.blocker.checks))),
    pull?.unresolved && kleur.yellow(`${pull.unresolved} unresolved`),
    pull && kleur.dim(printable(pull.url)),
  ].filter(Boolean);
  const title = layer.current ? kleur.green().bold(`● ${name}`) : `○ ${kleur.bold(name)}`;
  return [title, facts.join(kleur.dim(" · "))].join("  ").trimEnd();
}

function openChecks({ eachCheck = [], checks }: ListedPull) {
  return eachCheck.filter(({ state }) => (checks === "failing" ? state === checks : state !== "passing"));
}

/** Whether the other words on its line say what its blocker would. */
function isShown({ blocker, review, checks }: ListedPull): boolean {
  if (blocker?.cause === "review") return review === "required" || review === "changes-requested";
  if (blocker?.cause === "checks") return checks === "failing" || checks === "pending";
  return blocker?.cause === "draft";
}

function remoteWord({ remote }: ListedLayer): string {
  const word = REMOTE_WORDS[remote];
  return word && (remote === "unpushed" || remote === "changed" ? kleur.blue(word) : kleur.red(word));
}

function verdict(words: string): string {
  if (/approved|passing/.test(words)) return kleur.green(words);
  return /changes|failing/.test(words) ? kleur.red(words) : kleur.yellow(words);
}

function distance({ layers }: Listing, roots: readonly ListedLayer[]): string {
  const layer = layers.find((each) => each.current) ?? (roots.length === 1 ? layers.at(-1) : undefined);
  return layer && roots[0]?.ahead === roots[0]?.patches.length
    ? `  ${layer.ahead} ahead, ${layer.behind} behind`
    : "";
}

/** The stacks that no one has worked on for a long time, each by its bottom layer. */
function restingStacks({ layers }: Listing): Map<ListedLayer | undefined, ListedLayer[]> {
  const roots = new Map<string, ListedLayer>();
  for (const layer of layers) roots.set(layer.name, roots.get(layer.parent) ?? layer);
  const isResting = ({ touched, current, worktree }: ListedLayer) =>
    !current && !worktree && Date.now() / 1000 - touched > RESTING_DAYS * 86_400;
  return new Map(
    [...groupBy(layers, ({ name }) => roots.get(name))].filter(([, stack]) => stack.every(isResting)),
  );
}

function restingLine(resting: ReturnType<typeof restingStacks>, width: number): string {
  const [start, end] = [
    `┊ ${plural(resting.size, "stack")} untouched for over ${RESTING_DAYS} days: `,
    " (ls --all)",
  ];
  const names = printable([...resting.keys()].map((root) => root?.name).join(", "));
  return kleur.dim(start + fit(names, Math.max(12, width - start.length - end.length)) + end);
}
