import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { StackError } from "../../model/stack-error.ts";
import { closest } from "../../text/closest.ts";

/** What one part of a split takes. With none of the three, it takes the rest. */
export interface Claim {
  /** Pathspecs. */
  readonly paths?: readonly string[];
  /** Numbers and ranges, as `split --list` gives them. */
  readonly hunks?: readonly string[];
  /** As in `src/a.ts:10-20,25`, or `src/a.ts:old:7` for lines that are removed. */
  readonly lines?: readonly string[];
}

export interface PlannedPart extends Claim {
  /** It starts a layer of this name. Otherwise it is in the layer of the part before. */
  readonly name?: string;
  readonly message?: string;
}

const FIELDS = ["name", "message", "paths", "hunks", "lines"];
const EXAMPLE =
  '`[{ "name": "model", "message": "Add the model", "paths": ["src/model"] }, { "name": "rest", "message": "Use it" }]`';

function badPlan(fault: string, hint = `A plan is a list of parts, bottom first: ${EXAMPLE}.`): StackError {
  return new StackError("usage", fault, [hint]);
}

export function parseSplitPlan(text: string): PlannedPart[] {
  // A model's answer may have a fence around the plan, and prose around that.
  const [, , json = text] = /^ *(`{3,}|~{3,})[^\n]*\n(.*?)^ *\1/ms.exec(text) ?? [];
  const errors: ParseError[] = [];
  const value: unknown = parse(json, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error)
    throw badPlan(
      `The plan is not JSON: ${printParseErrorCode(error.error)} on line ${json.slice(0, error.offset).split("\n").length}.`,
    );
  const parts = isObject(value) ? value.parts : value;
  if (!Array.isArray(parts) || parts.length < 2) throw badPlan("The plan needs at least two parts.");
  return parts.map((part, index) => readPart(part, `Part ${index + 1} of the plan`));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function readPart(part: unknown, label: string): PlannedPart {
  if (!isObject(part)) throw badPlan(`${label} is not an object.`);
  const unknown = Object.keys(part).find((key) => !FIELDS.includes(key));
  if (unknown !== undefined) {
    const guess = closest(unknown, FIELDS);
    throw badPlan(
      `${label} has a field "${unknown}".`,
      guess ? `Did you mean "${guess}"?` : `It can have: ${FIELDS.join(", ")}.`,
    );
  }
  const isText = (value: unknown): value is string =>
    typeof value === "string" && value.trim() !== "" && !value.includes("\0");
  const text = (key: string) => {
    const value = part[key] ?? undefined;
    if (value === undefined || isText(value)) return value;
    throw badPlan(`${label} needs some text as its "${key}".`);
  };
  const list = (key: string) => {
    const values = [part[key] ?? []].flat().map((each) => (typeof each === "number" ? String(each) : each));
    if (values.every(isText)) return values.length > 0 ? values : undefined;
    throw badPlan(`${label} needs a list of strings as its "${key}".`);
  };
  return {
    name: text("name"),
    message: text("message"),
    paths: list("paths"),
    hunks: list("hunks"),
    lines: list("lines"),
  };
}

/** Whether a number is among those of a list such as `1,3-5`. */
export function rangesIn(words: readonly string[], noun: string, count: number): (number: number) => boolean {
  const ranges = words
    .flatMap((each) => each.split(","))
    .map((word) => {
      const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(word.trim()) ?? [];
      const [from, to] = [Number(first), Number(last)];
      if (from >= 1 && from <= to && to <= count) return { from, to };
      throw new StackError("usage", `There is no ${noun} ${word}: they go from 1 to ${count}.`, [
        "`--list` shows what is changed.",
      ]);
    });
  return (number) => ranges.some(({ from, to }) => from <= number && number <= to);
}

export function parseLines(word: string): { path: string; isOld: boolean; ranges: string } {
  const [, path, old, ranges] = /^(.+?)(:old)?:([\d, -]+)$/s.exec(word) ?? [];
  if (path && ranges) return { path, isOld: old !== undefined, ranges };
  throw new StackError("usage", `"${word}" names no lines.`, [
    "Write `src/a.ts:10-20`, or `src/a.ts:old:7` for lines that are removed.",
  ]);
}
