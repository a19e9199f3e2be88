import { type Commit, isMerge } from "../commits/commit.ts";
import type { Evidence } from "../evidence.ts";
import type { Content, Edit } from "../graph.ts";
import type { LayerDraft } from "../layers/drafts.ts";
import { ancestorsIn, type Copy, type Field, homesIn, type Judge, type Side } from "../merge/copy.ts";
import { merge } from "../merge/merge.ts";
import { otherThan } from "../merge/parents.ts";

export type StackCopy = Copy<Content, Commit>;
export type Version = NonNullable<ReturnType<StackCopy["patches"]["get"]>>;
export type Copies = Record<Side | "base", StackCopy>;

/** A patch that neither side has any more may live on in a squash. */
export type Clash = Field & { readonly squash?: { readonly side: Side; readonly key: string } };

export interface Settled {
  readonly copy: StackCopy;
  readonly clashes: readonly Clash[];
  /** The patches among those whose two edits conflict in the files. */
  readonly conflicts: ReadonlySet<string>;
  /** Patches whose edit went to another patch, and that patch. */
  readonly followed: ReadonlyMap<string, string>;
}

export function versionOf(commit: Commit, draft?: LayerDraft): Version {
  return { content: draft?.blends?.get(commit) ?? { commit, edits: [] }, message: commit };
}

export function isOneCommit({ content, message }: Version): boolean {
  return content.commit === message && content.edits.length === 0;
}

/** Gives a layer these patches. One whose change and message are not those of one commit is a blend. */
export function putVersions(draft: LayerDraft, versions: readonly Version[], evidence: Evidence): void {
  const blends = new Map<Commit, Content>();
  draft.commits = versions.map(({ content, message }) => {
    const commit = evidence.sameWords(content.commit, message) ? content.commit : message;
    if (content.edits.length > 0 || !evidence.sameDiff(content.commit, commit)) blends.set(commit, content);
    return commit;
  });
  draft.blends = blends;
}

/** The merge, for patches that are commits. An edit follows its patch into a squash, or into a part of it. */
export class PatchMerge {
  /** Edits that go to another patch than the one that they were made to. */
  readonly #handedOn = new Map<string, readonly Edit[]>();
  readonly #followed = new Map<string, string>();
  readonly #conflicts = new Set<string>();

  constructor(
    private readonly evidence: Evidence,
    private readonly copies: Copies,
    /** Edits that conflict are merged all the same, so that the replay stops in the files. */
    private readonly resolves: boolean,
  ) {}

  settle(judge: Judge): Settled {
    const { base, ours, theirs } = this.copies;
    const { evidence } = this;
    const { copy, clashes } = merge(base, ours, theirs, {
      ...judge,
      isSameContent: (a, b) =>
        a === b || (a.edits.length + b.edits.length === 0 && evidence.sameDiff(a.commit, b.commit)),
      isSameMessage: (a, b) => evidence.sameWords(a, b),
      combine: (key, contents) => this.#combine(key, contents),
      trusts: (side, field) =>
        judge.trusts(side, field) && !this.#keeperOfSquashed(field, judge) && !this.#isPulledApart(field),
      answer: (field) =>
        this.#keeperOfSquashed(field, judge) ?? judge.answer(field) ?? this.#followSquash(field),
    });
    const dropped = [...base.patches.keys()].filter(
      (key) => !ours.patches.has(key) && !theirs.patches.has(key),
    );
    const open = dropped.flatMap((key) => this.#dropFromSquash(key, judge));
    const patches = new Map(copy.patches);
    for (const [key, edits] of this.#handedOn) {
      const version = patches.get(key);
      const content = version && { ...version.content, edits: [...version.content.edits, ...edits] };
      if (version && content) patches.set(key, { ...version, content });
    }
    return {
      copy: { ...copy, patches },
      clashes: [...clashes, ...open],
      conflicts: this.#conflicts,
      followed: this.#followed,
    };
  }

  /** The patch of this side that a patch of the base has been squashed into, unless the other side has dropped that. */
  squashOf(side: Side, key: string): string | undefined {
    const [{ base }, { patches }] = [this.copies, this.copies[side]];
    const before = base.patches.get(key)?.content.commit;
    if (!before || isMerge(before) || patches.has(key)) return undefined;
    const isSquash = ([each, { content }]: [string, Version]) => {
      const old = base.patches.get(each)?.content.commit;
      if (
        old &&
        (!this.copies[otherThan(side)].patches.has(each) || this.evidence.sameDiff(old, content.commit))
      )
        return false;
      return this.evidence.brings(content.commit, before) && !(old && this.evidence.brings(old, before));
    };
    return [...patches].filter(isSquash)[0]?.[0];
  }

  /** One side has squashed the patch into another layer, and the other has moved the patch's layer away from that. */
  #isPulledApart({ kind, key }: Field): boolean {
    const keeper = this.copies.ours.patches.has(key) ? "ours" : "theirs";
    const squash = kind === "presence" ? this.squashOf(otherThan(keeper), key) : undefined;
    if (squash === undefined) return false;
    const { layers } = this.copies[keeper];
    const [home, target] = [key, squash].map((each) => homesIn({ layers }).get(each));
    return (
      home !== undefined &&
      target !== undefined &&
      home !== target &&
      !ancestorsIn(layers, home).includes(target)
    );
  }

