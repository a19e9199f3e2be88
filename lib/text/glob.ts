/** For names that are no paths, so `*` goes past a slash. With `choices`, `{a,b}` is either. Nothing if it is malformed. */
export function globPattern(glob: string, { choices = false } = {}): RegExp | undefined {
  const source = glob
    .replace(/[.+^${}()|\\]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".")
    .replaceAll("[!", "[^");
  const either = (_: string, list: string) => `(?:${list.replaceAll(",", "|")})`;
  try {
    return new RegExp(`^${choices ? source.replace(/\\\{([^{}]*)\\\}/g, either) : source}$`);
  } catch {
    return undefined;
  }
}
