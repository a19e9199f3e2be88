const MOST_LISTED = 10;

/** A line for each of the first few, and one for the rest. */
export function listed<Item>(items: readonly Item[], line: (item: Item) => string): string[] {
  const rest = items.length - MOST_LISTED;
  return [...items.slice(0, MOST_LISTED).map(line), ...(rest > 0 ? [`And ${rest} more.`] : [])];
}

/** The same within a sentence. */
export function inWords(names: readonly string[]): string {
  const rest = names.length - MOST_LISTED;
  return `${names.slice(0, MOST_LISTED).join(", ")}${rest > 0 ? ` and ${rest} more` : ""}`;
}
