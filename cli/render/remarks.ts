import kleur from "kleur";
import { short } from "../../lib/model/commits/ids.ts";
import type { Listing } from "../../lib/operations/look/listing.ts";
import { listed } from "../../lib/text/listed.ts";
import { printable } from "../../lib/text/printable.ts";
import { shellQuote } from "../../lib/text/shell-quote.ts";
import { prose } from "./prose.ts";

/** What goes under the tree. */
export function renderRemarks(listing: Listing): string[] {
  return [...rebaseLines(listing), ...remarks(listing)];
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
    printable(`HEAD is detached at ${short(rebase.head.oid)} "${rebase.head.subject}".`),
    ...(rebase.conflicts.length > 0
      ? [prose(`Resolve ${rebase.conflicts.join(", ")} and stage the result.`)]
      : []),
  ];
}

function remarks(listing: Listing): string[] {
  const { layers, leftAlone, tooLarge, problems, next } = listing;
  const unread = tooLarge.map((branch) =>
    kleur.dim(
      prose(
        `Not read: ${branch}, which is too far from trunk to be a stack. \`git stack why ${shellQuote(branch)}\` says more.`,
      ),
    ),
  );
  if (layers.length === 0 && !listing.rebase)
    return [
      ...unread,
      ...lostLines(listing),
      ...adriftLines(listing),
      prose("No stack yet. Start one with `git switch -c <name>` and a commit."),
    ];
  return [
    ...unread,
    ...leftAlone.map(({ branch, copyOf, holds }) => {
      const what = holds
        ? `which alone has ${holds.oid.slice(0, 8)} "${holds.subject}"`
        : `a copy of ${copyOf}`;
      return kleur.dim(printable(`Left alone: ${branch}, ${what}.`));
    }),
    ...lostLines(listing),
    ...adriftLines(listing),
    ...problems.flatMap(({ message, hints }) => [prose(message), ...hints.map((hint) => `  ${prose(hint)}`)]),
    ...(next ? [`Next: ${kleur.cyan(printable(`git stack ${next.map(shellQuote).join(" ")}`))}`] : []),
  ];
}

function lostLines({ lost = [] }: Listing): string[] {
  const lines = listed(
    lost,
    ({ branch, oid, subject }) => `Only on the remote's ${branch}: ${short(oid)} "${subject}".`,
  );
  const hint = "If that is a mistake, `git stack history --git` shows the step to undo.";
  return lines.length > 0 ? [...lines, hint].map(prose) : [];
}

function adriftLines({ adrift, layers }: Listing): string[] {
  const name = layers.find(({ current }) => current)?.name;
  const [last, ...others] = adrift?.commits.toReversed() ?? [];
  if (!last)
    return adrift && name
      ? [prose(`HEAD is detached at another version of ${name}. \`git stack restack\` takes it to this one.`)]
      : [];
  const commits = `${short(last.oid)} "${last.subject}"${others.length > 0 ? ` and ${others.length} more` : ""}`;
  const adding = name ? `, and \`git stack restack\` puts it in ${name}` : "";
  return [
    prose(`On no branch, at HEAD: ${commits}. \`git stack create <name>\` makes a layer of that${adding}.`),
  ];
}
