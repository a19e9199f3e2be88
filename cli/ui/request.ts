import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { StackError } from "../../lib/model/stack-error.ts";
import type { Args } from "./protocol.ts";

const MOST_KIB = 256;

/** A request that is turned away before any operation runs. */
export class Rejection extends StackError {
  constructor(
    readonly status: number,
    message: string,
    hint: string,
  ) {
    super(status === 403 ? "refused" : "usage", message, [hint]);
  }
}

/** What follows the token in the path, for a request that comes from our own page. */
export function admit({ headers, socket, url = "" }: IncomingMessage, token: string): string {
  const forbidden = (message: string) =>
    new Rejection(403, message, "Open the address that `git stack ui` printed.");
  // The Host tells us from a site whose name has been pointed at 127.0.0.1.
  const hosts = ["127.0.0.1", "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  if (!hosts.includes(headers.host ?? "")) throw forbidden("This request is for another host.");
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`)
    throw forbidden("This request comes from another site.");
  const prefix = Buffer.from(`/${token}/`);
  const given = Buffer.from(url).subarray(0, prefix.length);
  if (given.length !== prefix.length || !timingSafeEqual(given, prefix))
    throw forbidden("This address lacks the token of this launch.");
  return url.slice(prefix.length).replace(/\?.*/, "");
}

export async function readArgs(request: IncomingMessage): Promise<Args> {
  const chunks: Buffer[] = [];
  let size = 0;
  // The excess is read and let go: a client that is cut off while it sends never sees the reason.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MOST_KIB * 1024) chunks.push(chunk);
  }
  if (size > MOST_KIB * 1024)
    throw new Rejection(413, `A request may have ${MOST_KIB} KiB at most.`, "Use the command line for this.");
  const args = parsed(Buffer.concat(chunks).toString() || "{}");
  if (typeof args === "object" && args !== null && !Array.isArray(args)) return args as Args;
  throw new Rejection(400, "The body is not a JSON object.", 'Send arguments by name: `{"selector": "2"}`.');
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
