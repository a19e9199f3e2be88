/** Whether a program can be started with these words. Windows allows 32,767 characters, quotes included. */
export function fitsCommandLine(words: readonly string[]): boolean {
  const room = process.platform === "win32" ? 30_000 : 200_000;
  return words.reduce((length, word) => length + word.length + 3, 0) <= room;
}
