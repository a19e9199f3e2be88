import { type Commit, isMerge, subjectOf } from "../commits/commit.ts";
import { type CommitId, type PatchId, patchIdFrom } from "../commits/ids.ts";
import { type Stamp, stampOf } from "../commits/stamp.ts";
import type { Evidence } from "../evidence.ts";
import { isAmend, isMaking, parseTag, type ReflogEntry, wasFetched } from "../refs/reflog.ts";
import type { Branch } from "../snapshot.ts";
import { tipsIn } from "./ref-history.ts";
import { repeatedIds } from "./repeated-ids.ts";

/** Equal for all versions of one patch, whether or not they carry its ID. */
export type Lineage = string;

/** What some patches' trailers are about to say, in place of what they say now. */
export type Assignments = ReadonlyMap<Lineage, Pick<Stamp, "layer" | "bases">>;

type Rebased = readonly [before: readonly Commit[], after: readonly Commit[]];

/** Says which commits are versions of one patch: by their stamps, and by reflogs where stamps are missing. */
export class Identity {
  readonly #stamps = new Map<CommitId, Stamp>();
  readonly #lineages = new Map<CommitId, Lineage>();
  readonly #predecessors = new Map<CommitId, Commit>();
  readonly #pushed = new Set<Commit>();
  readonly #namedFromAbove = new Map<CommitId, string>();
  readonly #renamed = new Map<string, string>();
  readonly #anyUnstamped: boolean;
  readonly #repeats: ReadonlyMap<CommitId, number>;
  readonly #sameAs = new Map<Lineage, Lineage>();

