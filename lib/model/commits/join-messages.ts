import { withoutIds } from "./stamp.ts";
import { splitAtTrailers } from "./trailers.ts";

/** Several messages as one, with one block of trailers. The first that has an ID keeps it. */
export function joinMessages(texts: readonly string[]): string {
  const heir = texts.findIndex((text) => withoutIds(text).trim() !== text.trim());
  const parts = texts.map((text, index) => splitAtTrailers(index === heir ? text : withoutIds(text)));
  const trailers = [...new Set(parts.flatMap((part) => part.trailers))].join("\n");
  return `${[...parts.map(({ prose }) => prose), trailers].filter(Boolean).join("\n\n")}\n`;
}
