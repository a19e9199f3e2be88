import type { Field, Judge, Side } from "./copy.ts";

export type Sides<Value> = Readonly<Record<Side, Value>>;
/** The base may not have the field. */
export type Three<Value> = Sides<Value> & { readonly base: Value | undefined };

/** Settles fields one at a time, and keeps those that clash. */
export class ThreeWay {
  readonly clashes: Field[] = [];

  constructor(readonly judge: Judge) {}

  /** The side that differs from the base wins. Nothing where both do, or where they differ with no base. */
  winner<Value>(
    field: Field,
    { base, ours, theirs }: Three<Value>,
    isSame: (a: Value, b: Value) => boolean = Object.is,
  ): Side | undefined {
    if (ours === theirs) return "ours";
    if (base !== undefined && isSame(base, theirs) && this.judge.trusts("ours", field)) return "ours";
    if (isSame(ours, theirs)) return "ours";
    return base !== undefined && isSame(base, ours) && this.judge.trusts("theirs", field)
      ? "theirs"
      : undefined;
  }

  trustsBoth(field: Field): boolean {
    return this.judge.trusts("ours", field) && this.judge.trusts("theirs", field);
  }

  /** Until it is answered, a clash leaves the field as ours has it. */
  clash(field: Field): Side {
    const answer = this.judge.answer(field);
    if (!answer) this.clashes.push(field);
    return answer ?? "ours";
  }
}