  constructor(
    private readonly evidence: Evidence,
    private readonly assigned: Assignments = new Map(),
  ) {
    this.#anyUnstamped = [...evidence.snapshot.commits.values()].some(
      (commit) => !this.#written(commit).layer,
    );
    this.#repeats = repeatedIds(evidence.snapshot.commits, (commit) => this.#written(commit).id);
    const { branches, remoteBranches } = evidence.snapshot;
    const unstamped = branches.filter((each) => this.#touchesUnstamped(each));
    for (const { name, tip, reflog } of unstamped) {
      for (const commit of evidence.chain(remoteBranches.get(name))) this.#pushed.add(commit);
      for (const entry of reflog) this.#follow(entry);
      for (const entry of remoteBranches.get(name) === tip ? [] : evidence.remoteReflog(name))
        if (entry.message.endsWith("forced-update")) this.#follow(entry);
    }
    for (const branch of unstamped)
      for (const other of this.#unrecordedVersions(branch)) this.#pair(other, branch.tip, false);
    for (const { tip } of this.#repeats.size > 0 ? branches.filter((each) => each.hasGaps) : [])
      for (const other of branches) this.#pairRepeats(other.tip, tip);
    for (const commit of this.#anyUnstamped ? evidence.snapshot.commits.values() : []) {
      const [{ below }, [parent]] = [this.#written(commit), commit.parents];
      if (!below || !parent) continue;
      this.#namedFromAbove.set(parent, below);
      const branch = branches.find(({ name }) => name === below);
      if (branch) this.#pair(parent, branch.tip, false);
    }
  }

  lineage(commit: Commit): Lineage {
    let lineage = this.#lineages.get(commit.oid);
    if (lineage === undefined) {
      lineage = this.lineageOfId(this.#ownId(commit));
      this.#lineages.set(commit.oid, lineage);
    }
    return lineage;
  }

  lineageOfId(id: PatchId): Lineage {
    let lineage: Lineage = id;
    for (let next = this.#sameAs.get(lineage); next; next = this.#sameAs.get(lineage)) lineage = next;
    return lineage;
  }

  id(commit: Commit): PatchId {
    return this.#stamp(commit).id ?? patchIdFrom((this.#pushedVersion(commit) ?? commit).oid);
  }

  /** The layer that the commit names. A fetched trailer must never steer a push onto trunk. */
  layer(commit: Commit): string | undefined {
    const { layer } = this.assigned.get(this.lineage(commit)) ?? this.#stamp(commit);
    return layer && !this.evidence.isTrunkName(layer) ? (this.#renamed.get(layer) ?? layer) : undefined;
  }

  /** For a teammate's unstamped commit: the branch that a patch on top of it says it came from. */
  namedFromAbove(commit: Commit): string | undefined {
    return this.layer(commit) || this.evidence.isMine(commit)
      ? undefined
      : this.#namedFromAbove.get(commit.oid);
  }

  /** Where patches say that this branch was when they were put on it. */
  placesOf(branch: string): CommitId[] {
    const { commits } = this.evidence.snapshot;
    return [...this.#namedFromAbove.keys()].filter((oid) => {
      const commit = commits.get(oid);
      return commit && this.namedFromAbove(commit) === branch;
    });
  }

  /** What its own message says, which is all that another clone can see. */
  writtenLayer(commit: Commit): string | undefined {
    return this.#written(commit).layer;
  }

  /** The same, as a layer of this clone is called. */
  pushedLayer(commit: Commit): string | undefined {
    const { layer } = this.#written(commit);
    return layer && !this.evidence.isTrunkName(layer) ? (this.#renamed.get(layer) ?? layer) : undefined;
  }

  hasId(commit: Commit): boolean {
    return this.#written(commit).id !== undefined;
  }

  bases(commit: Commit): readonly string[] | undefined {
    const { bases } = this.assigned.get(this.lineage(commit)) ?? this.#stamp(commit);
    return bases?.map((name) => this.#renamed.get(name) ?? name);
  }

  /** Trailers that still say `from` mean the layer that is now called `to`. */
  rename(from: string, to: string): void {
    this.#renamed.set(from, to);
  }

  /** The commit's stamp, or the one that a rewrite such as `commit --amend -m` took from it. */
  #stamp(commit: Commit): Stamp {
    let best = this.#written(commit);
    if (this.#repeats.has(commit.oid) && this.#hasBorrowedLayer(commit)) return { id: best.id };
    if (best.layer || !this.#predecessors.has(commit.oid)) return best;
    for (const older of this.#versionsUpTo(commit))
      if (!best.layer && this.#written(older).id) best = this.#written(older);
    return best;
  }

  /** A commit that repeats an ID names the same layer as the original, until it is stamped for one of its own. */
  #hasBorrowedLayer(commit: Commit): boolean {
    const { id, layer } = this.#written(commit);
    const below = this.evidence.chain(commit.parents[0]).map((each) => this.#written(each));
    return !layer || below.some((each) => each.id === id && each.layer === layer);
  }

  /** Other clones know an unstamped patch by the version that is on the remote. */
  #pushedVersion(commit: Commit): Commit | undefined {
    return [...this.#versionsUpTo(commit)].find((each) => this.#pushed.has(each));
  }

  /** The commit and what it was rewritten from, newest first. */
  #versionsUpTo(commit: Commit): Set<Commit> {
    const versions = new Set([commit]);
    for (const each of versions) versions.add(this.#predecessors.get(each.oid) ?? each);
    return versions;
  }

  #written(commit: Commit): Stamp {
    let stamp = this.#stamps.get(commit.oid);
    if (!stamp) {
      stamp = stampOf(commit);
      this.#stamps.set(commit.oid, stamp);
    }
    return stamp;
  }

  #ownId(commit: Commit): PatchId {
    const id = this.#written(commit).id ?? patchIdFrom(commit.oid);
    const repeat = this.#repeats.get(commit.oid);
    return repeat ? (`${id} ${repeat}` as PatchId) : id;
  }

  /** The same for a commit that may be outside the snapshot. */
  lineageOfAny(commit: Pick<Commit, "oid" | "message">): Lineage {
    const known = this.evidence.snapshot.commits.get(commit.oid);
    return known ? this.lineage(known) : this.lineageOfId(stampOf(commit).id ?? patchIdFrom(commit.oid));
  }

  #touchesUnstamped(branch: Branch): boolean {
    const { commits, remoteBranches } = this.evidence.snapshot;
    const isUnstamped = (commit: Commit | undefined) => commit !== undefined && !this.#written(commit).layer;
    return (
      (this.#anyUnstamped && this.evidence.chain(branch.tip).some(isUnstamped)) ||
      isUnstamped(this.evidence.commit(remoteBranches.get(branch.name))) ||
      branch.reflog.some((entry) => isUnstamped(commits.get(entry.to)))
    );
  }

  /** Tips that may hold other versions of the branch's commits, with no reflog left to say so. */
  #unrecordedVersions(branch: Branch): CommitId[] {
    const { branches, remoteBranches } = this.evidence.snapshot;
    const isForgotten = () =>
      !tipsIn(this.evidence.remoteReflog(branch.name)).includes(branch.reflog[0]?.to as CommitId);
    const locals = branch.hasGaps ? branches.map(({ tip }) => tip) : [];
    const pushed =
      branch.hasGaps || (wasFetched(branch) && isForgotten()) ? remoteBranches.get(branch.name) : undefined;
    return [...locals, ...(pushed ? [pushed] : [])].filter((tip) => tip !== branch.tip);
  }

  #follow(entry: ReflogEntry): void {
    if (!entry.from || isMaking(entry) || parseTag(entry.message)?.command === "abandon") return;
    if (!isAmend(entry)) {
      this.#pair(
        entry.from,
        entry.to,
        /rebase|^(git-stack|replay|reword:|split:|fixup:) /.test(entry.message),
      );
      return;
    }
    const [old, rewritten] = [this.evidence.commit(entry.from), this.evidence.commit(entry.to)];
    if (old && rewritten && !this.#written(rewritten).layer) this.#link(old, rewritten);
  }

  /** Links the unstamped commits under `to` with their other versions under `from`. */
  #pair(from: CommitId, to: CommitId, isRebase: boolean): void {
    const [before, after] = [this.#withMerged(from), this.#withMerged(to)];
    const gone = this.#missingFrom(after, before);
    for (const commit of this.#missingFrom(before, after).filter((each) => !this.#written(each).layer)) {
      const match = this.#formerSelf(commit, gone, isRebase ? [before, after] : undefined);
      if (match) this.#link(gone.splice(gone.indexOf(match), 1)[0] ?? match, commit);
    }
  }

  /** A commit with a borrowed ID under `to` may have been given its own under `from`. */
  #pairRepeats(from: CommitId, to: CommitId): void {
    const [before, after] = [this.evidence.chain(from), this.evidence.chain(to)];
    for (const commit of this.#missingFrom(before, after).filter(({ oid }) => this.#repeats.has(oid))) {
      const match = this.#missingFrom(after, before).find(
        (each) => this.#formerSelf(commit, [each]) && this.evidence.sameDiff(each, commit),
      );
      if (match) this.#link(match, commit);
    }
  }

  /** A rebase puts what was merged in on the branch's own line. */
  #withMerged(tip: CommitId): readonly Commit[] {
    const chain = this.evidence.chain(tip);
    const sides = this.evidence.sidesOf(chain);
    return sides.length === 0 ? chain : [...new Set([...chain, ...sides])];
  }

  #missingFrom(chain: readonly Commit[], commits: readonly Commit[]): Commit[] {
    const ids = new Set(chain.map((commit) => this.#ownId(commit)));
    return commits.filter((commit) => !ids.has(this.#ownId(commit)));
  }

  /** A rebase keeps author and date; the subject, the diff or a date that nothing shares tells the rest. */
  #formerSelf(commit: Commit, gone: Commit[], rebased?: Rebased): Commit | undefined {
    const sameAuthorship = ({ author }: Commit) =>
      author.time === commit.author.time && author.email === commit.author.email;
    const candidates = gone.filter((each) => sameAuthorship(each) && isMerge(each) === isMerge(commit));
    const bySubject = candidates.find((each) => subjectOf(each) === subjectOf(commit));
    if (bySubject || !rebased) return bySubject;
    const isAlone = rebased.every((chain) => chain.filter(sameAuthorship).length === 1);
    if (isAlone && candidates[0] && this.#cameOfRebase(commit, rebased[1])) return candidates[0];
    return candidates.find((each) => this.evidence.sameDiff(each, commit));
  }

  /** The rebase may have written it. One that it only moved onto was committed by someone else, or on a branch. */
  #cameOfRebase({ oid, committerEmail }: Commit, after: readonly Commit[]): boolean {
    const isItsCommit = (entry: ReflogEntry) => entry.to === oid && (isMaking(entry) || isAmend(entry));
    return (
      committerEmail === after.at(-1)?.committerEmail &&
      !this.evidence.snapshot.branches.some(({ reflog }) => reflog.some(isItsCommit))
    );
  }

  #link(old: Commit, rewritten: Commit): void {
    if (!this.#predecessors.has(rewritten.oid)) this.#predecessors.set(rewritten.oid, old);
    const [kept, joined] = [this.lineageOfId(this.#ownId(old)), this.lineageOfId(this.#ownId(rewritten))];
    if (kept !== joined) this.#sameAs.set(joined, kept);
  }
}
