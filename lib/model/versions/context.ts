import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import type { Identity } from "./identity.ts";
import type { Past } from "./past.ts";

/** What every merge of one derivation goes by. */
export interface Context {
  readonly evidence: Evidence;
  readonly identity: Identity;
  readonly past: Past;
  /** Commits that the user chose, to settle doubts. */
  readonly keep: readonly CommitId[];
  /** Two edits that conflict are merged all the same, so that the replay stops in the files. */
  readonly resolves: boolean;
}
