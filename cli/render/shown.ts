import type { Shown } from "../../lib/operations/look/show.ts";
import { printable } from "../../lib/text/printable.ts";

/** There is no text where Git has printed it already. */
export function renderShown({ text }: Shown): string[] {
  return text === "" ? [] : [printable(text).replace(/\n$/, "")];
}
