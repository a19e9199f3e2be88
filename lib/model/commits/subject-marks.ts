import { isBranchName } from "../refs/branch-name.ts";
import { type Commit, subjectOf } from "./commit.ts";
import type { Bytes } from "./ids.ts";

type Message = Pick<Commit, "message" | "encoding">;

const TAG = /^\[([^\]\s]+)\] +(?=\S)/;

export function isWip(commit: Message): boolean {
  return /^(\[wip\]|wip\b(?!-))/i.test(commit.message);
}

/** `[topic]` names a layer on trunk, and `[topic:a:b]` one that builds on a and b. */
export function topicOf(commit: Message): { layer: string; bases: string[] } | undefined {
  if (!commit.message.startsWith("[") || isWip(commit)) return undefined;
  const [layer = "", ...bases] = TAG.exec(subjectOf(commit))?.[1]?.split(":") ?? [];
  return isBranchName(layer) ? { layer, bases: bases.filter(Boolean) } : undefined;
}

export function withoutTopic(message: Bytes): Bytes {
  return topicOf({ message }) ? (message.replace(TAG, "") as Bytes) : message;
}

/** Tags only mean something on a working branch, so only there are they left off the review branch. */
export function onReviewBranch(message: Bytes, { kind }: { kind: string }, keepTags = false): Bytes {
  return kind === "working" && !keepTags ? withoutTopic(message) : message;
}

/** An `amend!` commit carries the next message of another patch, with that patch's trailers. */
export function isRewording({ message }: Pick<Commit, "message">): boolean {
  return message.startsWith("amend! ");
}
