import { groupBy } from "../../collections/group-by.ts";
import { subjectOf } from "../../model/commits/commit.ts";
import { textOf } from "../../model/commits/stamp.ts";
import type { Layer, Patch } from "../../model/graph.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Position } from "./rearrange.ts";

export function badLine(line: number, problem: string): StackError {
  return new StackError("usage", `Line ${line}: ${problem}`, ["Nothing was changed."], { line });
}

/** The words of each line that is neither blank nor a comment. */
export function wordsByLine(text: string): { line: number; words: string[] }[] {
  const rows = text
    .split("\n")
    .map((content, index) => ({ line: index + 1, words: content.trim().split(/\s+/) }));
  const filled = rows.filter(({ words: [first = ""] }) => first !== "" && !first.startsWith("#"));
  if (filled.length === 0) throw badLine(1, "the list is empty.");
  return filled;
}

const HANDLE_LENGTH = 8;
const indexes = new WeakMap<readonly Patch[], Map<string, Patch[]>>();

/** The patches whose IDs start with these characters, in any letter case. */
function startingWith(start: string, patches: readonly Patch[]): Patch[] {
  const keyOf = (id: string) => id.slice(0, HANDLE_LENGTH).toLowerCase();
  if (!indexes.has(patches))
    indexes.set(
      patches,
      groupBy(patches, (patch) => keyOf(patch.id)),
    );
  const likely = start.length < HANDLE_LENGTH ? patches : (indexes.get(patches)?.get(keyOf(start)) ?? []);
  return likely.filter((patch) => patch.id.toLowerCase().startsWith(start.toLowerCase()));
}

/** How a list names a patch: enough of its ID to tell it from the others. */
function handleOf(patch: Patch, all: readonly Patch[]): string {
  const start = patch.id.slice(0, HANDLE_LENGTH);
  return startingWith(start, all).length > 1 ? patch.id : start;
}

export function patchAt(
  line: number,
  handle: string,
  patches: readonly Patch[],
  seen: Map<Patch, number>,
): Patch {
  const [patch, other] = handle.length < 2 ? [] : startingWith(handle, patches);
  if (!patch || other)
    throw badLine(
      line,
      `"${handle}" is ${other ? "the start of several IDs" : "not the ID of one of these patches"}.`,
    );
  if (seen.has(patch)) throw badLine(line, `${handle} is on line ${seen.get(patch)} already.`);
  seen.set(patch, line);
  return patch;
}

function requireAllListed(patches: readonly Patch[], seen: ReadonlyMap<Patch, number>): void {
  const index = patches.findIndex((patch) => !seen.has(patch));
  const missing = patches[index];
  if (!missing) return;
  const line = (seen.get(patches[index - 1] as Patch) ?? 0) + 1;
  throw badLine(
    line,
    `${handleOf(missing, patches)} "${subjectOf(missing.commit)}" is missing. To remove a patch, use \`git stack drop\`.`,
  );
}

const oneLine = (patch: Patch) => subjectOf(patch.commit).replace(/\p{Cc}/gu, " ");

/** One line for each patch: its handle, a cell that the user may change, and its subject. */
export function formatRows(
  patches: readonly Patch[],
  cellOf: (patch: Patch) => string,
  help: readonly string[],
): string {
  const width = Math.max(...patches.map((patch) => cellOf(patch).length));
  const rows = patches.map(
    (patch) => `${handleOf(patch, patches)}  ${cellOf(patch).padEnd(width)}  ${oneLine(patch)}`,
  );
  return [...rows, "", ...help.map((line) => `# ${line}`), ""].join("\n");
}

export function formatOrder(patches: readonly Patch[]): string {
  return formatRows(patches, (patch) => patch.layer.name, [
    "Each line is a patch, its layer and its subject, from the bottom of the stack up.",
    "Move lines to reorder patches and layers. Change a line's layer to move the patch there.",
  ]);
}

export function parseOrder(text: string, patches: readonly Patch[], layers: readonly Layer[]): Position[] {
  const seen = new Map<Patch, number>();
  const order: Position[] = [];
  const rows = new Set<Layer | string>();
  const rowOf = (layer: Layer) => (layer.kind === "working" ? layer.localBranch : layer);
  for (const {
    line,
    words: [handle = "", name = ""],
  } of wordsByLine(text)) {
    const patch = patchAt(line, handle, patches, seen);
    const layer =
      layers.find((each) => each.name === name) ??
      layers.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!layer)
      throw badLine(
        line,
        `"${name}" is not one of the layers ${layers.map((each) => each.name).join(", ")}.`,
      );
    if (rows.has(rowOf(layer)) && rowOf((order.at(-1) as Position).layer) !== rowOf(layer)) {
      throw badLine(
        line,
        `${layer.name} would be in two pieces. Keep its patches together, or change their layer.`,
      );
    }
    rows.add(rowOf(layer));
    order.push({ patch, layer });
  }
  requireAllListed(patches, seen);
  return order;
}

const HEADING = /^# ==== (\S*)/;

/** Lines that start with `#` are part of a message here. Only the headings are not. */
export function formatMessages(patches: readonly Patch[]): string {
  const heading = (patch: Patch) =>
    `# ==== ${handleOf(patch, patches)} (keep this line; its message follows)`;
  return patches
    .map((patch) => `${patches.length > 1 ? `${heading(patch)}\n` : ""}${textOf(patch.commit).trim()}\n`)
    .join("\n");
}

export function parseMessages(text: string, patches: readonly Patch[]): Map<Patch, string> {
  const seen = new Map<Patch, number>(patches.length === 1 ? [[patches[0] as Patch, 1]] : []);
  const texts = new Map<Patch, string>([...seen.keys()].map((patch) => [patch, ""]));
  let current = patches.length === 1 ? patches[0] : undefined;
  for (const [index, content] of text.split("\n").entries()) {
    const handle = patches.length > 1 ? HEADING.exec(content)?.[1] : undefined;
    if (handle !== undefined) current = patchAt(index + 1, handle, patches, seen);
    if (!current && content.trim() !== "") throw badLine(index + 1, "this text is under no patch's heading.");
    if (current) texts.set(current, handle === undefined ? `${texts.get(current)}${content}\n` : "");
  }
  if (seen.size === 0) throw badLine(1, "the buffer is empty.");
  requireAllListed(patches, seen);
  for (const [patch, message] of texts)
    if (message.trim() === "") throw badLine(seen.get(patch) ?? 1, "the message is empty.");
  return new Map([...texts].map(([patch, message]) => [patch, `${message.trim()}\n`]));
}
