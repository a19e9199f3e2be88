import { isIssue } from "../model/layer-trailers.ts";
import { StackError } from "../model/stack-error.ts";
import { ForgeSession } from "../session/forge-session.ts";
import type { Session } from "../session/session.ts";
import { oneLine } from "./pinned-facts.ts";

export interface Ticket {
  /** What the trailer says: `#12` for an issue, else the title. */
  readonly id: string;
  readonly title: string;
  readonly body: string;
  readonly url?: string;
}

const ISSUE_URL = /^https?:\/\/\S+\/issues\/(\d{1,9})(?=\/?([?#]\S*)?$)/;

export function ticketIdOf(typed: string): string {
  const text = oneLine(typed);
  const digits = /^#?(\d{1,9})$/.exec(text)?.[1] ?? ISSUE_URL.exec(text)?.[1];
  if (digits !== undefined) return `#${Number(digits)}`;
  if (text !== "") return text;
  throw new StackError("usage", "start needs an issue or a title.", [
    'For example: `git stack start 12`, or `git stack start "Add the login page"`.',
  ]);
}

/** An issue's number or link is looked up on the forge. Anything else is a title. */
export async function readTicket(session: Session, typed: string): Promise<Ticket> {
  const id = ticketIdOf(typed);
  if (!isIssue(id)) return { id, title: id, body: "" };
  const forge = await ForgeSession.open(session);
  const issue = await forge.patiently(() => forge.api.issue(Number(id.slice(1))));
  if (!issue) {
    throw new StackError("usage", `${forge.api.name} has no issue ${id} in this repository.`, [
      "Check the number, or give a title instead.",
    ]);
  }
  const link = ISSUE_URL.exec(typed.trim())?.[0];
  if (link && link.toLowerCase() !== issue.url.toLowerCase()) {
    throw new StackError(
      "usage",
      `${link} is not an issue of this repository, whose ${id} is ${issue.url}.`,
      ["Start it in a clone of its own repository, or give a title instead."],
    );
  }
  return { id, title: oneLine(issue.title) || `Issue ${id}`, body: issue.body, url: issue.url };
}
