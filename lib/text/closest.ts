/** The candidate that a mistyped word most likely meant, if any is near enough. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const ranked = [...candidates].map((candidate) => ({
    candidate,
    cost: distance(word.slice(0, 100), candidate),
  }));
  const [best] = ranked.sort((a, b) => a.cost - b.cost);
  return best && best.cost <= Math.max(1, word.length / 3) && best.cost < word.length
    ? best.candidate
    : undefined;
}

/** Edits needed, where swapping two neighbours is one. */
function distance(a: string, b: string): number {
  let [older, previous] = [[] as number[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const change = (previous[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min((previous[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, change, (swap ?? change) + 1));
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? 0;
}
