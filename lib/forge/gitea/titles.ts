// Being a draft is part of the title, and each server has its own list of prefixes for that.

/** The default ones, then those that servers are often set to. */
export const DRAFT_PREFIXES = ["WIP: ", "[WIP] ", "Draft: ", "[Draft] "];

const DEFAULT = /^\s*(wip:|\[wip\])\s*/i;
const ANY = /^\s*(\[[^\]]*\]|\([^)]*\)|[^:\s]+:|\S+)\s*/;

/** An old server does not say which is a draft. */
export function splitTitle({ title, draft }: { title: string; draft?: boolean }) {
  const prefix =
    draft === false ? "" : ((DEFAULT.exec(title) ?? (draft ? ANY.exec(title) : null))?.[0] ?? "");
  return { prefix, title: title.slice(prefix.length) };
}

export function fullTitle(prefix: string, title: string): string {
  return `${prefix}${title}`.slice(0, 255);
}
