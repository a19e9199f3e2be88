import { stripVTControlCharacters } from "node:util";
import kleur from "kleur";
import type { ListedLayer, ListedPull } from "../../lib/operations/look/listing.ts";
import { inBrackets } from "../../lib/plan/land/blocker.ts";
import { namesOf } from "../../lib/plan/land/checks.ts";
import { printable } from "../../lib/text/printable.ts";
import { wrap } from "./prose.ts";

const REMOTE_WORDS = {
  unpushed: "unpushed",
  pushed: "",
  changed: "changed since pushed",
  ahead: "remote is ahead",
  diverged: "diverged from remote",
  unrelated: "name taken on remote",
};

export interface Room {
  readonly width: number;
  /** The terminal can show a word as a link. */
  readonly hasLinks?: boolean;
}

/** A layer's name and all that is known of it, on as many lines as that takes. */
export function heading(
  layer: ListedLayer,
  { width, hasLinks }: Room,
  marks: readonly string[] = [],
): string[] {
  const name = printable(layer.name);
  const pull = layer.pull;
  const number = pull && `${/\/(merge_requests|pullrequest)\/\d/.test(pull.url) ? "!" : "#"}${pull.number}`;
  const isLinked = hasLinks && pull && /^https?:\/\/[!-~]+$/.test(pull.url);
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
      `${isLinked ? `\x1b]8;;${pull.url}\x07${number}\x1b]8;;\x07` : number} ${pull.queued ? "queued" : pull.state === "open" && pull.draft ? "draft" : pull.state}`,
    pull?.review && verdict(pull.review === "required" ? "review required" : pull.review.replace("-", " ")),
    pull?.checks && verdict(`checks ${pull.checks}`) + printable(inBrackets(namesOf(openChecks(pull)))),
    pull?.conflicts && kleur.red("conflicts with its base"),
    pull?.armed && kleur.cyan("set to merge"),
    pull?.blocker &&
      !isShown(pull) &&
      kleur.yellow(printable(pull.blocker.reason + inBrackets(pull.blocker.checks))),
    pull?.unresolved && kleur.yellow(`${pull.unresolved} unresolved`),
    pull && !isLinked && kleur.dim(printable(pull.url)),
  ].filter((fact) => typeof fact === "string" && fact !== "") as string[];
  const title = layer.current ? kleur.green().bold(`● ${name}`) : `○ ${kleur.bold(name)}`;
  const lines = [title];
  for (const [index, fact] of facts.entries()) {
    const longer = lines.at(-1) + (index === 0 ? "  " : kleur.dim(" · ")) + fact;
    if (widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else
      lines.push(
        ...(widthOf(fact) + 4 <= width ? [fact] : wrap(plain(fact), width - 4)).map((line) => `│   ${line}`),
      );
  }
  return lines;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: they start and end a link
const plain = (text: string) => stripVTControlCharacters(text.replace(/\x1b\]8;;[^\x07]*\x07/g, ""));
const widthOf = (text: string) => plain(text).length;

function openChecks({ eachCheck = [], checks }: ListedPull) {
  return eachCheck.filter(({ state }) => (checks === "failing" ? state === checks : state !== "passing"));
}

/** Whether the other words on its line say what its blocker would. */
function isShown({ blocker, review, checks, conflicts }: ListedPull): boolean {
  if (blocker?.cause === "review") return review === "required" || review === "changes-requested";
  if (blocker?.cause === "checks") return checks === "failing" || checks === "pending";
  return blocker?.cause === "draft" || (blocker?.cause === "conflict" && Boolean(conflicts));
}

function remoteWord({ remote, change }: ListedLayer): string {
  const word = change === "restacked" ? "only restacked" : REMOTE_WORDS[remote];
  return word && (remote === "unpushed" || remote === "changed" ? kleur.blue(word) : kleur.red(word));
}

function verdict(words: string): string {
  if (/approved|passing/.test(words)) return kleur.green(words);
  return /changes|failing/.test(words) ? kleur.red(words) : kleur.yellow(words);
}
