import { stripVTControlCharacters } from "node:util";
import kleur from "kleur";
import { groupBy } from "../../lib/collections/group-by.ts";
import { short } from "../../lib/model/commits/ids.ts";
import type { ListedLayer, Listing } from "../../lib/operations/look/listing.ts";
import { printable } from "../../lib/text/printable.ts";
import { fit, prose } from "./prose.ts";
import { reviewWords } from "./reviews.ts";

const REMOTE_WORDS = {
  unpushed: "unpushed",
  pushed: "",
  changed: "changed since pushed",
  ahead: "remote is ahead",
  diverged: "diverged from remote",
  unrelated: "name taken on remote",
};

/** Trunk at the bottom, one line a patch, and a mark where you are. */
export function renderTree(listing: Listing, width: number): string[] {
  const { layers, trunk, head } = listing;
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
      for (const { index, oid, subject, landed, reviews } of layer.patches) {
        const mark =
          landed && !layer.merged ? " (landed)" : head.branch === null && oid === head.oid ? " (HEAD)" : "";
        const verdicts = reviews && !landed ? `  ${reviewWords(reviews)}` : "";
        const taken = indent.length + digits + 14 + mark.length + stripVTControlCharacters(verdicts).length;
        const text = fit(printable(subject), Math.max(12, width - taken));
        lines.push(
          `${indent}│  ${String(index).padStart(digits)} ${kleur.dim(short(oid))} ${text}${kleur.magenta(mark)}${verdicts}`,
        );
      }
      lines.push(indent + heading(layer));
    }
    return lines;
  };

  const roots = children.get(undefined) ?? [];
  const tree = draw(roots, "", []).reverse();
  const advice = [...rebaseLines(listing), ...remarks(listing)];
  const base = roots.length === 1 ? (roots[0]?.parent ?? trunk.name) : trunk.name;
  return [
    ...tree,
    `◆ ${kleur.bold(printable(base))}${kleur.dim(distance(listing, roots))}`,
    ...(advice.length > 0 ? ["", ...advice] : []),
  ];
}

function heading(layer: ListedLayer): string {
  const name = printable(layer.name);
  const pull = layer.pull;
  const facts = [
    layer.reviewBranch !== layer.name && kleur.dim(`pushed as ${printable(layer.reviewBranch)}`),
    layer.bases.length > 1 && kleur.dim(`carries ${printable(layer.bases.join(", "))}`),
    layer.foreign && kleur.dim("a teammate's"),
    layer.merged && kleur.magenta("merged"),
    !layer.merged && layer.needsRestack && kleur.yellow("needs restack"),
    !layer.merged && layer.patches.length === 0 && kleur.dim("empty"),
    !layer.merged && layer.patches.length > 0 && remoteWord(layer),
    ...(layer.verifications ?? []).map(({ type, stale }) =>
      stale ? kleur.yellow(`${printable(type)} stale`) : kleur.green(`${printable(type)} verified`),
    ),
    pull &&
      `${pull.url.includes("/merge_requests/") ? "!" : "#"}${pull.number} ${pull.queued ? "queued" : pull.state === "open" && pull.draft ? "draft" : pull.state}`,
    pull?.review && verdict(pull.review === "required" ? "review required" : pull.review.replace("-", " ")),
    pull?.checks && verdict(`checks ${pull.checks}`),
    pull?.unresolved && kleur.yellow(`${pull.unresolved} unresolved`),
    pull && kleur.dim(printable(pull.url)),
  ].filter(Boolean);
  const title = layer.current ? kleur.green().bold(`● ${name}`) : `○ ${kleur.bold(name)}`;
  return [title, facts.join(kleur.dim(" · "))].join("  ").trimEnd();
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

function rebaseLines({ rebase }: Listing): string[] {
  if (!rebase) return [];
  const line = (state: string, { oid, subject }: { oid: string; subject: string }) =>
    `  ${state.padEnd(8)} ${kleur.dim(short(oid))} ${printable(subject)}`;
  const stopped = rebase.conflicts.length > 0 ? "conflict" : "stopped";
  return [
    "A rebase is in progress:",
    ...rebase.todo.map((pick) => line("to come", pick)).reverse(),
    ...rebase.done
      .map((pick, index) => line(index === rebase.done.length - 1 ? stopped : "done", pick))
      .reverse(),
    ...(rebase.conflicts.length > 0
      ? [prose(`Resolve ${rebase.conflicts.join(", ")} and stage the result.`)]
      : []),
  ];
}

function remarks(listing: Listing): string[] {
  const { layers, leftAlone, problems } = listing;
  if (layers.length === 0 && !listing.rebase)
    return [prose("No stack yet. Start one with `git switch -c <name>` and a commit.")];
  const next = problems.length === 0 || listing.rebase ? nextStep(listing) : undefined;
  return [
    ...leftAlone.map(({ branch, copyOf }) =>
      kleur.dim(printable(`Left alone: ${branch}, a copy of ${copyOf}.`)),
    ),
    ...problems.flatMap(({ message, hints }) => [prose(message), ...hints.map((hint) => `  ${prose(hint)}`)]),
    ...(next ? [`Next: ${kleur.cyan(`git stack ${next}`)}`] : []),
  ];
}

function nextStep({ layers, rebase, head }: Listing): string | undefined {
  if (rebase) return "continue";
  const all = layers.some((layer) => layer.current) && head.branch !== null ? "" : " --all";
  const needsSync = (layer: ListedLayer) =>
    layer.merged ||
    layer.pull?.state === "merged" ||
    ["ahead", "diverged"].includes(layer.remote) ||
    layer.patches.some((patch) => patch.landed);
  if (layers.some(needsSync)) return `sync${all}`;
  if (layers.some((layer) => layer.needsRestack)) return `restack${all}`;
  const needsSubmit = (layer: ListedLayer) =>
    ["unpushed", "changed"].includes(layer.remote) || layer.pull === null;
  return layers.some((layer) => layer.patches.length > 0 && !layer.foreign && needsSubmit(layer))
    ? `submit${all}`
    : undefined;
}
