import { type Listing, type ListOptions, list } from "./operations/look/list.ts";
import { inSession, type SessionOptions } from "./session/session.ts";

export { type ErrorCode, StackError } from "./model/stack-error.ts";
export type { ListedLayer, ListedPatch, Listing, ListOptions } from "./operations/look/list.ts";

/** Derives a stack, as `git stack ls --json` prints it. Reads only; fails with a `StackError`. */
export function readStack(options: ListOptions & Pick<SessionOptions, "cwd" | "env"> = {}): Promise<Listing> {
  return inSession("ls", options, (session) => list(session, options));
}
