import { splitMessage } from "../../model/commits/commit.ts";
import { textOf } from "../../model/commits/stamp.ts";
import { onReviewBranch } from "../../model/commits/subject-marks.ts";
import type { Layer } from "../../model/graph.ts";
import { isIssue, ticketsOf } from "../../model/layer-trailers.ts";
import { changesOf } from "../../model/queries.ts";
import { defused } from "./stack-block.ts";

export const LONGEST_TITLE = 255;
export const LONGEST_BODY = 65_536;
const ROOM_FOR_BLOCK = 8_000;

function clipped(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Text that Markdown shows as it is. The word joiner keeps `@name` from notifying anyone. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]<>&~|#!$]/g, "\\$&").replaceAll("@", "@\u2060");
}

/** A link to the issue, or the title itself, says what such a line would. */
function withoutRepeatedTicket(subject: string, body: string): string {
  return body
    .replace(/^Ticket: (.*)\n?/gm, (line, ticket) => (isIssue(ticket) || ticket === subject ? "" : line))
    .trim();
}

/** The title and body of a new pull request: its issues, the commit messages, then the repository's template. */
export function describeLayer(
  layer: Layer,
  template: string,
  keepTags = false,
): { title: string; body: string } {
  const messages = changesOf(layer).map(({ commit }) =>
    splitMessage(textOf({ ...commit, message: onReviewBranch(commit.message, layer, keepTags) })),
  );
  const sections = messages.flatMap(({ subject, body }) => [
    ...(messages.length > 1 ? [`### ${escapeMarkdown(subject)}`] : []),
    withoutRepeatedTicket(subject, body),
  ]);
  const links = ticketsOf(layer)
    .filter(isIssue)
    .map((issue) => `Closes ${issue}`);
  // First, so that clipping a long description cannot cut the link.
  const body = defused([links.join("\n"), ...sections, template.trim()].filter(Boolean).join("\n\n"));
  return {
    title: clipped(messages[0]?.subject || layer.name, LONGEST_TITLE),
    body: clipped(body, LONGEST_BODY - ROOM_FOR_BLOCK),
  };
}
