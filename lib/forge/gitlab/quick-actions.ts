// GitLab runs a line such as `/close` as a command, in any description or comment, unless it is in a code fence.

/** Makes them text. A backslash does not show outside a fence. */
export function withoutQuickActions(text: string): string {
  return outsideFences(text, (line) => line.replace(/^\/(?=[a-z])/i, "\\/"));
}

/** The text as it was given, so that comparing with it finds no difference. */
export function unescaped(text: string): string {
  return outsideFences(text, (line) => line.replace(/^\\\/(?=[a-z])/i, "/"));
}

/**
 * Only a closed fence of backticks at the margin is trusted. Any other may be in a list or in HTML, where it ends
 * early or is none at all, so from there on every line counts as outside.
 */
function outsideFences(text: string, change: (line: string) => string): string {
  const lines = text.replaceAll("\r", "").split("\n");
  let [isSure, isInHtml, fencedUntil] = [true, false, -1];
  const changed = lines.map((line, index) => {
    if (index <= fencedUntil) return line;
    const fence = /^(`{3,})[^`]*$/.exec(line)?.[1];
    if (fence && isSure && !isInHtml) {
      const closing = new RegExp(`^ {0,3}${fence}\`*[ \\t]*$`);
      fencedUntil = lines.findIndex((each, at) => at > index && closing.test(each));
    }
    const opensLongHtml = /^\s*<(!--(?!.*-->)|pre|script|style|textarea|\?|!\[|![a-z])/i.test(line);
    if (fencedUntil < index && (/^[\s>*+\d.)-]*(```|~~~)/.test(line) || opensLongHtml)) isSure = false;
    isInHtml = line.trim() !== "" && (isInHtml || /^\s*</.test(line));
    return change(line);
  });
  return changed.join("\n");
}
