import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { ReflogEntry } from "../model/refs/reflog.ts";

/** A branch, here or on the remote, and where it has been. */
export interface Account {
  readonly name: string;
  readonly tip?: CommitId;
  readonly reflog: readonly ReflogEntry[];
}

export interface LocalAccount extends Account {
  readonly tip: CommitId;
  readonly upstream?: string;
  readonly formerNames?: readonly string[];
}

export interface TrunkAccount {
  readonly name: string;
  readonly oid: CommitId;
  /** What has been force-pushed off it. */
  readonly purged: ReadonlySet<CommitId>;
}

/** The refs as they are before a command changes any. */
export interface Refs {
  readonly head: CommitId;
  readonly branches: readonly LocalAccount[];
  readonly remoteTips: ReadonlyMap<string, CommitId>;
  remoteReflog(name: string): Promise<readonly ReflogEntry[]>;
  /** Remote branches that the forge has merged, each at the head that it merged. A fetch may have pruned their refs. */
  readonly mergedBranches: ReadonlyMap<string, Account>;
  readonly trunks: readonly [TrunkAccount, ...TrunkAccount[]];
  /** Where a local branch's range ends. Nothing for a branch that is in no stack. */
  trunkOf(branch: string): TrunkAccount | undefined;
  /** The user's, in lower case. */
  readonly addresses: ReadonlySet<string>;
  /** A bot made it, or a button on a review page, so that it is no one else's. */
  isByMachine(commit: Commit): boolean;
  /** The commits given to `--keep`. */
  readonly chosen: readonly CommitId[];
}

export async function remoteAccount(refs: Refs, name: string): Promise<Account> {
  return { name, tip: refs.remoteTips.get(name), reflog: await refs.remoteReflog(name) };
}

/** The names that a local branch may have on the remote. */
export function namesOf({ name, upstream, formerNames = [] }: Omit<LocalAccount, "tip">): string[] {
  return [name, ...(upstream ? [upstream] : []), ...formerNames];
}

export function valuesIn(reflog: readonly ReflogEntry[]): (CommitId | undefined)[] {
  return reflog.flatMap(({ from, to }) => [from, to]);
}

export function pastOf({ tip, reflog }: Account): (CommitId | undefined)[] {
  return [tip, ...valuesIn(reflog)];
}

/** It has only ever been put on commits, as a backup is, and has written none. */
export function isMarker({ reflog }: Account): boolean {
  return reflog.length > 0 && reflog.every(({ message }) => /^(branch|reset): /i.test(message));
}
