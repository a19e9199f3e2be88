import { groupBy } from "../../collections/group-by.ts";
import { memoized } from "../../collections/memoized.ts";
import {
  ancestorsIn,
  type Copy,
  type CopyLayer,
  type Field,
  homesIn,
  type Judge,
  type Layers,
  type Side,
} from "./copy.ts";
import { mergeOrder } from "./order.ts";
import { mergeParents, otherThan } from "./parents.ts";
import { type Three, ThreeWay } from "./three-way.ts";

export interface Rules<Content, Message> extends Judge {
  isSameContent(a: Content, b: Content): boolean;
  isSameMessage(a: Message, b: Message): boolean;
  /** Two edits of one patch as one. Nothing if they conflict. */
  combine(key: string, contents: Record<Side | "base", Content>): Content | undefined;
}

export interface Merged<Content, Message> {
  readonly copy: Copy<Content, Message>;
  /** In each of these the copy is still as ours has it. */
  readonly clashes: readonly Field[];
}

/** Settles two copies of a stack against what both last had. Whatever the base lacks, neither is known to have had. */
export function merge<Content, Message>(
  base: Copy<Content, Message>,
  ours: Copy<Content, Message>,
  theirs: Copy<Content, Message>,
  rules: Rules<Content, Message>,
): Merged<Content, Message> {
  return new Merge({ base, ours, theirs }, rules).result();
}

class Merge<Content, Message> {
  readonly #threeWay: ThreeWay;
  readonly #homes: Record<Side | "base", ReadonlyMap<string, string>>;
  /** For a layer that one side has folded and the other has moved: the side whose way all its patches go. */
  readonly #folds = new Map<string, Side>();

  constructor(
    private readonly copies: Record<Side | "base", Copy<Content, Message>>,
    private readonly rules: Rules<Content, Message>,
  ) {
    this.#threeWay = new ThreeWay(rules);
    this.#homes = this.#each(homesIn);
  }

