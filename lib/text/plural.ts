/** "1 patch", "2 patches". */
export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : /(ch|x|s)$/.test(noun) ? "es" : "s"}`;
}
