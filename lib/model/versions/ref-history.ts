import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import type { ReflogEntry } from "../refs/reflog.ts";
import type { Identity, Lineage } from "./identity.ts";

/** Everything that a ref holds or once held. Older commits are looked at only when the tips do not answer. */
export class RefHistory {
  readonly tips: ReadonlySet<CommitId>;
  #commits?: Set<Commit>;
  #versions?: Map<Lineage, Commit[]>;

  constructor(
    private readonly evidence: Evidence,
    private readonly identity: Identity,
    tips: Iterable<CommitId>,
  ) {
    this.tips = new Set(tips);
  }

  held(commit: Commit): boolean {
    return this.tips.has(commit.oid) || this.commits.has(commit);
  }

  heldPatch(commit: Commit): boolean {
    return this.tips.has(commit.oid) || this.versionsOf(commit).length > 0;
  }

  heldChange(commit: Commit): boolean {
    return (
      this.held(commit) || this.versionsOf(commit).some((each) => this.evidence.sameChange(each, commit))
    );
  }

  versionsOf(commit: Commit): Commit[] {
    this.#versions ??= groupBy(this.commits, (each) => this.identity.lineage(each));
    return this.#versions.get(this.identity.lineage(commit)) ?? [];
  }

  get commits(): ReadonlySet<Commit> {
    if (this.#commits) return this.#commits;
    const commits = new Set<Commit>();
    const pending = [...this.tips];
    for (let oid = pending.pop(); oid; oid = pending.pop()) {
      const commit = this.evidence.commit(oid);
      if (!commit || commits.has(commit)) continue;
      commits.add(commit);
      pending.push(...commit.parents);
    }
    this.#commits = commits;
    return commits;
  }
}

/** Every value that a reflog mentions, oldest first. */
export function tipsIn(reflog: readonly ReflogEntry[]): CommitId[] {
  return reflog.flatMap((entry) => (entry.from ? [entry.from, entry.to] : [entry.to]));
}

/** The values that led to the last one, newest first. What ended in a return to an earlier value led nowhere. */
export function tipsLeadingTo(reflog: readonly ReflogEntry[]): CommitId[] {
  const tips = tipsIn(reflog);
  const firstAt = new Map(tips.map((tip, index) => [tip, index] as const).reverse());
  const led: CommitId[] = [];
  for (let tip = tips.at(-1); tip; tip = tips[(firstAt.get(tip) as number) - 1]) led.push(tip);
  return led;
}
