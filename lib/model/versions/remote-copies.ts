import { groupBy } from "../../collections/group-by.ts";
import type { Commit } from "../commits/commit.ts";
import type { LayerDraft } from "../layers/drafts.ts";
import { ancestorsIn } from "../merge/copy.ts";
import { inCircle } from "../merge/parents.ts";
import type { Context } from "./context.ts";
import { type Copies, type Version, versionOf } from "./patch-rules.ts";
import type { PushedLayer, PushedLayers } from "./pushed-layers.ts";
import { hasMoved, type RemoteSides } from "./remote-sides.ts";

interface Growing {
  readonly layers: Map<string, { parent?: string; patches: string[] }>;
  readonly patches: Map<string, Version>;
}

/** A remote branch says that a patch is in its layer. After a partial push, two can. */
interface Claim {
  readonly name: string;
  readonly commit: Commit;
}

/** What a layer is reviewed against. Null where the remote has no say in that. */
export type ParentOf = (draft: LayerDraft) => string | undefined | null;

const empty = (): Growing => ({ layers: new Map(), patches: new Map() });

/** The three copies for a merge with the remote. Its branches are pushed one by one, so they need not fit together. */
export class RemoteCopies implements Copies {
  readonly base = empty();
  readonly ours = empty();
  readonly theirs = empty();
  /** By remote branch: edits of lower layers that were pushed nowhere else. */
  readonly strays = new Map<string, Commit[]>();
  readonly #drafts: ReadonlyMap<string, LayerDraft>;
  readonly #sides: ReadonlyMap<string, RemoteSides>;
  /** Patches of which several layers have a copy of their own, as after a cherry-pick. */
  readonly #copied = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly reader: PushedLayers,
    drafts: readonly LayerDraft[],
    sides: readonly RemoteSides[],
    private readonly parentOf: ParentOf,
  ) {
    this.#drafts = new Map(drafts.map((draft) => [draft.reviewBranch, draft]));
    this.#sides = new Map(sides.map((each) => [each.name, each]));
    const arrived = this.#addLayers(sides);
    const claims = {
      base: sides.flatMap((each) => this.#lastHad(each).map((commit) => ({ name: each.name, commit }))),
      theirs: [...sides.map((each) => [each.name, this.#withoutSquashed(each)] as const), ...arrived].flatMap(
        ([name, own]) => own.map((commit) => ({ name, commit })),
      ),
    };
    this.#findCopied(claims);
    for (const draft of drafts) {
      this.ours.layers.set(draft.reviewBranch, { parent: parentOf(draft) ?? undefined, patches: [] });
      for (const commit of draft.commits)
        this.#put(this.ours, { name: draft.reviewBranch, commit }, versionOf(commit, draft));
    }
    this.#settleClaims(claims);
    for (const each of sides.filter(hasMoved)) this.#addStrays(each);
    for (const each of sides.filter(({ name }) => !this.#isPushedSince(name)))
      this.#removeIfFolded(each.name);
  }

  keyOf({ name, commit }: Claim): string {
    const lineage = this.context.identity.lineage(commit);
    return this.#copied.has(lineage) ? `${lineage} in ${name}` : lineage;
  }

  #put(copy: Growing, claim: Claim, version = versionOf(claim.commit)): void {
    const key = this.keyOf(claim);
    if (copy.patches.has(key)) return;
    copy.patches.set(key, version);
    copy.layers.get(claim.name)?.patches.push(key);
  }

  /** Gives both remote copies their layers. Returns those that are new to this clone, with their commits. */
  #addLayers(sides: readonly RemoteSides[]): Map<string, readonly Commit[]> {
    const { reader } = this;
    const arrived = new Map<string, readonly Commit[]>();
    const addBelow = (name: string, pushed: PushedLayer, side: "base" | "theirs") => {
      const parent = reader.parentOf(name, pushed);
      if (parent === undefined || this[side].layers.has(parent)) return;
      const line = [...reader.lineOf(name, pushed)];
      for (const [index, [each, commits]] of line.entries()) {
        if (this[side].layers.has(each)) break;
        // A layer that the remote has no branch for, or that we have left, only says where the others sit.
        const isNew = side === "theirs" && !this.#drafts.has(each);
        for (const copy of isNew ? [this.theirs] : [this.base, this.theirs])
          copy.layers.set(each, { parent: line[index + 1]?.[0], patches: [] });
        if (isNew) arrived.set(each, this.#newest(each, commits));
      }
    };
    for (const each of sides) {
      const fixed = each.draft && this.parentOf(each.draft) === null;
      const parent = fixed ? undefined : reader.parentOf(each.name, each.base);
      this.base.layers.set(each.name, { parent, patches: [] });
      const stays = fixed || this.#isOnLanded(each);
      this.theirs.layers.set(each.name, {
        parent: stays ? parent : reader.parentOf(each.name, each.theirs),
        patches: [],
      });
    }
    const free = sides.filter(({ draft }) => !draft || this.parentOf(draft) !== null);
    for (const name of this.context.evidence.snapshot.learnt.newHomes) {
      const tip = this.context.evidence.snapshot.remoteBranches.get(name);
      if (!tip || this.#drafts.has(name) || this.#sides.has(name)) continue;
      const pushed = reader.read(name, tip);
      if (!this.#isSplitOff(name, pushed)) continue;
      this.theirs.layers.set(name, { parent: reader.parentOf(name, pushed), patches: [] });
      arrived.set(name, pushed.own);
      addBelow(name, pushed, "theirs");
      this.#seatOnSplit(name, pushed, free);
    }
    for (const side of ["base", "theirs"] as const) {
      for (const each of free) addBelow(each.name, each[side], side);
      for (let name = inCircle(this[side].layers); name; name = inCircle(this[side].layers)) {
        const circle = [name, ...ancestorsIn(this[side].layers, name)];
        this[side].layers.set(circle.find((each) => !this.#isPushedSince(each)) ?? name, { patches: [] });
      }
    }
    return arrived;
  }

  /** It sits on a branch that has been pushed since, and is not one that its patches were folded out of. */
  #isSplitOff(name: string, { under, own }: PushedLayer): boolean {
    const { identity } = this.context;
    const isOnNews = [...this.#sides.values()].some(
      (each) => hasMoved(each) && under.some(({ oid }) => oid === each.theirs.tip),
    );
    const wasThere = ({ stacked: { local } }: LayerDraft) =>
      own.some((commit) =>
        local.history.versionsOf(commit).some((each) => identity.pushedLayer(each) === name),
      );
    return isOnNews && ![...this.#drafts.values()].some(wasThere);
  }

  /** A branch that has not been pushed since a split still sits on the patch that now ends the upper part. */
  #seatOnSplit(name: string, { own }: PushedLayer, sides: readonly RemoteSides[]): void {
    const lineageOf = (commit: Commit | undefined) => commit && this.context.identity.lineage(commit);
    for (const each of sides) {
      const layer = this.theirs.layers.get(each.name);
      if (layer && own.map(lineageOf).includes(lineageOf(each.theirs.under.at(-1)))) layer.parent = name;
    }
  }

  /** A layer that is new under ours, as its own remote branch has it, if that is the same layer. */
  #newest(name: string, copy: readonly Commit[]): readonly Commit[] {
    const { evidence, identity } = this.context;
    const tip = evidence.snapshot.remoteBranches.get(name);
    const own = tip ? this.reader.read(name, tip).own : [];
    const lineages = new Set(copy.map((commit) => identity.lineage(commit)));
    return own.some((commit) => lineages.has(identity.lineage(commit))) ? own : copy;
  }

  /** It went onto trunk because trunk has what it sat on. That is no move: a sync takes out what has landed. */
  #isOnLanded({ base: { under }, theirs }: RemoteSides): boolean {
    const [first, top] = [under[0], under.at(-1)];
    return theirs.under.length === 0 && !!first && !!top && this.#isUnder(theirs, top, first);
  }

  #isUnder({ under, own, tip }: PushedLayer, top: Commit, first = top): boolean {
    return this.context.evidence.isIn((under[0] ?? own[0])?.parents[0] ?? tip, top, first);
  }

  /** Likewise, the patches that the remote branch lost by landing have not been dropped. */
  #withLanded({ base, theirs }: RemoteSides): readonly Commit[] {
    const { evidence, identity } = this.context;
    if (base === theirs) return theirs.own;
    const left = new Set(theirs.own.map((commit) => identity.lineage(commit)));
    const gone = base.own.filter(
      (commit) => !left.has(identity.lineage(commit)) && commit.parents.length === 1,
    );
    const last = gone.findLastIndex(
      (commit, index) => base.own[index] === commit && this.#isUnder(theirs, commit, gone[0]),
    );
    const [trunk] = evidence.snapshot.trunks;
    const hasLanded = (commit: Commit) => this.#isUnder(theirs, commit) || evidence.isIn(trunk.oid, commit);
    const landed = gone.filter((commit, index) => index <= last || hasLanded(commit));
    return [...landed, ...theirs.own];
  }

  /** A squash that empties a layer leaves its remote branch as it was, with its changes in a commit of a layer below. */
  #withoutSquashed(sides: RemoteSides): readonly Commit[] {
    const { evidence, identity } = this.context;
    if (this.#isPushedSince(sides.name)) return this.#withLanded(sides);
    const below = ancestorsIn(this.base.layers, sides.name).find((name) => this.#isPushedSince(name));
    const hasLeft = (name: string) =>
      this.base.layers.get(name)?.parent === sides.name &&
      this.theirs.layers.get(name)?.parent !== sides.name;
    const others = [...this.#sides.values()].filter(({ name }) => name === below || hasLeft(name));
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
  #lastHad({ draft, shared, base, name }: RemoteSides): readonly Commit[] {
    if (shared.isSure || !draft) return base.own;
    const { evidence, identity, past } = this.context;
    // We cannot have edited a commit that someone else both wrote and committed.
    const asFetched = draft.commits.filter(
      (commit) =>
        !evidence.isMine(commit) &&
        !evidence.isCommittedByMe(commit) &&
        (identity.pushedLayer(commit) ?? name) === name,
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

  #findCopied(claims: Record<"base" | "theirs", readonly Claim[]>): void {
    const lineageOf = ({ commit }: Claim) => this.context.identity.lineage(commit);
    const here = groupBy(
      [...this.#drafts].flatMap(([name, { commits }]) => commits.map((commit) => ({ name, commit }))),
      lineageOf,
    );
    const [before, now] = [groupBy(claims.base, lineageOf), groupBy(claims.theirs, lineageOf)];
    const rootOf = ({ name }: Claim) => ancestorsIn(this.theirs.layers, name).at(-1) ?? name;
    // After a fold, what sat on the old layer sits on the one that has its patches.
    const isHeir = (name: string, former?: string) =>
      [...this.base.layers].some(
        ([child, { parent }]) => parent === former && this.theirs.layers.get(child)?.parent === name,
      );
    for (const [lineage, [first, ...others]] of here) {
      const there = now.get(lineage) ?? [];
      const isNew = ({ name }: Claim) =>
        name !== first?.name && !before.get(lineage)?.some((each) => each.name === name);
      const isPicked =
        there.length > 1 &&
        new Set(there.map(rootOf)).size > 1 &&
        there.some((claim) => isNew(claim) && !isHeir(claim.name, first?.name));
      // With no remote branch, nothing says which version of a layer's patch the remote started from.
      const hasNoBase = !this.#sides.has(first?.name as string) && !before.has(lineage);
      if (
        others.length > 0 ||
        isPicked ||
        hasNoBase ||
        this.#drafts.get(first?.name as string)?.stacked.local.picked(first?.commit as Commit)
      )
        this.#copied.add(lineage);
    }
  }

  /** Puts each patch in one layer. A branch that still has it where it was counts for less than one that has gained it. */
  #settleClaims(claims: Record<"base" | "theirs", readonly Claim[]>): void {
    const { evidence } = this.context;
    const [before, now] = [claims.base, claims.theirs].map((list) =>
      groupBy(list, (claim) => this.keyOf(claim)),
    ) as [Map<string, Claim[]>, Map<string, Claim[]>];
    const chosen = { base: new Map<Claim, Commit>(), theirs: new Map<Claim, Commit>() };
    for (const key of new Set([...before.keys(), ...now.keys()])) {
      const [old = [], fresh = []] = [before.get(key), now.get(key)];
      const likeOurs = (list: readonly Claim[]) =>
        list.find(({ name }) => this.ours.layers.get(name)?.patches.includes(key)) ?? list[0];
      const formerOf = (claim: Claim) => old.find(({ name }) => name === claim.name);
      const was = old.length > 1 ? likeOurs(old) : old[0];
      const edited =
        old.length + fresh.length > 2
          ? fresh.find(
              (claim) =>
                formerOf(claim) && !evidence.sameChange(formerOf(claim)?.commit as Commit, claim.commit),
            )
          : undefined;
      const is =
        likeOurs(fresh.filter((claim) => !formerOf(claim))) ??
        fresh.find(({ name }) => name === was?.name) ??
        fresh.find(({ name }) => this.#isPushedSince(name));
      if (was) chosen.base.set(was, (edited ? (formerOf(edited) as Claim) : was).commit);
      if (is) chosen.theirs.set(is, (edited ?? is).commit);
    }
    for (const side of ["base", "theirs"] as const) {
      for (const claim of claims[side]) {
        const commit = chosen[side].get(claim);
        if (commit) this.#put(this[side], claim, versionOf(commit));
      }
    }
  }

  #isPushedSince(name: string): boolean {
    const sides = this.#sides.get(name);
    return sides?.shared.tip !== sides?.theirs.tip;
  }

  /** A rebase on this branch may have edited the layers below, and only this branch been pushed. */
  #addStrays(sides: RemoteSides): void {
    const { evidence, identity, past } = this.context;
    const known = new Set(evidence.chain(sides.shared.tip));
    if (
      sides.theirs.under.every(
        (commit) =>
          known.has(commit) || this.theirs.patches.get(identity.lineage(commit))?.message === commit,
      )
    )
      return;
    for (const [name, commits] of this.reader.lineOf(sides.name, sides.theirs)) {
      const [draft, layer] = [this.#drafts.get(name), this.theirs.layers.get(name)];
      if (!draft || !layer || !this.#sides.has(name)) continue;
      for (const [index, commit] of commits.entries()) {
        const key = this.keyOf({ name, commit });
        const pasts = [past.ofRemote(name), past.ofLayer(draft), past.of([sides.shared.tip])];
        if (commit.parents.length > 1 || pasts.some((each) => each.heldChange(commit))) continue;
        const [from, pushed] = [
          past.of([sides.shared.tip]).versionsOf(commit)[0],
          this.theirs.patches.get(key),
        ];
        if (pushed && evidence.sameChange(pushed.message, commit)) continue;
        if (!pushed && past.ofRemote(name).heldPatch(commit)) continue;
        // The layer's own branch has another version, and nothing shows that this one is no mere old copy of it.
        if (pushed && !from) continue;
        this.strays.set(sides.name, [...(this.strays.get(sides.name) ?? []), commit]);
        const isAlsoEdited = pushed && from && !evidence.sameDiff(from, pushed.content.commit);
        const edits = isAlsoEdited ? [...pushed.content.edits, { from, to: commit }] : [];
        this.theirs.patches.set(
          key,
          isAlsoEdited ? { ...pushed, content: { ...pushed.content, edits } } : versionOf(commit),
        );
        const below = commits[index - 1];
        if (!pushed)
          layer.patches.splice(
            below ? layer.patches.indexOf(this.keyOf({ name, commit: below })) + 1 : 0,
            0,
            key,
          );
      }
    }
  }

  /** A `fold` or a squash leaves the remote branch as it was, with all its patches in another layer. */
  #removeIfFolded(name: string): void {
    const { layers } = this.theirs;
    const layer = layers.get(name);
    if (!layer || layer.patches.length > 0 || !this.base.layers.get(name)?.patches.length) return;
    layers.delete(name);
    for (const each of layers.values()) if (each.parent === name) each.parent = layer.parent;
  }
}
