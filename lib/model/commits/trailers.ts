import { memoized } from "../../collections/memoized.ts";
import { splitLines } from "./hunks.ts";
import type { Bytes } from "./ids.ts";

const TRAILER = /^([A-Za-z0-9-]+)[ \t]*:(.*)$/s;
const GIT_GENERATED = /^(Signed-off-by: |\(cherry picked from commit )/;
const SCISSORS = "# ------------------------ >8 ------------------------";

const isBlank = (line: string) => /^[ \t\r\n]*$/.test(line);
const isComment = (line: string) => line.startsWith("#");

const linesStartingWith = memoized((key: string) => new RegExp(`\\n(${key}[^\\n]*)`, "gi"));

function parse(line: string): { key: string; value: string } | undefined {
  const [, key, value] = TRAILER.exec(line) ?? [];
  if (key === undefined || value === undefined) return undefined;
  // String.trim would also take 0xA0, which ends many UTF-8 characters.
  let end = value.length;
  while (end > 0 && isBlank(value.charAt(end - 1))) end--;
  return { key: key.toLowerCase(), value: value.slice(0, end).replace(/^[ \t]+/, "") };
}

/** Where the text ends for Git: before trailing comments and blank lines, and before a scissors line. */
function endOfText(lines: string[], isFiller = (line: string) => isBlank(line) || isComment(line)): number {
  const scissors = lines.indexOf(`${SCISSORS}\n`);
  const blank = lines.findIndex(isBlank);
  let end = scissors > 0 ? scissors : lines.length;
  const title = Math.min(blank < 0 ? end : blank, end);
  while (end > title && isFiller(lines[end - 1] ?? "")) end--;
  return end;
}

/** Where the trailer block starts by Git's rules, or `end` when the last paragraph is not one. */
function startOfBlock(lines: string[], end: number): number {
  const start = lines.slice(0, end).findLastIndex(isBlank) + 1;
  if (start === 0) return end;
  let trailers = 0;
  let others = 0;
  let generated = false;
  let continues = false;
  for (const line of lines.slice(start, end)) {
    if (continues && /^[ \t]/.test(line)) continue;
    generated ||= GIT_GENERATED.test(line);
    continues = GIT_GENERATED.test(line) || TRAILER.test(line);
    if (continues) trailers++;
    else if (!isComment(line)) others++;
  }
  return trailers > 0 && (others === 0 || (generated && trailers * 3 >= others)) ? start : end;
}

/** A message cut at the block that Git reads as trailers. A folded trailer is one entry. */
export function splitAtTrailers(message: string): { prose: string; trailers: string[] } {
  const lines = splitLines(`${message.trimEnd()}\n`);
  const start = startOfBlock(lines, lines.length);
  const block = lines.slice(start).join("").trimEnd();
  return { prose: lines.slice(0, start).join("").trim(), trailers: block ? block.split(/\n(?![ \t])/) : [] };
}

/** The values of `key` anywhere below the subject line: a squash buries trailers mid-message. */
export function trailerValues(message: string, key: string): string[] {
  const wanted = key.toLowerCase();
  const values: string[] = [];
  for (const [, line = ""] of message.matchAll(linesStartingWith(key))) {
    const trailer = parse(line);
    if (trailer?.key === wanted) values.push(trailer.value);
  }
  return values;
}

/** Removes every line of these keys, and the paragraphs that this empties. */
export function withoutTrailers(message: Bytes, keys: readonly string[]): Bytes {
  const unwanted = new Set(keys.map((key) => key.toLowerCase()));
  const lines = splitLines(message);
  const kept: string[] = [];
  for (const [index, line] of lines.entries()) {
    if (index === 0 || !unwanted.has(parse(line)?.key ?? "")) kept.push(line);
    else if (isBlank(kept.at(-1) ?? "x") && isBlank(lines[index + 1] ?? "")) kept.pop();
  }
  return kept.join("") as Bytes;
}

/**
 * Makes each key have exactly the given values, in the block that Git reads as trailers.
 * Every other byte stays, and a message that already says so comes back unchanged.
 */
export function withTrailers(message: Bytes, wanted: Readonly<Record<string, readonly string[]>>): Bytes {
  const before = splitLines(message);
  const textEnd = endOfText(before);
  const block = `\n${before.slice(startOfBlock(before, textEnd), textEnd).join("")}`;
  const says = (text: string, key: string) => trailerValues(text, key).join("\n") === wanted[key]?.join("\n");
  const keys = Object.keys(wanted);
  if (keys.every((key) => says(message, key) && says(block, key))) return message;

  const lines = splitLines(withoutTrailers(message, keys));
  const added = keys.flatMap((key) => (wanted[key] ?? []).map((value) => `${key}: ${value}\n`)).join("");
  if (added === "") return lines.join("") as Bytes;
  const isNewBlock = startOfBlock(lines, endOfText(lines)) === endOfText(lines);
  // A new block goes after closing lines that start with #, which Git takes for comments and people for text.
  const end = isNewBlock ? endOfText(lines, isBlank) : endOfText(lines);
  const text = lines.slice(0, end).join("");
  const newline = text === "" || text.endsWith("\n") ? "" : "\n";
  const gap = isNewBlock ? "\n" : "";
  return (text + newline + gap + added + lines.slice(end).join("")) as Bytes;
}
