/** UTF-16 shows by its byte-order mark, or by the zero bytes of its first characters. */
export function wideEncodingOf(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && !fourth)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && !third)) return "utf-16be";
  return undefined;
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
export function decodeText(bytes: Uint8Array): string {
  return withNewlines(new TextDecoder(wideEncodingOf(bytes)).decode(bytes));
}

/** The same, or else text in the `legacy` encoding. Nothing where neither reads every byte. */
export function decodeExactly(bytes: Uint8Array, legacy?: string): string | undefined {
  for (const encoding of [wideEncodingOf(bytes) ?? "utf-8", ...(legacy ? [encodingLabel(legacy)] : [])]) {
    try {
      return withNewlines(new TextDecoder(encoding, { fatal: true }).decode(bytes));
    } catch {
      // It is not in this encoding, or there is no such encoding.
    }
  }
  return undefined;
}

/** The web's name for an encoding that Git knows by another. */
export function encodingLabel(name: string): string {
  const others: Record<string, string> = {
    eucjp: "euc-jp",
    euckr: "euc-kr",
    cp932: "sjis",
    cp936: "gbk",
    cp949: "euc-kr",
    cp950: "big5",
  };
  return others[name.toLowerCase()] ?? name.replace(/^latin-/i, "latin");
}

function withNewlines(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}
