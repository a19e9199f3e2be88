/** Git's rules for branch names. Names come from fetched commits too, so none may read as an option. */
export function isBranchName(name: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: Git forbids exactly these
  if (/[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|^[-+]|^refs\/|\.$|^@$|^HEAD$/.test(name)) return false;
  return name.split("/").every((part) => part !== "" && !part.startsWith(".") && !part.endsWith(".lock"));
}

/** Where file names ignore letter case, Git keeps these two in one file, or in one folder. */
export function differOnlyInCase(a: string, b: string): boolean {
  const others = b.split("/");
  const parts = a.split("/");
  const index = parts.findIndex((part, at) => part !== others[at]);
  return index >= 0 && parts[index]?.toLowerCase() === others[index]?.toLowerCase();
}

export function lowered(names: Iterable<string | undefined>): Set<string | undefined> {
  return new Set(Array.from(names, (name) => name?.toLowerCase()));
}

export interface NameFacts {
  readonly subject: string;
  readonly email: string;
  /** Seconds since the epoch. */
  readonly time: number;
}

export const DEFAULT_NAME_TEMPLATE = "{slug}";
const SLUG_LENGTH = 40;

function slugOf(text: string, length: number): string {
  const plain = text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  const words = plain
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{N}\p{M}]+/gu) ?? ["patch"];
  let slug = [...(words[0] ?? "")].slice(0, length).join("");
  for (const word of words.slice(1)) {
    if (slug.length + 1 + word.length > length) break;
    slug += `-${word}`;
  }
  return slug;
}

/** Fills in `{slug}`, `{slug:20}`, `{user}`, `{date}` and `{n}`, counting up until the name is free. */
export function nameFromTemplate(
  template: string,
  facts: NameFacts,
  taken: (name: string) => boolean,
): string {
  const named = template
    .replace(/\{slug(?::(\d+))?\}/g, (_, length) => slugOf(facts.subject, Number(length ?? SLUG_LENGTH)))
    .replaceAll("{user}", slugOf(facts.email.split("@")[0] || "user", SLUG_LENGTH))
    .replaceAll("{date}", new Date(facts.time * 1000).toISOString().slice(0, 10));
  for (let n = 1; ; n++) {
    const suffixed = n === 1 ? named : `${named}-${n}`;
    const name = named.includes("{n}") ? named.replaceAll("{n}", String(n)) : suffixed;
    if (!taken(name)) return name;
  }
}

export function isNameTemplate(template: string): boolean {
  const sample = nameFromTemplate(template, { subject: "a", email: "a", time: 0 }, () => false);
  return isBranchName(sample) && !/[{}]/.test(sample);
}
