import { stripVTControlCharacters } from "node:util";
import kleur from "kleur";
import { printable } from "../../lib/text/printable.ts";

/** A sentence in which `commands` stand out. */
export function prose(text: string): string {
  return printable(text).replace(/`[^`\n]+`/g, (command) => kleur.cyan(command));
}

/** Other people's text, where a line break would let it pass for ours. */
export function oneLine(text: string): string {
  return printable(text).replace(/[\n\t]+/g, " ");
}

export function wrap(text: string, width: number): string[] {
  const lines = [""];
  for (const word of text.match(/(?:`[^`]*`|\S)+/g) ?? []) {
    const line = lines.at(-1) as string;
    if (line !== "" && line.length + 1 + word.length > width) lines.push(word);
    else lines[lines.length - 1] = line === "" ? word : `${line} ${word}`;
  }
  return lines;
}

/** Cuts text to a number of columns. East Asian characters and emoji take two. */
export function fit(text: string, width: number): string {
  if (text.length * 2 <= width) return text;
  const characters = [...text];
  let used = 0;
  const columns = characters.map((character) => {
    used += /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\u{1f300}-\u{3ffff}]/u.test(
      character,
    )
      ? 2
      : 1;
    return used;
  });
  return used <= width ? text : `${characters.filter((_, index) => (columns[index] ?? 0) < width).join("")}…`;
}

/** Pads each column but the last to its widest cell. Colour codes take no room. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widthOf = (cell = "") => stripVTControlCharacters(cell).length;
  const widths: number[] = [];
  for (const row of rows)
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, widthOf(cell));
  const padded = (cell: string, index: number) => cell + " ".repeat((widths[index] ?? 0) - widthOf(cell));
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}
