import type { Commit } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import type { Doubt } from "../graph.ts";
import { type Field, homesIn, type Side } from "../merge/copy.ts";
import { otherThan } from "../merge/parents.ts";
import type { Clash, Copies, Settled } from "./patch-rules.ts";

/** How the user knows the two sides of a merge. */
export interface Naming {
  /** A layer as one side has it, in words. */
  nameOf(side: Side, layer: string): string;
  /** The commit that stands for it in `--keep`. */
  tipOf(side: Side, layer: string): CommitId;
  /** The layer of ours that cannot be changed while a question about this one is open. */
  holderOf(layer: string): string;
}

/** These are asked first. */
const isOfVersions = ({ kind }: Field) => kind === "content" || kind === "message";
const topicOf = (field: Field) => (isOfVersions(field) ? "version" : field.kind);

/** Puts the clashes of one merge as questions, and reads their answers from `--keep`. */
export class Questions {
  /** The kinds of question that each chosen commit has answered. */
  readonly #answered = new Map<CommitId, Set<string>>();

  constructor(
    private readonly copies: Copies,
    private readonly naming: Naming,
    private readonly keep: readonly CommitId[],
  ) {}

  get isAnswered(): boolean {
    return this.#answered.size > 0;
  }

  /**
   * Merges again for each answer, as the user did to be asked for it. One commit can stand for a side in several kinds
   * of question, and each `--keep` answers only the first that is still open.
   */
  settle(merge: () => Settled): Settled {
    const unused = [...this.keep];
    for (;;) {
      const settled = merge();
      const open = unused.length > 0 ? settled.clashes : [];
      const named = [...open.filter(isOfVersions), ...open]
        .flatMap((field) =>
          this.#sidesOf(field).map((side, rank) => ({
            oid: this.#choices(field)[side],
            topic: topicOf(field),
            rank,
          })),
        )
        .filter(({ oid }) => unused.includes(oid));
      const next = named.find(({ topic, rank }) => topic === named[0]?.topic && rank === 0) ?? named[0];
      if (!next) return settled;
      unused.splice(unused.indexOf(next.oid), 1);
      this.#answered.set(next.oid, new Set(this.#answered.get(next.oid)).add(next.topic));
    }
  }

  answer(field: Clash): Side | undefined {
    if (!this.isAnswered) return undefined;
    const choices = this.#choices(field);
    return this.#sidesOf(field).find((side) => this.#answered.get(choices[side])?.has(topicOf(field)));
  }

  /** Where both are named, the first wins: the other is a layer's tip that answers another question. */
  #sidesOf(field: Clash): Side[] {
    const first = field.kind === "presence" ? this.#holder(field) : "ours";
    return [first, otherThan(first)];
  }

  doubt(field: Clash, conflicts: boolean): Doubt {
    const { kind, key } = field;
    const { naming, copies } = this;
    const choices = this.#choices(field);
    const [here, where] = [
      naming.nameOf("ours", this.layerOf(field)),
      naming.nameOf("theirs", this.layerOf(field, "theirs")),
    ];
    const layer = naming.holderOf(this.layerOf(field));
    if (kind === "presence") {
      const holder = this.#holder(field);
      const [before, now] = [copies.base, copies[holder]].map(({ patches }) => patches.get(key));
      const [has, lacks] = holder === "ours" ? [here, where] : [where, here];
      const commit = (now ?? before)?.message as Commit;
      return {
        kind: "missing",
        layer,
        commit,
        without: choices[otherThan(holder)],
        has,
        lacks,
        conflicts,
        isChanged: holder === "theirs" && before !== undefined && before.message !== commit,
      };
    }
    const [ours, theirs] = [copies.ours, copies.theirs].map(({ patches }) => patches.get(key)?.message);
    if (ours && theirs && isOfVersions(field))
      return {
        kind: "diverged",
        layer,
        ours,
        theirs,
        where,
        isMessage: kind === "message",
        conflicts,
      };
    const placeIn = (side: Side) =>
      kind === "parent" ? copies[side].layers.get(key)?.parent : this.layerOf(field, side);
    return {
      kind: "arranged",
      layer,
      field: kind === "parent" || kind === "order" ? kind : "layer",
      commit: kind === "layer" ? ours : undefined,
      where,
      ours: { keep: choices.ours, place: placeIn("ours") },
      theirs: { keep: choices.theirs, place: placeIn("theirs") },
    };
  }

  /** The layer that a field is about, as this side has it, or had it. */
  layerOf({ kind, key }: Field, side: Side = "ours"): string {
    if (kind === "order" || kind === "parent") return key;
    const homeIn = (each: Side | "base") => homesIn(this.copies[each]).get(key);
    return (homeIn(side) ?? homeIn("base") ?? homeIn(otherThan(side))) as string;
  }

  #holder({ key, squash }: Clash): Side {
    if (squash) return squash.side;
    return this.copies.ours.patches.has(key) ? "ours" : "theirs";
  }

  /** A side is chosen by its version of the patch, or by the commit that it has the layer on, or else by its tip. */
  #choices(field: Clash): Record<Side, CommitId> {
    const { kind, key, squash } = field;
    const commitIn = (side: Side, patch = "") => this.copies[side].patches.get(patch)?.message;
    const [ours, theirs] = (["ours", "theirs"] as const).map((side) => {
      if (kind === "parent") return commitIn(side, this.copies[side].layers.get(key)?.patches[0])?.parents[0];
      if (kind === "order") return undefined;
      return (side === squash?.side ? this.copies.base : this.copies[side]).patches.get(key)?.message.oid;
    });
    const tipOf = (side: Side) => this.naming.tipOf(side, this.layerOf(field, side));
    if (ours === theirs) return { ours: tipOf("ours"), theirs: tipOf("theirs") };
    // A squash leaves the remote branch of the layer that it empties, whose tip may be the very patch.
    const without = (side: Side, other: CommitId | undefined) =>
      tipOf(side) === other ? (commitIn(otherThan(side), key)?.parents[0] ?? other) : tipOf(side);
    return { ours: ours ?? without("ours", theirs), theirs: theirs ?? without("theirs", ours) };
  }
}