  #combine(key: string, contents: Record<Side | "base", Content>): Content | undefined {
    const base = contents.base.commit;
    if ([base, contents.ours.commit, contents.theirs.commit].some(isMerge)) return undefined;
    const ways = (["theirs", "ours"] as const).flatMap((side) => {
      const edited = contents[otherThan(side)];
      const onto = (each: string) => this.copies[side].patches.get(each)?.content.commit as Commit;
      return this.#partsOf(side, key, base).map((part, index, parts) => {
        const edit = { from: base, to: edited.commit };
        const fit = this.evidence.fitOf(edit, onto(part));
        // An edit that fits no part as it is goes to the last, which has all the lines that it may have removed.
        const score =
          fit === "exact" ? 3 : fit === "conflict" ? 0 : index > 0 && index === parts.length - 1 ? 2 : 1;
        return {
          side,
          part,
          edits: [edit, ...edited.edits],
          score: score + (parts.length > 1 && score > 0 ? 0.5 : 0),
        };
      });
    });
    const best = ways.reduce((chosen, way) => (way.score > chosen.score ? way : chosen));
    if (best.score === 0 && this.#asksAbout(key)) return undefined;
    this.#handOn(key, best.part, best.edits);
    return contents[best.side];
  }

  /** The patch, and the new ones after it if this side has split it into those. */
  #partsOf(side: Side, key: string, whole: Commit): string[] {
    const { layers, patches } = this.copies[side];
    const line = layers.get(homesIn({ layers }).get(key) as string)?.patches ?? [];
    const parts = [key];
    for (const each of line.slice(line.indexOf(key) + 1))
      if (this.copies.base.patches.has(each)) break;
      else parts.push(each);
    const hasAll = (each: string) => this.evidence.isIn(patches.get(each)?.content.commit.oid, whole);
    return parts.length > 1 ? parts.slice(0, parts.map(hasAll).indexOf(true) + 1 || 1) : parts;
  }

  /** One side has squashed a patch that the other has edited. The edit goes into the squash. */
  #followSquash({ kind, key }: Field): Side | undefined {
    const side = this.copies.ours.patches.has(key) ? "theirs" : "ours";
    const squash = kind === "presence" ? this.squashOf(side, key) : undefined;
    if (squash === undefined) return undefined;
    const [before, now] = [this.copies.base, this.copies[otherThan(side)]].map(({ layers, patches }) => ({
      ...(patches.get(key) as Version),
      home: homesIn({ layers }).get(key),
    })) as [Version & { home?: string }, Version & { home?: string }];
    const isInPlace =
      now.home === homesIn(this.copies[side]).get(squash) ||
      (now.home === before.home && !this.#isPulledApart({ kind, key }));
    if (!isInPlace || !this.evidence.sameWords(before.message, now.message)) return undefined;
    const edit = { from: before.content.commit, to: now.content.commit };
    const onto = this.copies[side].patches.get(squash)?.content.commit as Commit;
    if (this.evidence.fitOf(edit, onto) === "conflict" && this.#asksAbout(key)) return undefined;
    const isEdited = !this.evidence.sameDiff(edit.from, edit.to);
    this.#handOn(key, squash, [...(isEdited ? [edit] : []), ...now.content.edits]);
    return side;
  }

  /** One side has squashed a patch that the other has dropped. Its change comes out of the squash. */
  #dropFromSquash(key: string, judge: Judge): Clash[] {
    const [squash, other] = (["ours", "theirs"] as const).flatMap((side) => {
      const into = this.squashOf(side, key);
      return into === undefined ? [] : { side, key: into };
    });
    if (!squash || other) return [];
    const [field, dropper] = [{ kind: "presence", key, squash } as const, otherThan(squash.side)];
    const from = this.copies.base.patches.get(key)?.content.commit as Commit;
    const others = [...this.copies[dropper].patches.values()];
    if (others.filter(({ content }) => this.evidence.brings(content.commit, from)).length > 0) return [];
    const winner = judge.trusts(dropper, field) ? dropper : judge.answer(field);
    if (winner === dropper) this.#handOn(key, squash.key, [{ from }]);
    return winner ? [] : [field];
  }

  /** Where the user has chosen the other side's version over a squash, what was squashed into it stays too. */
  #keeperOfSquashed({ kind, key }: Field, judge: Judge): Side | undefined {
    const keeper = this.copies.ours.patches.has(key) ? "ours" : "theirs";
    const squash = kind === "presence" ? this.squashOf(otherThan(keeper), key) : undefined;
    const isShared = squash !== undefined && this.copies[keeper].patches.has(squash);
    return isShared && judge.answer({ kind: "content", key: squash }) === keeper ? keeper : undefined;
  }

  #asksAbout(conflicting: string): boolean {
    this.#conflicts.add(conflicting);
    return !this.resolves;
  }

  #handOn(from: string, to: string, edits: readonly Edit[]): void {
    if (edits.length === 0) return;
    this.#handedOn.set(to, [...(this.#handedOn.get(to) ?? []), ...edits]);
    this.#followed.set(from, to);
  }
}
