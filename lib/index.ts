import { list } from "./operations/look/list.ts";
import type { Listing, ListOptions } from "./operations/look/listing.ts";
import { inSession } from "./session/session.ts";

export { type ErrorCode, StackError } from "./model/stack-error.ts";
export type { ListedLayer, ListedPatch, Listing, ListOptions } from "./operations/look/listing.ts";

interface Place {
  /** Any folder in the repository. By default, the process's own. */
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** Derives a stack, as `git stack ls --json` prints it. Reads only; fails with a `StackError`. */
export function readStack(options: ListOptions & Place = {}): Promise<Listing> {
  return inSession("ls", options, (session) => list(session, options));
}
