/** One word for a POSIX shell, quoted only where it has to be, so that hints stay easy to read. */
export function shellQuote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
