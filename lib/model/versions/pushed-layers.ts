import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Evidence } from "../evidence.ts";
import type { LayerDraft } from "../layers/drafts.ts";
import type { Context } from "./context.ts";

/** A remote branch at one of its tips, divided into its layer and the copy of the layers below. */
export interface PushedLayer {
  readonly tip: CommitId;
  readonly own: readonly Commit[];
  readonly under: readonly Commit[];
}

/** The trunk commit under it has the changes of the commits from `first` to `top`. */
export function isBuiltOver(
  evidence: Evidence,
  { under, own, tip }: PushedLayer,
  top: Commit,
  first = top,
): boolean {
  return evidence.isIn((under[0] ?? own[0])?.parents[0] ?? tip, top, first);
}

/** Reads remote branches as layers: by their trailers, and where there are none by the branches that end in them. */
export class PushedLayers {
  #endings?: Map<CommitId, { name: string }[]>;
  #tips?: Map<CommitId, [string, CommitId][]>;
  #homes?: Map<string, string>;

  constructor(
    private readonly context: Context,
    private readonly drafts: readonly LayerDraft[],
  ) {}

  read(name: string, tip: CommitId): PushedLayer {
    const { identity } = this.context;
    const chain = this.#flattened(tip);
    const first = chain.findIndex((commit) => identity.pushedLayer(commit) === name);
    // With no trailer of its own, it may have got its commits by a cherry-pick or under another name.
    const isBelow = (commit: Commit, index: number) =>
      (first >= 0 || !identity.pushedLayer(commit) || this.#homeOf(commit) !== name) &&
      this.#ownerOf(chain, index, name) !== undefined;
    const length = chain.slice(0, first < 0 ? undefined : first).findLastIndex(isBelow) + 1;
    return { tip, own: chain.slice(length), under: chain.slice(0, length) };
  }

  /** The layer that it sits on. */
  parentOf(name: string, { under }: PushedLayer): string | undefined {
    return under.length > 0 ? this.#ownerOf(under, under.length - 1, name) : undefined;
  }

  /** The layers that it sits on, nearest first, each with its commits. */
  lineOf(name: string, { under }: PushedLayer): Map<string, Commit[]> {
    const line = new Map<string, Commit[]>();
    let owner: string | undefined;
    for (let index = under.length - 1; index >= 0; index--) {
      owner = this.#ownerOf(under, index, name) ?? owner;
      line.set(owner as string, [under[index] as Commit, ...(line.get(owner as string) ?? [])]);
    }
    return line;
  }

  /** The other layer that a commit on this remote branch is known to be of. */
  #ownerOf(chain: readonly Commit[], index: number, name: string): string | undefined {
    const { evidence, identity, past } = this.context;
    const commit = chain[index] as Commit;
    const other = (each: string | undefined) => (each === name ? undefined : each);
    const written = identity.pushedLayer(commit) ?? identity.namedFromAbove(commit);
    if (written) return other(written);

    const addedTo = other(
      chain
        .slice(0, index)
        .map((each) => identity.pushedLayer(each))
        .findLast(Boolean),
    );
    if (addedTo && past.ofRemote(addedTo).held(commit)) return addedTo;
    const home = this.#homeOf(commit);
    if (
      other(home) &&
      evidence.snapshot.remoteBranches.get(name) !== commit.oid &&
      past.ofRemote(home as string).heldPatch(commit)
    )
      return home;
    if (home === name) return undefined;
    this.#endings ??= groupBy(
      this.drafts.flatMap(({ reviewBranch }) =>
        [...past.ofRemote(reviewBranch).tips].map((tip) => ({ name: reviewBranch, tip })),
      ),
      ({ tip }) => tip,
    );
    this.#tips ??= groupBy(evidence.snapshot.remoteBranches, ([, tip]) => tip);
    if (past.ofRemote(name).tips.has(commit.oid)) return undefined;
    const names = [
      ...(this.#endings.get(commit.oid) ?? []).map((each) => each.name),
      ...(this.#tips.get(commit.oid) ?? []).map(([each]) => each),
    ];
    return names.find((each) => each !== name && !evidence.isTrunkName(each)) ?? other(home);
  }

  #homeOf(commit: Commit): string | undefined {
    const { identity } = this.context;
    this.#homes ??= new Map(
      this.drafts.flatMap(({ commits, reviewBranch }) =>
        commits.map((each) => [identity.lineage(each), reviewBranch] as const),
      ),
    );
    return this.#homes.get(identity.lineage(commit));
  }

  /** A merge that could have been a fast-forward, as the forge makes them, stands for the commits it merged. */
  #flattened(tip: CommitId): readonly Commit[] {
    const { evidence } = this.context;
    const chain = evidence.chain(tip);
    if (chain.every(({ parents }) => parents.length < 2)) return chain;
    return chain.flatMap((commit) => {
      const merged = evidence.chain(commit.parents[1]);
      const start = merged.findIndex((each) => each.oid === commit.parents[0]) + 1;
      const isOurs = this.#homeOf(commit) !== undefined;
      return start > 0 && merged.at(-1)?.tree === commit.tree && !isOurs ? merged.slice(start) : [commit];
    });
  }
}
