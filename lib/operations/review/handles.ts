import { createHash } from "node:crypto";
import type { Discussion } from "../../forge/reviews.ts";
import { StackError } from "../../model/stack-error.ts";

/** The pull request's number, and a digest of the forge's own ID, which may be long. */
export function handleOf(number: number, { id }: Discussion): string {
  return `${number}.${createHash("sha1").update(id).digest("hex").slice(0, 5)}`;
}

export function unknownHandle(handle: string): StackError {
  return new StackError("usage", `There is no thread ${handle}.`, [
    "`git stack comments --all` lists the handles, such as 12.4f0a9.",
  ]);
}

export function numberIn(handle: string): number {
  const [, number] = /^(\d{1,9})\.[0-9a-f]{5}$/.exec(handle) ?? [];
  if (!number) throw unknownHandle(handle);
  return Number(number);
}