  result(): Merged<Content, Message> {
    const { base, ours, theirs } = this.copies;
    const keys = [...new Set([...this.#homes.ours.keys(), ...this.#homes.theirs.keys()])];
    const present = keys.filter((key) => this.#isPresent(key));
    const patches = new Map(present.map((key) => [key, this.#patch(key)]));
    const homes = new Map(present.map((key) => [key, this.#home(key)]));
    const members = groupBy(present, (key) => this.#heirOf(homes.get(key) as string, homes));
    const names = [...new Set([...ours.layers.keys(), ...theirs.layers.keys()])];
    const staying = new Set(names.filter((name) => members.has(name) || !this.#isGone(name)));
    const parents = mergeParents(
      this.#threeWay,
      { base: base.layers, ours: this.#layersOf("ours"), theirs: this.#layersOf("theirs") },
      staying,
    );
    const layerOf = (name: string) => ({
      parent: parents.get(name),
      patches: mergeOrder(this.#threeWay, name, this.#asTheyLie(members.get(name) ?? [])),
    });
    const layers = new Map([...staying].map((name) => [name, layerOf(name)]));
    return { copy: { layers, patches }, clashes: this.#threeWay.clashes };
  }

  #each<Value>(read: (copy: Copy<Content, Message>, side: Side | "base") => Value) {
    const { base, ours, theirs } = this.copies;
    return { base: read(base, "base"), ours: read(ours, "ours"), theirs: read(theirs, "theirs") };
  }

  /** The one side that has the patch, if the other does not. */
  #onlyOn(key: string): Side | undefined {
    return !this.#homes.theirs.has(key) ? "ours" : this.#homes.ours.has(key) ? undefined : "theirs";
  }

  /** A patch that one side removed goes, unless the other has changed it. */
  #isPresent(key: string): boolean {
    const holder = this.#onlyOn(key);
    if (!holder) return true;
    const field = { kind: "presence", key } as const;
    const [before, now] = [this.copies.base.patches.get(key), this.copies[holder].patches.get(key)];
    if (!before || !now) return this.rules.trusts(holder, field) || this.#threeWay.clash(field) === holder;
    const home = this.#homes.base.get(key) as string;
    const isFolded = !this.copies[holder].layers.has(home) && this.copies[otherThan(holder)].layers.has(home);
    const goes =
      this.rules.isSameContent(before.content, now.content) &&
      this.rules.isSameMessage(before.message, now.message) &&
      (home === this.#homes[holder].get(key) || isFolded) &&
      this.rules.trusts(otherThan(holder), field);
    return !goes && this.#threeWay.clash(field) === holder;
  }

  #patch(key: string): { content: Content; message: Message } {
    const { base, ours, theirs } = this.#each(({ patches }) => patches.get(key));
    if (!ours || !theirs) return (ours ?? theirs) as NonNullable<typeof ours>;
    const [threeWay, { rules }] = [this.#threeWay, this];
    const field = { kind: "content", key } as const;
    const contents = { ours: ours.content, theirs: theirs.content };
    const winner = threeWay.winner(field, { base: base?.content, ...contents }, (a, b) =>
      rules.isSameContent(a, b),
    );
    const combined =
      !winner && base && threeWay.trustsBoth(field)
        ? rules.combine(key, { base: base.content, ...contents })
        : undefined;
    const messages = { base: base?.message, ours: ours.message, theirs: theirs.message };
    return {
      content: combined ?? contents[winner ?? threeWay.clash(field)],
      message: this.#settle({ kind: "message", key }, messages, (a, b) => rules.isSameMessage(a, b)),
    };
  }

  #settle<Value>(field: Field, values: Three<Value>, isSame?: (a: Value, b: Value) => boolean): Value {
    return values[this.#threeWay.winner(field, values, isSame) ?? this.#threeWay.clash(field)];
  }

  #home(key: string): string {
    const { base, ours, theirs } = this.#each((_, side) => this.#homes[side].get(key));
    if (ours === undefined || theirs === undefined) return (ours ?? theirs) as string;
    const field = { kind: "layer", key } as const;
    const homes = { base, ours, theirs };
    if (ours === theirs || base === undefined) return this.#settle(field, homes);
    if (this.#isFoldedAndMoved(base) && !this.#folds.has(base))
      this.#folds.set(base, this.#threeWay.clash(field));
    const side =
      this.#folds.get(base) ?? (this.#undoesOrder(key, base) ? this.#threeWay.clash(field) : undefined);
    return side ? homes[side] : this.#settle(field, homes);
  }

  /** A side's layers, less its moves of those whose fold has won. */
  #layersOf(side: Side): Layers {
    const { layers } = this.copies[side];
    const undone = [...this.#folds].filter(([name, winner]) => winner !== side && layers.has(name));
    return new Map([
      ...layers,
      ...undone.map(([name]) => [name, this.copies.base.layers.get(name) as CopyLayer] as const),
    ]);
  }

  /** One side has swapped two patches of a layer, and the other has put them in two layers in the old order. */
  #undoesOrder(key: string, home: string): boolean {
    const swapper = this.#homes.ours.get(key) === home ? "ours" : "theirs";
    const [before = [], after = []] = [this.copies.base, this.copies[swapper]].map(
      ({ layers }) => layers.get(home)?.patches,
    );
    const [{ layers }, homes] = [this.copies[otherThan(swapper)], this.#homes[otherThan(swapper)]];
    const isUnder = (lower: string, upper: string) =>
      ancestorsIn(layers, homes.get(upper) ?? "").includes(homes.get(lower) ?? "");
    return before.some((other, index) => {
      const [lower, upper] = index < before.indexOf(key) ? [other, key] : [key, other];
      return after.includes(upper) && after.indexOf(upper) < after.indexOf(lower) && isUnder(lower, upper);
    });
  }

  #isGone(name: string): boolean {
    const { base, ours, theirs } = this.#each(({ layers }) => layers.has(name));
    return base && !(ours && theirs);
  }

  /** One side has done away with the layer, and the other has put it somewhere else. */
  readonly #isFoldedAndMoved = memoized((name: string): boolean => {
    const { base, ours, theirs } = this.copies;
    const holder = [ours, theirs].find(({ layers }) => layers.has(name));
    const isShared = (each: string) => ours.layers.has(each) && theirs.layers.has(each);
    const anchorIn = (layers: Layers) => ancestorsIn(layers, name).find(isShared);
    return this.#isGone(name) && holder !== undefined && anchorIn(holder.layers) !== anchorIn(base.layers);
  });

  /**
   * Where a patch goes that one side has put in this layer, if the other has done away with it: where the rest of the
   * layer went, or else to the layer that sat on it.
   */
  #heirOf(name: string, homes: ReadonlyMap<string, string>): string {
    const line = new Set([name]);
    for (const each of line) {
      if (!this.#isGone(each) || this.copies.base.layers.get(each)?.patches.length === 0) return each;
      const before = this.copies.base.layers.get(each)?.patches.flatMap((key) => homes.get(key) ?? []) ?? [];
      if (before.includes(each)) return each;
      const { layers } = this.copies[this.copies.ours.layers.has(each) ? "ours" : "theirs"];
      const child = [...layers.keys()].sort().find((other) => layers.get(other)?.parent === each);
      line.add(before.at(-1) ?? child ?? each);
    }
    return name;
  }

  /** For each copy, those of these patches that it has, from the bottom of the stack up. */
  #asTheyLie(keys: readonly string[]): Three<string[]> {
    const wanted = new Set(keys);
    return this.#each(({ layers }, side) => {
      const names = [...new Set(keys.flatMap((key) => this.#homes[side].get(key) ?? []))].sort();
      const depthOf = (name: string) => ancestorsIn(layers, name).length;
      return names
        .sort((a, b) => depthOf(a) - depthOf(b))
        .flatMap((name) => layers.get(name)?.patches.filter((key) => wanted.has(key)) ?? []);
    });
  }
}
