/** A stack as one side has it. Patches go by a key that all their versions share. */
export interface Copy<Content, Message> {
  readonly layers: ReadonlyMap<string, CopyLayer>;
  readonly patches: ReadonlyMap<string, { readonly content: Content; readonly message: Message }>;
}

export interface CopyLayer {
  /** None means trunk. */
  readonly parent?: string;
  /** Bottom first. */
  readonly patches: readonly string[];
}

export type Layers = Copy<unknown, unknown>["layers"];

export type Side = "ours" | "theirs";

/** One thing that is merged by itself. `order` and `parent` are a layer's, and the rest are a patch's. */
export interface Field {
  readonly kind: "presence" | "content" | "message" | "layer" | "order" | "parent";
  readonly key: string;
}

/** What a merge is told about its two sides. */
export interface Judge {
  /** Whether a side that differs from the base is known to have changed the field. It may just be behind. */
  trusts(side: Side, field: Field): boolean;
  /** The side that wins a clash, if that is known. */
  answer(field: Field): Side | undefined;
  /** Where both sides add a patch or a layer in one place, the lower rank goes below. */
  rank(key: string): number;
}

/** The layers under this one, nearest first. It stops at a circle, which trailers can describe. */
export function ancestorsIn(layers: Layers, name: string): string[] {
  const line = new Set([name]);
  for (const each of line) line.add(layers.get(each)?.parent ?? each);
  return [...line].slice(1);
}

const HOMES = new WeakMap<Layers, ReadonlyMap<string, string>>();

/** The layer of each patch, in a copy that is complete. */
export function homesIn({ layers }: { readonly layers: Layers }): ReadonlyMap<string, string> {
  const homes =
    HOMES.get(layers) ??
    new Map([...layers].flatMap(([name, { patches }]) => patches.map((key) => [key, name])));
  HOMES.set(layers, homes);
  return homes;
}

export function isSameList(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((key, index) => key === b[index]);
}
