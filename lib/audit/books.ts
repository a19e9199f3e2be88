import type { Commit } from "../model/commits/commit.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { ReflogEntry } from "../model/refs/reflog.ts";

/** A ref as the audit sees it. */
export interface Account {
  /** As messages name it. */
  readonly name: string;
  readonly tip?: CommitId;
  readonly reflog: readonly ReflogEntry[];
}

/** Commits, with the ways to ask whether one of them is a given change. */
export class Holding {
  #byPatch?: Map<string, Commit[]>;

  constructor(
    private readonly books: Books,
    readonly commits: ReadonlySet<Commit>,
  ) {}

  /** The commits here that share its ID, or its author and date. */
  versionsOf(commit: Commit): Commit[] {
    if (!this.#byPatch) {
      this.#byPatch = new Map();
      for (const each of this.commits)
        for (const key of keysOf(each)) this.#byPatch.get(key)?.push(each) ?? this.#byPatch.set(key, [each]);
    }
    return keysOf(commit).flatMap((key) => this.#byPatch?.get(key) ?? []);
  }

  hasChange(commit: Commit): boolean {
    // Not `some`: every diff that may be needed is asked for in one round.
    return (
      this.commits.has(commit) ||
      this.versionsOf(commit).filter((each) => this.books.sameDiff(each, commit)).length > 0
    );
  }

  /** It has the patch, perhaps edited. Commits that were only made in the same second are not that. */
  hasPatch(commit: Commit): boolean {
    return this.versionsOf(commit).some((each) => isSamePatch(each, commit)) || this.hasChange(commit);
  }

  /** The same, not counting a patch that the commit sits on and has merely taken its message from. */
  hasSuccessor(commit: Commit): boolean {
    const originals = this.books.under(commit.parents);
    const isOther = (each: Commit) => isSamePatch(each, commit) && !originals.hasChange(each);
    return this.versionsOf(commit).some(isOther) || this.hasChange(commit);
  }
}

/**
 * Commits and their diffs, and nothing that the derivation concluded from them. A diff that is missing counts as
 * different, and is noted in `wanted`.
 */
export class Books {
  readonly wanted = new Set<Commit>();

  constructor(
    /** What is not here is on a trunk. */
    readonly commits: ReadonlyMap<CommitId, Commit>,
    private readonly diffs: ReadonlyMap<CommitId, string>,
  ) {}

  /** These tips and their ancestors, short of those in `except`. */
  under(tips: Iterable<CommitId | undefined>, except?: Holding): Holding {
    const found = new Set<Commit>();
    const pending = [...tips];
    while (pending.length > 0) {
      const commit = this.commits.get(pending.pop() as CommitId);
      if (!commit || found.has(commit) || except?.commits.has(commit)) continue;
      found.add(commit);
      pending.push(...commit.parents);
    }
    return new Holding(this, found);
  }

  of(...lists: Iterable<Commit | CommitId>[]): Holding {
    const commits = lists
      .flatMap((list) => [...list])
      .map((each) => (typeof each === "string" ? this.commits.get(each) : each));
    return new Holding(this, new Set(commits.filter((commit) => commit !== undefined)));
  }

  /** Where the history of these tips meets a trunk. */
  footing(tips: readonly CommitId[]): CommitId[] {
    const parents = [...this.under(tips).commits].flatMap((commit) => commit.parents);
    return [...new Set([...tips, ...parents])].filter((oid) => !this.commits.has(oid));
  }

  /** The branch that its trailer names, or else that of the patch that it was added to. */
  branchOf(commit: Commit): string | undefined {
    let each: Commit | undefined = commit;
    while (each && !trailerOf(each, "Stack-Branch")) each = this.commits.get(each.parents[0] as CommitId);
    return each && trailerOf(each, "Stack-Branch");
  }

  /** The same, and then those that the patches between it and `tip` say that they were put on. */
  homesOf(commit: Commit, tip: CommitId | undefined): string[] {
    const isNamed = trailerOf(commit, "Stack-Branch") !== undefined;
    const above = isNamed ? [] : [...this.under([tip], this.under([commit.oid])).commits];
    const names = [this.branchOf(commit), ...above.map((each) => trailerOf(each, "Stack-Below"))];
    return names.filter((name) => name !== undefined);
  }

  /** Reflog entries for where a teammate's branch was, by the word of the patches that were put on it. */
  declaredPast(branch: string, email: string): ReflogEntry[] {
    return [...this.commits.values()].flatMap((commit) => {
      const below =
        trailerOf(commit, "Stack-Below") === branch && this.commits.get(commit.parents[0] as CommitId);
      return below && below.author.email.toLowerCase() !== email.toLowerCase()
        ? { to: below.oid, time: 0, message: "" }
        : [];
    });
  }

  sameDiff(a: Commit, b: Commit): boolean {
    const below = ({ parents: [parent] }: Commit) => this.commits.get(parent as CommitId)?.tree ?? parent;
    if (a.tree === b.tree && below(a) === below(b)) return true;
    for (const commit of [a, b]) if (!this.diffs.has(commit.oid)) this.wanted.add(commit);
    return this.diffs.has(a.oid) && this.diffs.get(a.oid) === this.diffs.get(b.oid);
  }
}

export function valuesIn(reflog: readonly ReflogEntry[]): (CommitId | undefined)[] {
  return reflog.flatMap(({ from, to }) => [from, to]);
}

export function trailerOf(
  { message }: Commit,
  key: "Patch-Id" | "Stack-Branch" | "Stack-Below",
): string | undefined {
  const value = new RegExp(`^${key}[ \\t]*:[ \\t]*([^ \\t\\r\\n]+)`, "im").exec(message)?.[1];
  return value && Buffer.from(value, "latin1").toString();
}

/** That person wrote or committed it. */
export function isBy({ author, committerEmail }: Commit, email: string): boolean {
  return [author.email, committerEmail].some((each) => each?.toLowerCase() === email.toLowerCase());
}

export function isSamePatch(a: Commit, b: Commit): boolean {
  const [first, second] = [a, b].map((commit) => trailerOf(commit, "Patch-Id"));
  const subject = ({ message }: Commit) => message.split("\n", 1)[0];
  return first && second
    ? first === second
    : authorshipOf(a) === authorshipOf(b) && subject(a) === subject(b);
}

function authorshipOf({ author }: Commit): string {
  return `${author.time} ${author.email}`;
}

function keysOf(commit: Commit): string[] {
  const id = trailerOf(commit, "Patch-Id");
  return id ? [authorshipOf(commit), id] : [authorshipOf(commit)];
}
