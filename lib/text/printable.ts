/** Text from commits and forges, made unable to move the cursor, set colours or turn the line around. */
export function printable(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(/[^\n\t -~\xa0-\u2029\u202f-\u2065\u206a-\uffff]/g, "\ufffd");
}

export function isPrintable(text: string): boolean {
  return printable(text) === text.replaceAll("\r\n", "\n");
}
