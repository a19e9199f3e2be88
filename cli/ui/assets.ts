import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { StackError } from "../../lib/model/stack-error.ts";
import { decodeText } from "../../lib/text/decode-text.ts";

export interface Asset {
  readonly type: string;
  readonly body: string;
}

const TYPES = new Map([
  ["index.html", "text/html"],
  ["page.js", "text/javascript"],
  ["page.css", "text/css"],
  ["icon.svg", "image/svg+xml"],
]);

/** A file of the page. A user's own view is read anew each time, so that a reload shows their edits. */
export function readAsset(name: string, view: string | undefined): Asset | undefined {
  const type = TYPES.get(name);
  if (!type) return undefined;
  const own = name === "index.html" ? view : undefined;
  const path = own ?? fileURLToPath(new URL(`page/${name}`, import.meta.url));
  try {
    return { type, body: decodeText(readFileSync(path)) };
  } catch (error) {
    const cause = `Could not read ${path}: ${(error as NodeJS.ErrnoException).code}.`;
    throw own
      ? new StackError("usage", cause, ["Give `--view` an HTML file, or leave it out for the built-in page."])
      : new StackError("failed", cause, ["Install git stack again."]);
  }
}

/** A view is one file, so the script and style elements in it are allowed by hash. Nothing injected later is. */
export function securityPolicy(html = ""): string {
  const markup = /<!--.*?-->|<(script|style)\b(?:"[^"]*"|'[^']*'|[^'">])*>(.*?)<\/\1\s*>/gis;
  const hashes = (tag: string) =>
    [...html.matchAll(markup)]
      .filter(([, name, content]) => name?.toLowerCase() === tag && content)
      .map(([, , content = ""]) => ` 'sha256-${createHash("sha256").update(content).digest("base64")}'`)
      .join("");
  return [
    "default-src 'none'",
    `script-src 'self'${hashes("script")}`,
    `style-src 'self'${hashes("style")}`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}
