import kleur from "kleur";
import type { TicketListing } from "../../lib/agents/list-tickets.ts";
import type { StartReport } from "../../lib/agents/start.ts";
import { printable } from "../../lib/text/printable.ts";
import { shellQuote } from "../../lib/text/shell-quote.ts";
import { fit, prose, table } from "./prose.ts";
import { renderReport } from "./report.ts";

export function renderTickets(
  { tickets, sigil, notes }: TicketListing,
  width: number,
  short = false,
): string[] {
  if (short) return [...new Set(tickets.map(({ layer }) => printable(layer)))];
  if (tickets.length === 0)
    return [prose("No layer has a ticket. `git stack start <issue|title>` makes one.")];
  const rows = tickets.map(({ ticket, title, layer, stage, roles, pull }) => [
    fit(printable(ticket === title ? title : `${ticket} ${title}`), Math.floor(width / 3)),
    kleur.bold(printable(layer)),
    kleur.cyan(stage.replaceAll("-", " ")),
    [
      pull && `${sigil}${pull.number}`,
      pull?.checks && `checks ${pull.checks}`,
      roles.done.length > 0 && `done: ${printable(roles.done.join(", "))}`,
      !pull && roles.pending.length > 0 && `next: ${printable(roles.pending[0] as string)}`,
    ]
      .filter(Boolean)
      .join(" · "),
  ]);
  return [...table(rows), ...notes.flatMap((note) => ["", prose(note)])];
}

export function renderStart(report: StartReport): string[] {
  const { roles, worktree, ticket, layer, dryRun } = report;
  const outcomes = {
    recorded: kleur.dim("finished earlier"),
    finished: kleur.green("finished"),
    failed: kleur.red("failed"),
    pending: kleur.dim(dryRun ? "would run" : "not run"),
  };
  const rows = roles.map(({ name, outcome, status }) => [
    printable(name),
    `${outcomes[outcome]}${status === undefined ? "" : ` with status ${status}`}`,
  ]);
  const next = roles.some((role) => role.outcome === "failed")
    ? `Its work so far is in ${layer}. Resume with \`git stack start ${shellQuote(ticket)} --run\`.`
    : roles.length > 0
      ? "Next: look it over with `git stack diff`, then `git stack submit`."
      : "Next: make your changes, then `git stack amend -A`.";
  const where = worktree
    ? [`${dryRun ? "Would be in" : "In"} a worktree: \`cd ${shellQuote(worktree)}\``]
    : [];
  const parts = [
    renderReport(report, `The ticket has its layer already: ${printable(layer)}.`),
    table(rows),
    [...where, ...(dryRun ? [] : [next])].map(prose),
  ];
  return parts.flatMap((part) => (part.length > 0 ? ["", ...part] : [])).slice(1);
}
