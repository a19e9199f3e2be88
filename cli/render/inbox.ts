import kleur from "kleur";
import type { Inbox, Reason, Waiting } from "../../lib/operations/review/inbox.ts";
import { shellQuote } from "../../lib/text/shell-quote.ts";
import { fit, oneLine, prose } from "./prose.ts";

const WORDS: Record<Reason, () => string> = {
  "review-asked": () => kleur.yellow("review asked"),
  "changed-since-review": () => kleur.yellow("changed since your review"),
  "changes-requested": () => kleur.red("changes requested"),
  "checks-failing": () => kleur.red("checks failing"),
  conflict: () => kleur.red("conflict"),
  ready: () => kleur.green("ready to land"),
};

export function renderInbox({ sigil, toReview, mine, notes }: Inbox, width: number): string[] {
  const entry = ({ number, title, reason, next }: Waiting) => [
    `    ${kleur.bold(sigil + number)} ${fit(oneLine(title), Math.max(12, width - 12))}`,
    `       ${WORDS[reason]()}: ${kleur.cyan(oneLine(`git stack ${next.map(shellQuote).join(" ")}`))}`,
  ];
  const stack = (pulls: readonly Waiting[], isOwn: boolean) => {
    const { branch = "", author = "" } = pulls[0] ?? {};
    return [`  ${kleur.dim(oneLine(isOwn ? branch : `${branch}, by ${author}`))}`, ...pulls.flatMap(entry)];
  };
  const parts = [
    toReview.length > 0
      ? [kleur.bold("For your review"), ...toReview.flatMap((pulls) => stack(pulls, false))]
      : [],
    mine.length > 0 ? [kleur.bold("Yours"), ...mine.flatMap((pulls) => stack(pulls, true))] : [],
    toReview.length + mine.length === 0 ? ["Nothing waits for you."] : [],
    notes.map(prose),
  ];
  return parts.filter((part) => part.length > 0).flatMap((part, index) => (index > 0 ? ["", ...part] : part));
}
