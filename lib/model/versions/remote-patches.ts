import type { Commit } from "../commits/commit.ts";
import { ancestorsIn } from "../merge/copy.ts";
import type { Context } from "./context.ts";
import { isBuiltOver } from "./pushed-layers.ts";
import type { RemoteLayers } from "./remote-layers.ts";
import { isPushedSince, type RemoteSides } from "./remote-sides.ts";

/** The patches that a remote branch stands for, which are not always the commits that it has. */
export class RemotePatches {
  constructor(
    private readonly context: Context,
    private readonly sides: ReadonlyMap<string, RemoteSides>,
    private readonly layers: RemoteLayers,
  ) {}

  /** The patches that the remote branch lost by landing have not been dropped. */
  #withLanded({ base, theirs }: RemoteSides): readonly Commit[] {
    const { evidence, identity } = this.context;
    if (base === theirs) return theirs.own;
    const left = new Set(theirs.own.map((commit) => identity.lineage(commit)));
    const gone = base.own.filter(
      (commit) => !left.has(identity.lineage(commit)) && commit.parents.length === 1,
    );
    const last = gone.findLastIndex(
      (commit, index) =>
        base.own[index] === commit && isBuiltOver(this.context.evidence, theirs, commit, gone[0]),
    );
    const [trunk] = evidence.snapshot.trunks;
    const hasLanded = (commit: Commit) =>
      isBuiltOver(this.context.evidence, theirs, commit) || evidence.isIn(trunk.oid, commit);
    const landed = gone.filter((commit, index) => index <= last || hasLanded(commit));
    return [...landed, ...theirs.own];
  }

  /** A squash that empties a layer leaves its remote branch as it was, with its changes in a commit of a layer below. */
  now(sides: RemoteSides): readonly Commit[] {
    const { evidence, identity } = this.context;
    if (isPushedSince(sides)) return this.#withLanded(sides);
    const below = ancestorsIn(this.layers.base, sides.name).find((name) =>
      isPushedSince(this.sides.get(name)),
    );
    const hasLeft = (name: string) =>
      this.layers.base.get(name)?.parent === sides.name &&
      this.layers.theirs.get(name)?.parent !== sides.name;
    const others = [...this.sides.values()].filter(({ name }) => name === below || hasLeft(name));
    const commitsIn = (side: "base" | "theirs") =>
      others.flatMap((each) => [...each[side].under, ...each[side].own]);
    const isSame = (a: Commit, b: Commit) => identity.lineage(a) === identity.lineage(b);
    const [before, now] = [commitsIn("base"), commitsIn("theirs")];
    const edited = now.filter(
      (each) => !before.some((old) => isSame(old, each) && evidence.sameDiff(old, each)),
    );
    const isSquashed = (commit: Commit) =>
      !now.some((each) => isSame(each, commit)) && edited.some((each) => evidence.brings(each, commit));
    return sides.theirs.own.filter((commit) => !isSquashed(commit));
  }

  /** The base's commits. Where its tip is a guess, what is known of single commits corrects it. */
  before({ draft, shared, base, name }: RemoteSides): readonly Commit[] {
    if (shared.isSure || !draft) return base.own;
    const { evidence, identity, past } = this.context;
    // We cannot have edited a commit that someone else both wrote and committed.
    const asFetched = draft.commits.filter(
      (commit) => !evidence.isYours(commit) && (identity.pushedLayer(commit) ?? name) === name,
    );
    const versionIn = (commits: readonly Commit[], commit: Commit) =>
      commits.find((each) => identity.lineage(each) === identity.lineage(commit));
    const isNew = (commit: Commit) =>
      draft.stacked.local.hasWholeReflog && !past.ofLayer(draft).heldPatch(commit);
    const known = base.own
      .filter((commit) => !isNew(commit))
      .map((commit) => versionIn(asFetched, commit) ?? commit);
    return [...known, ...asFetched.filter((commit) => !known.includes(commit))];
  }
}
