import type { CommitId } from "../commits/ids.ts";
import type { Doubt } from "../graph.ts";
import { type Field, homesIn, type Side } from "../merge/copy.ts";
import { otherThan } from "../merge/parents.ts";
import type { Copies } from "./patch-rules.ts";

/** How the user knows the two sides of a merge. */
export interface Naming {
  /** A layer as one side has it, in words. */
  nameOf(side: Side, layer: string): string;
  /** The commit that stands for it in `--keep`. */
  tipOf(side: Side, layer: string): CommitId;
  /** The layer of ours that cannot be changed while a question about this one is open. */
  holderOf(layer: string): string;
}

/** Puts the clashes of one merge as questions, and reads their answers from `--keep`. */
export class Questions {
  constructor(
    private readonly copies: Copies,
    private readonly naming: Naming,
    private readonly keep: ReadonlySet<CommitId>,
  ) {}

  answer(field: Field): Side | undefined {
    if (this.keep.size === 0) return undefined;
    const choices = this.#choices(field);
    // Where both are named, one is a layer's tip that answers another question.
    const first = field.kind === "presence" ? this.#holder(field.key) : "ours";
    return [first, otherThan(first)].find((side) => this.keep.has(choices[side]));
  }

  doubt(field: Field): Doubt {
    const { kind, key } = field;
    const { naming, copies } = this;
    const choices = this.#choices(field);
    const [here, where] = [
      naming.nameOf("ours", this.layerOf(field)),
      naming.nameOf("theirs", this.layerOf(field, "theirs")),
    ];
    const layer = naming.holderOf(this.layerOf(field));
    if (kind === "presence") {
      const holder = this.#holder(key);
      const [before, now] = [copies.base, copies[holder]].map(({ patches }) => patches.get(key));
      const [has, lacks] = holder === "ours" ? [here, where] : [where, here];
      const commit = now?.message as NonNullable<typeof now>["message"];
      return {
        kind: "missing",
        layer,
        commit,
        without: choices[otherThan(holder)],
        has,
        lacks,
        isChanged: holder === "theirs" && before !== undefined && before.message !== commit,
      };
    }
    const [ours, theirs] = [copies.ours, copies.theirs].map(({ patches }) => patches.get(key)?.message);
    if (ours && theirs && (kind === "content" || kind === "message"))
      return {
        kind: "diverged",
        layer,
        ours,
        theirs,
        where,
        conflicts: kind === "content" && copies.base.patches.has(key),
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
    const homeIn = (each: Side | "base") => homesIn(this.copies[each].layers).get(key);
    return (homeIn(side) ?? homeIn("base") ?? homeIn(otherThan(side))) as string;
  }

  #holder(key: string): Side {
    return this.copies.ours.patches.has(key) ? "ours" : "theirs";
  }

  /** A side that has the patch is chosen by its version of it, and otherwise by its tip. */
  #choices(field: Field): Record<Side, CommitId> {
    const isLayers = field.kind === "order" || field.kind === "parent";
    const choiceOf = (side: Side) =>
      (isLayers ? undefined : this.copies[side].patches.get(field.key)?.message.oid) ??
      this.naming.tipOf(side, this.layerOf(field, side));
    return { ours: choiceOf("ours"), theirs: choiceOf("theirs") };
  }
}
