import { groupBy } from "../../collections/group-by.ts";
import { type Commit, isMerge, subjectOf } from "../commits/commit.ts";
import type { CommitId, PatchId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import { isAmend, isMaking, parseTag, type ReflogEntry, wasFetched } from "../refs/reflog.ts";
import type { Branch } from "../snapshot.ts";
import { tipsIn } from "./ref-history.ts";

/** What a commit's own message says of it. */
export interface Marks {
  idOf(commit: Commit): PatchId;
  isStamped(commit: Commit): boolean;
}

/** How a commit is told from others of the same author and date. */
type Test = "subject" | "rebase" | "copy";

/** A rewrite keeps these, whatever else it changes. */
const authorshipOf = (commit: Commit) => `${commit.author.time} ${commit.author.email} ${isMerge(commit)}`;

/** The index from each commit that lacks a stamp of its own to the commit that it was rewritten from. */
export class EarlierSelves {
  readonly #earlier = new Map<Commit, Commit>();
  /** IDs that have turned out to be of one patch. */
  readonly #sameAs = new Map<PatchId, PatchId>();

  constructor(
    private readonly evidence: Evidence,
    private readonly marks: Marks,
  ) {}

  /** The commit and what it was rewritten from, newest first. */
  of(commit: Commit): Commit[] {
    const versions = new Set([commit]);
    for (const each of versions) versions.add(this.#earlier.get(each) ?? each);
    return [...versions];
  }

  firstId(id: PatchId): PatchId {
    let first = id;
    for (let next = this.#sameAs.get(first); next; next = this.#sameAs.get(first)) first = next;
    return first;
  }

  /** Reads the rewrites that the reflogs of these branches record, and guesses at those that they have lost. */
  read(branches: readonly Branch[]): void {
    const { evidence } = this;
    for (const { name, tip, reflog } of branches) {
      const pushed = evidence.snapshot.remoteBranches.get(name) === tip ? [] : evidence.remoteReflog(name);
      for (const entry of [...reflog, ...pushed.filter(({ message }) => message.endsWith("forced-update"))])
        this.#follow(entry);
    }
    for (const branch of branches) for (const other of this.#unrecorded(branch)) this.pair(other, branch.tip);
  }

  /** Links the commits under `to` that `from` lacks with their other versions there. By default, the unstamped ones. */
  pair(
    from: CommitId,
    to: CommitId,
    test: Test = "subject",
    isOpen = (each: Commit) => !this.marks.isStamped(each),
  ): void {
    const [before, after] = [this.#withMerged(from), this.#withMerged(to)];
    const gone = groupBy(this.#missingFrom(after, before), authorshipOf);
    for (const commit of this.#missingFrom(before, after).filter(isOpen)) {
      const candidates = gone.get(authorshipOf(commit)) ?? [];
      const match = this.#choose(commit, candidates, test, [before, after]);
      if (!match) continue;
      candidates.splice(candidates.indexOf(match), 1);
      this.#link(match, commit);
    }
  }

  #follow(entry: ReflogEntry): void {
    const { from, to, message } = entry;
    if (!from || isMaking(entry) || parseTag(message)?.command === "abandon") return;
    if (isAmend(entry)) {
      const [old, rewritten] = [this.evidence.commit(from), this.evidence.commit(to)];
      if (old && rewritten && !this.marks.isStamped(rewritten)) this.#link(old, rewritten);
    } else
      this.pair(
        from,
        to,
        /rebase|forced-update$|^(git-stack|replay|reword:|split:|fixup:) /.test(message)
          ? "rebase"
          : "subject",
      );
  }

  /** Tips that may hold other versions of the branch's commits, with no reflog left to say so. */
  #unrecorded(branch: Branch): CommitId[] {
    const { branches, remoteBranches } = this.evidence.snapshot;
    const isForgotten = () =>
      !tipsIn(this.evidence.remoteReflog(branch.name)).includes(branch.reflog[0]?.to as CommitId);
    const locals = branch.hasGaps ? branches.map(({ tip }) => tip) : [];
    const pushed =
      branch.hasGaps || (wasFetched(branch) && isForgotten()) ? remoteBranches.get(branch.name) : undefined;
    return [...locals, ...(pushed ? [pushed] : [])].filter((tip) => tip !== branch.tip);
  }

  /** A rebase puts what was merged in on the branch's own line. */
  #withMerged(tip: CommitId): readonly Commit[] {
    const chain = this.evidence.chain(tip);
    const sides = this.evidence.sidesOf(chain);
    return sides.length === 0 ? chain : [...new Set([...chain, ...sides])];
  }

  #missingFrom(chain: readonly Commit[], commits: readonly Commit[]): Commit[] {
    const ids = new Set(chain.map(this.marks.idOf));
    return commits.filter((commit) => !ids.has(this.marks.idOf(commit)));
  }

  /** The subject tells. After a rebase, so does the diff, or a date that nothing else has. A copy needs subject and diff. */
  #choose(
    commit: Commit,
    candidates: readonly Commit[],
    test: Test,
    chains: readonly (readonly Commit[])[],
  ): Commit | undefined {
    const hasSameDiff = (each: Commit) => this.evidence.sameDiff(each, commit);
    const named = candidates.find(
      (each) => subjectOf(each) === subjectOf(commit) && (test !== "copy" || hasSameDiff(each)),
    );
    if (named || test !== "rebase" || candidates.length === 0) return named;
    const isTwin = ({ author }: Commit) =>
      author.time === commit.author.time && author.email === commit.author.email;
    const isAlone = chains.every((chain) => chain.filter(isTwin).length === 1);
    return isAlone && this.#cameOfRebase(commit, chains[1]?.at(-1))
      ? candidates[0]
      : candidates.find(hasSameDiff);
  }

  /** The rebase may have written it. One that it only moved onto was committed by someone else, or on a branch. */
  #cameOfRebase({ oid, committerEmail }: Commit, top: Commit | undefined): boolean {
    const isItsCommit = (entry: ReflogEntry) => entry.to === oid && (isMaking(entry) || isAmend(entry));
    return (
      committerEmail === top?.committerEmail &&
      !this.evidence.snapshot.branches.some(({ reflog }) => reflog.some(isItsCommit))
    );
  }

  #link(old: Commit, rewritten: Commit): void {
    if (!this.#earlier.has(rewritten)) this.#earlier.set(rewritten, old);
    const [kept, joined] = [old, rewritten].map((commit) => this.firstId(this.marks.idOf(commit))) as [
      PatchId,
      PatchId,
    ];
    if (kept !== joined) this.#sameAs.set(joined, kept);
  }
}
