import type { Listing } from "../../lib/operations/look/listing.ts";
import type { Shown } from "../../lib/operations/look/show.ts";
import type { History } from "../../lib/operations/recover/undo.ts";
import type { GroupingReport } from "../../lib/operations/send/grouping.ts";

const SCOPE = ["selector", "all", "upstack", "downstack"] as const;

/** All that a page may ask for. Arguments are listed too, so that a command's new flag is not exposed unseen. */
export const OPERATIONS = {
  ls: [...SCOPE, "forge"],
  message: ["selector"],
  show: ["selector", "stat"],
  diff: ["selector", "remote", "stat"],
  history: ["limit"],
  checkout: ["selector"],
  reorder: ["selectors"],
  move: ["selector", "before", "after", "onto"],
  plan: ["text", "show", "suggest"],
  fold: ["selector"],
  split: ["at", "name"],
  rename: ["names"],
  reword: ["selector", "message"],
  squash: ["selector", "message", "auto"],
  drop: ["selectors"],
  restack: [...SCOPE, "trunk"],
  sync: [...SCOPE, "push"],
  submit: [...SCOPE, "draft", "ready", "updateOnly", "yes"],
  undo: [],
  redo: [],
  continue: ["skip"],
  abort: [],
} as const;

export type Operation = keyof typeof OPERATIONS;
export type Args = Readonly<Record<string, unknown>>;

export interface Message {
  readonly version: 1;
  /** Without the trailers that `reword` keeps by itself. */
  readonly text: string;
}

interface Readings {
  ls: Listing;
  message: Message;
  show: Shown;
  diff: Shown;
  history: History;
}

export type Change = Exclude<Operation, keyof Readings>;
export type ResultOf<Name extends Operation> = Name extends keyof Readings ? Readings[Name] : GroupingReport;

export interface Answer<Result = unknown> {
  /** Of the refs as they were when the operation began. */
  readonly fingerprint: string;
  readonly result: Result;
}
