import type { Commit } from "./commit.ts";
import type { CommitId, PatchId } from "./ids.ts";
import type { ReflogEntry } from "./reflog.ts";

export interface Trunk {
  readonly name: string;
  /** The full ref: remote-tracking, or local where there is no remote. */
  readonly ref: string;
  readonly oid: CommitId;
}

export interface Branch {
  readonly name: string;
  readonly tip: CommitId;
  /** The branch on the remote that Git's own upstream setting names. */
  readonly upstream?: string;
  readonly reflog: readonly ReflogEntry[];
  /** Oldest first. */
  readonly formerNames?: readonly string[];
}

/** A digest of a diff: its paths, modes and changed bytes, with a line of context and no line numbers. */
export type Diff = string;

export interface Preferences {
  readonly email: string;
  readonly perCommit: boolean;
  readonly nameTemplate: string;
  /** Leave `[topic]` in subjects on review branches. */
  readonly keepTags?: boolean;
  /** `merge` never rewrites what has been pushed. */
  readonly strategy: "rebase" | "merge";
}

/** Everything that a graph is derived from. */
export interface Snapshot {
  readonly trunks: readonly [Trunk, ...Trunk[]];
  readonly head: { readonly branch?: string; readonly oid: CommitId };
  readonly branches: readonly Branch[];
  /** Local branches that were not looked into, being in no stack that matters. Their names are taken all the same. */
  readonly unread?: readonly string[];
  /** The branches of the remote that we push to. */
  readonly remoteBranches: ReadonlyMap<string, CommitId>;
  readonly preferences: Preferences;
  /** Commits that are not on trunk. With a commit come all such ancestors. */
  readonly commits: ReadonlyMap<CommitId, Commit>;
  /** Commits known to be on trunk, or gone. Tips of local branches, and of remote ones in question, have a value. */
  readonly settled: ReadonlyMap<CommitId, Commit | undefined>;
  readonly remoteReflogs: ReadonlyMap<string, readonly ReflogEntry[]>;
  readonly diffs: ReadonlyMap<CommitId, Diff>;
  /** With several trunks: those that contain a commit. */
  readonly containing: ReadonlyMap<CommitId, readonly string[]>;
  /** The remote branches by the ID of their tips, to find those that another tool pushed. */
  readonly remoteIds?: ReadonlyMap<PatchId, readonly string[]>;
}

/** What a derivation looked for and did not find. The caller reads it in and derives again. */
export interface Wants {
  readonly tips: Set<CommitId>;
  readonly remoteReflogs: Set<string>;
  readonly diffs: Set<Commit>;
  readonly containing: Set<CommitId>;
  readonly remoteIds: Set<PatchId>;
}
