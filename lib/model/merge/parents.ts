import { ancestorsIn, isSameList, type Layers, type Side } from "./copy.ts";
import type { Sides, ThreeWay } from "./three-way.ts";

type Copies = Sides<Layers> & { readonly base: Layers };

const TRUNK = "";

/** Where one copy has a layer: on a layer that both sides have, with any that only this copy has in between. */
interface Seat {
  readonly anchor: string;
  /** Nearest first. */
  readonly between: readonly string[];
}

/**
 * The parent of each layer that stays. An inserted layer is no move of the one above it, and nor is a layer that goes.
 *
 *     base  a ─ b ─ c      ours  b ─ a ─ c      theirs  a ─ b ─ x ─ c      merged  b ─ a ─ x ─ c
 */
export function mergeParents(
  threeWay: ThreeWay,
  copies: Copies,
  staying: ReadonlySet<string>,
): Map<string, string | undefined> {
  const isShared = (name: string) => staying.has(name) && copies.ours.has(name) && copies.theirs.has(name);
  const seatIn = (layers: Layers, name: string): Seat => {
    const parent = layers.get(name)?.parent;
    if (parent === undefined || isShared(parent)) return { anchor: parent ?? TRUNK, between: [] };
    const below = ancestorsIn(layers, name).filter((each) => staying.has(each));
    const length = below.findIndex(isShared);
    return { anchor: below[length] ?? TRUNK, between: length < 0 ? below : below.slice(0, length) };
  };
  // A reorder below a layer changes its parent, and leaves it on top of the same layers.
  const hasMoved = (side: Side, name: string) => {
    const under = (layers: Layers) => ancestorsIn(layers, name).filter(isShared).sort().join(" ");
    return !copies.base.has(name) || under(copies.base) !== under(copies[side]);
  };

  const settle = (key: string): Seat => {
    const field = { kind: "parent", key } as const;
    const seats = { ours: seatIn(copies.ours, key), theirs: seatIn(copies.theirs, key) };
    const anchors = { ours: seats.ours.anchor, theirs: seats.theirs.anchor };
    const base = copies.base.has(key) ? seatIn(copies.base, key).anchor : undefined;
    let winner = threeWay.winner(field, { base, ...anchors });
    if (anchors.ours !== anchors.theirs) {
      const moved = SIDES.filter((side) => hasMoved(side, key));
      if (!winner && moved.length === 1 && threeWay.trustsBoth(field)) [winner] = moved;
      // One side has put something under the layer, in the place that the other has taken the layer from.
      const strands = moved.some((side) => side === winner && seats[otherThan(side)].between.length > 0);
      if (!winner || strands) return seats[threeWay.clash(field)];
    }
    // With no base, a layer that one side has put in between may as well be one that the other has taken out.
    if (!isSameList(seats.ours.between, seats.theirs.between) && !threeWay.judge.trusts("ours", field))
      return seats[threeWay.clash(field)];
    const rankOf = ({ between: [top = ""] }: Seat) => threeWay.judge.rank(top);
    const inserted = [seats.ours, seats.theirs].filter(({ between }) => between.length > 0);
    const between = inserted.sort((a, b) => rankOf(b) - rankOf(a)).flatMap((seat) => seat.between);
    return { anchor: anchors[winner ?? "ours"], between };
  };

  const link = (seatOf: (name: string) => Seat) => {
    const parents = new Map<string, { parent?: string; patches: [] }>();
    const put = (name: string, parent = TRUNK) =>
      parents.set(name, { parent: parent || undefined, patches: [] });
    for (const name of [...staying].filter((each) => !isShared(each))) {
      const { between, anchor } = seatIn(copies.ours.has(name) ? copies.ours : copies.theirs, name);
      put(name, between[0] ?? anchor);
    }
    for (const name of [...staying].filter(isShared).sort()) {
      const { between, anchor } = seatOf(name);
      for (const [index, each] of [name, ...between].entries()) put(each, between[index] ?? anchor);
    }
    return parents;
  };

  let linked = link(settle);
  const key = inCircle(linked);
  if (key !== undefined) {
    const side = copies[threeWay.clash({ kind: "parent", key })];
    linked = link((name) => seatIn(side, name));
  }
  return new Map([...linked].map(([name, { parent }]) => [name, parent]));
}

const SIDES = ["ours", "theirs"] as const;

export function otherThan(side: Side): Side {
  return side === "ours" ? "theirs" : "ours";
}

/** The first by name of the layers that have come to sit on each other, as when each side put one on the other. */
export function inCircle(layers: Layers): string | undefined {
  const rooted = new Set<string | undefined>([undefined]);
  for (const start of [...layers.keys()].sort()) {
    const path = new Set<string>();
    let name: string | undefined = start;
    for (; name !== undefined && !rooted.has(name) && !path.has(name); name = layers.get(name)?.parent)
      path.add(name);
    if (!rooted.has(name)) return [...path].slice([...path].indexOf(name as string)).sort()[0];
    for (const each of path) rooted.add(each);
  }
  return undefined;
}
