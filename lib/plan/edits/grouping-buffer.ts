import { topicOf } from "../../model/commits/subject-marks.ts";
import type { Layer, Patch } from "../../model/graph.ts";
import { isBranchName } from "../../model/refs/branch-name.ts";
import type { Assignments } from "../../model/versions/identity.ts";
import { badLine, formatRows, patchAt, wordsByLine } from "./buffers.ts";

/** A layer's bases by name. Absent where it builds on the layer before it. */
export type BasesOf = (layer: Layer) => readonly string[] | undefined;

export const declaredBases: BasesOf = ({ declaresBases, bases, trunk }) => {
  if (!declaresBases) return undefined;
  return bases.length > 0 ? bases.map((base) => base.name) : [trunk.name];
};

export function formatGrouping(
  patches: readonly Patch[],
  basesOf: BasesOf,
  remarks: readonly string[] = [],
): string {
  const help = [
    "Each line is a patch, its layer and its subject, from the bottom of the stack up.",
    "Patches with the same layer are reviewed together. A layer builds on the one before it,",
    `unless it names its bases: layer:${patches[0]?.layer.trunk.name} for trunk alone, layer:a:b for the layers a and b.`,
    "Saving rewrites trailers only. The order of the lines changes nothing.",
  ];
  return formatRows(patches, ({ layer }) => [layer.name, ...(basesOf(layer) ?? [])].join(":"), [
    ...help,
    ...remarks,
  ]);
}

export interface GroupingContext {
  readonly patches: readonly Patch[];
  readonly trunk: string;
  /** Names that a new layer cannot have. */
  readonly taken: ReadonlySet<string>;
}

interface Entry {
  readonly line: number;
  readonly name: string;
  bases?: string[];
}

/** A patch that the text leaves out stays as it is. */
export function parseGrouping(text: string, { patches, trunk, taken }: GroupingContext): Assignments {
  const spellings = new Map(
    [trunk, ...patches.map((patch) => patch.layer.name)].map((name) => [name.toLowerCase(), name]),
  );
  const spelled = (name: string) => {
    if (!spellings.has(name.toLowerCase()))
      spellings.set(name.toLowerCase(), text === text.toUpperCase() ? name.toLowerCase() : name);
    return spellings.get(name.toLowerCase()) as string;
  };
  const layers = new Map<string, Entry>();
  const nameOf = new Map<Patch, string>();
  const seen = new Map<Patch, number>();
  for (const {
    line,
    words: [handle = "", cell = ""],
  } of wordsByLine(text)) {
    const byIndex = /^\d{1,5}$/.test(handle) ? patches[Number(handle) - 1]?.id : undefined;
    const patch = patchAt(line, byIndex ?? handle, patches, seen);
    const [name = "", ...bases] = cell.split(":").map(spelled);
    requireName(line, name, patch, patches, taken);
    const entry = layers.get(name) ?? { line, name };
    if (bases.length > 0 && entry.bases && entry.bases.join() !== bases.join())
      throw badLine(line, `${name} has other bases on line ${entry.line}.`);
    layers.set(name, bases.length > 0 ? { line, name, bases } : entry);
    nameOf.set(patch, name);
  }
  for (const patch of patches.filter((each) => !nameOf.has(each))) {
    const { name } = patch.layer;
    nameOf.set(patch, name);
    if (!layers.has(name))
      layers.set(name, {
        line: 0,
        name,
        bases: declaredBases(patch.layer)?.filter((base) => base === trunk || layers.has(base)),
      });
  }
  requireSound([...new Set(patches.map((patch) => layers.get(nameOf.get(patch) as string) as Entry))], trunk);

  const reviewBranchOf = (name: string) =>
    patches.find((patch) => patch.layer.name === name)?.layer.reviewBranch ?? name;
  return new Map(
    [...nameOf].map(([patch, name]) => [
      patch.lineage,
      { layer: reviewBranchOf(name), bases: layers.get(name)?.bases?.map(reviewBranchOf) },
    ]),
  );
}

function requireName(
  line: number,
  name: string,
  patch: Patch,
  patches: readonly Patch[],
  taken: ReadonlySet<string>,
): void {
  if (name === patch.layer.name) return;
  if (!isBranchName(name))
    throw badLine(line, name === "" ? "the layer is missing." : `"${name}" cannot be a branch name.`);
  if (patch.layer.kind !== "working") {
    throw badLine(
      line,
      `the branch ${patch.layer.localBranch} decides this patch's layer. Use \`git stack move\`, or plan with \`--per-commit\`.`,
    );
  }
  if (topicOf(patch.commit)?.layer === patch.layer.name)
    throw badLine(line, "this patch's subject names its layer. Change the tag with `git stack reword`.");
  const isNeighbour = patches.some(
    ({ layer }) => layer.name === name && layer.localBranch === patch.layer.localBranch,
  );
  if (!isNeighbour && taken.has(name)) throw badLine(line, `the name ${name} is taken by another branch.`);
}

function requireSound(entries: readonly Entry[], trunk: string): void {
  const basesOf = (entry: Entry): Entry[] =>
    entry.bases?.flatMap((name) => {
      const base = entries.find((each) => each.name === name);
      if (!base && name !== trunk)
        throw badLine(
          entry.line,
          `${entry.name} builds on "${name}", which is neither ${trunk} nor a layer.`,
        );
      return base ?? [];
    }) ?? entries.slice(0, entries.indexOf(entry)).slice(-1);
  const sound = new Set<Entry>();
  const visit = (entry: Entry, path: readonly Entry[]): void => {
    if (sound.has(entry)) return;
    const cycle = path.includes(entry) && [...path.slice(path.indexOf(entry)), entry];
    if (cycle)
      throw badLine(
        cycle.find((each) => each.bases && each.line)?.line ?? 1,
        `these layers build on one another: ${cycle.map((each) => each.name).join(" → ")}.`,
      );
    for (const base of basesOf(entry)) visit(base, [...path, entry]);
    sound.add(entry);
  };
  for (const entry of entries) visit(entry, []);
}
