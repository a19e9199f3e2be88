import type { Thread } from "../../lib/forge/reviews.ts";
import type { UncommittedFile } from "../../lib/git/worktree/uncommitted.ts";
import type { SplitReport } from "../../lib/operations/edit/split/split.ts";
import type { Listing } from "../../lib/operations/look/listing.ts";
import type { Shown } from "../../lib/operations/look/show.ts";
import type { GroupingReport } from "../../lib/operations/send/grouping.ts";
import type { History } from "../../lib/operations/undo/history.ts";

const SCOPE = ["selector", "all", "upstack", "downstack"] as const;
const STAGING = ["all", "includeUntracked"] as const;

/** All that a page may ask for. Arguments are listed too, so that a command's new flag is not exposed unseen. */
export const OPERATIONS = {
  ls: [...SCOPE, "forge"],
  message: ["selector"],
  show: ["selector", "stat"],
  diff: ["selector", "remote", "stat"],
  history: ["limit"],
  uncommitted: ["content"],
  threads: ["selector"],
  create: ["name", "message", ...STAGING],
  commit: ["message", ...STAGING],
  amend: ["selector", ...STAGING],
  absorb: ["all"],
  land: ["selector", "all", "method", "auto", "requiredOnly", "yes"],
  checkout: ["selector"],
  reorder: ["selectors"],
  move: ["selector", "before", "after", "onto"],
  plan: ["text", "show", "suggest"],
  fold: ["selector"],
  split: ["selector", "at", "name", "by", "list", "hunks", "message"],
  rename: ["names"],
  reword: ["selector", "message"],
  squash: ["selector", "message", "auto"],
  drop: ["selectors"],
  restack: [...SCOPE, "trunk", "keepGoing"],
  sync: [...SCOPE, "push", "keepGoing"],
  submit: [...SCOPE, "draft", "ready", "updateOnly", "yes"],
  undo: [],
  redo: [],
  continue: ["skip", "all"],
  abort: [],
} as const;

export type Operation = keyof typeof OPERATIONS;
export type Args = Readonly<Record<string, unknown>>;

export interface Message {
  readonly version: 1;
  /** Without the trailers that `reword` keeps by itself. */
  readonly text: string;
}

export interface Uncommitted {
  readonly version: 1;
  readonly files: readonly (UncommittedFile & { readonly text?: string })[];
  readonly staged?: string;
  readonly unstaged?: string;
}

export interface Threads {
  readonly version: 1;
  readonly threads: readonly Thread[];
}

interface Readings {
  uncommitted: Uncommitted;
  threads: Threads;
  ls: Listing;
  message: Message;
  show: Shown;
  diff: Shown;
  history: History;
}

export type Change = Exclude<Operation, keyof Readings>;
export type ResultOf<Name extends Operation> = Name extends keyof Readings
  ? Readings[Name]
  : GroupingReport & SplitReport;

export interface Answer<Result = unknown> {
  /** Of the refs as they were when the operation began. Where it commits, a colon and one of the files follow. */
  readonly fingerprint: string;
  readonly result: Result;
  /** With a dry run: the stacks as it would leave them. */
  readonly stack?: Listing;
}
