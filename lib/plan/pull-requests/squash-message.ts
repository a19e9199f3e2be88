import { splitMessage } from "../../model/commits/commit.ts";
import { toBytes, toText } from "../../model/commits/ids.ts";
import {
  gathered,
  inUtf8,
  isOurId,
  PATCH_ID,
  STACK_NOTE,
  SUPERSEDES,
  TICKET,
  textOf,
} from "../../model/commits/stamp.ts";
import { onReviewBranch } from "../../model/commits/subject-marks.ts";
import { withoutTrailers, withTrailers } from "../../model/commits/trailers.ts";
import type { Layer } from "../../model/graph.ts";
import { changesOf } from "../../model/queries.ts";
import { withoutBlock } from "./stack-block.ts";

const CO_AUTHOR = "Co-authored-by";
const GATHERED = [SUPERSEDES, TICKET, CO_AUTHOR];

/**
 * What a squash puts on trunk: the text, pinned facts, IDs and every author, and nothing about the stack.
 * Where `room` is short the text ends early, so that the trailers stay.
 */
export function squashMessage(
  layer: Layer,
  description?: string,
  room = Number.POSITIVE_INFINITY,
): { subject: string; body: string } {
  const patches = changesOf(layer);
  const texts = patches.map(({ commit }) =>
    textOf({ ...commit, message: onReviewBranch(commit.message, layer) }),
  );
  const tidy = (text: string) =>
    toText(withoutTrailers(toBytes(text), GATHERED))
      .replace(/^Stack-[\w-]+:.*\n?/gim, "")
      .trim();
  const sections = texts.map((text) =>
    texts.length === 1 ? splitMessage(tidy(text)).body : `* ${tidy(text)}`,
  );
  const text = description === undefined ? sections.join("\n\n") : tidy(`\n${withoutBlock(description)}`);

  const messages = patches.map(({ commit }) => inUtf8(commit));
  const valuesOf = (key: string) => gathered(messages, key).map((value) => toText(value));
  const authors = patches.map(({ commit: { author } }) => `${author.name} <${author.email}>`);
  const trailers = {
    [SUPERSEDES]: valuesOf(SUPERSEDES),
    [TICKET]: valuesOf(TICKET),
    [STACK_NOTE]: valuesOf(STACK_NOTE),
    [PATCH_ID]: patches.map((patch) => patch.id).filter(isOurId),
    [CO_AUTHOR]: [...new Set([...valuesOf(CO_AUTHOR), ...authors])].filter((author) => author !== authors[0]),
  };
  const asBytes = Object.fromEntries(
    Object.entries(trailers).map(([key, values]) => [key, values.map(toBytes)]),
  );
  const bodyWith = (start: string) =>
    splitMessage(toText(withTrailers(toBytes(start === "" ? "Subject\n" : `Subject\n\n${start}\n`), asBytes)))
      .body;
  const subject = splitMessage(texts[0] ?? layer.name).subject;
  if (lengthInJson(bodyWith(text)) <= room) return { subject, body: bodyWith(text) };
  const left = room - lengthInJson(bodyWith("…"));
  if (left >= 0) return { subject, body: bodyWith(`${fitting([...text], left).join("")}…`) };
  // What has landed is proved by content, so an ID that finds no room is no loss.
  const lines = bodyWith("").split(/^/m).reverse();
  return { subject, body: fitting(lines, room).reverse().join("") };
}

/** At its longest, with every letter outside ASCII and every mark of HTML escaped. */
export function lengthInJson(text: string): number {
  return JSON.stringify(text).replace(/[^ -~]|[<>&']/g, "\\u0000").length - 2;
}

function fitting(parts: readonly string[], room: number): string[] {
  let left = room;
  return parts.filter((part) => {
    left -= lengthInJson(part);
    return left >= 0;
  });
}
