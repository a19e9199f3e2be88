import { StackError } from "../../../lib/model/stack-error.ts";
import type { ListedLayer, Listing } from "../../../lib/operations/look/listing.ts";
import { call } from "./api.ts";
import type { Proposal } from "./preview.ts";
import { type Row, rowsOf } from "./rows.ts";

/** Somewhere that a patch or a layer can be put, and what putting it there means. */
export interface Place {
  readonly row: Row;
  readonly edge: "above" | "on" | "below";
  readonly proposal: Proposal;
  /** The row above has the same place at its lower edge. */
  readonly repeats?: boolean;
}

/** Top first. */
export function placesFor(source: Row, listing: Listing): Place[] {
  const { layer } = source;
  if (!layer || layer.foreign) return [];
  const placesAt = source.patch ? placesForPatch : placesForLayer;
  return rowsOf(listing).flatMap((row) =>
    row.key === source.key ? [] : placesAt(source, layer, row, listing),
  );
}

function moving(
  source: Row,
  side: "before" | "after" | "onto",
  target: Pick<Row, "name" | "selector">,
): Proposal {
  return {
    title: `Move ${source.name} ${{ before: "below", after: "above", onto: "onto" }[side]} ${target.name}`,
    operation: "move",
    args: { selector: source.selector, [side]: target.selector },
  };
}

function placesForPatch(source: Row, from: ListedLayer, row: Row, listing: Listing): Place[] {
  const { layer, patch } = row;
  if (!layer || layer.foreign) return [];
  if (!patch)
    return layer === from ? [] : [{ row, edge: "on", proposal: joining(source, from, layer, listing) }];
  const index = layer.patches.indexOf(patch);
  const [under, over] = [layer.patches[index - 1], layer.patches[index + 1]];
  const above: Place = { row, edge: "above", proposal: moving(source, "after", row), repeats: Boolean(over) };
  const below: Place = { row, edge: "below", proposal: moving(source, "before", row) };
  const isJustUnder = !over && from.parent === layer.name && source.patch === from.patches[0];
  const isJustOver = !under && layer.parent === from.name && source.patch === from.patches.at(-1);
  // Just across its layer's border a patch keeps its position, so all that can change is its layer.
  const across = (place: Place): Place[] =>
    from.patches.length > 1 ? [{ ...place, proposal: joining(source, from, layer, listing) }] : [];
  return [
    ...(over === source.patch ? [] : isJustUnder ? across(above) : [above]),
    ...(under === source.patch ? [] : isJustOver ? across(below) : [below]),
  ];
}

function placesForLayer(source: Row, from: ListedLayer, row: Row, listing: Listing): Place[] {
  const { layer, patch } = row;
  if (layer === from) return [];
  if (layer && patch) {
    const isThere = layer.parent === from.name;
    const proposal = moving(source, "before", { name: layer.name, selector: layer.name });
    return patch === layer.patches[0] && !isThere && !layer.foreign ? [{ row, edge: "below", proposal }] : [];
  }
  if (from.parent === row.name) return [];
  const onto = moving(source, "onto", row);
  const text = from.patches.map(({ id }) => `${id} ${from.name}:${row.name}`).join("\n");
  const based: Proposal = from.kind === "working" ? { ...onto, operation: "plan", args: { text } } : onto;
  const above: Place[] = layer ? [{ row, edge: "above", proposal: moving(source, "after", row) }] : [];
  return layer && buildsOn(layer, from, listing) ? above : [...above, { row, edge: "on", proposal: based }];
}

function joining(source: Row, from: ListedLayer, into: ListedLayer, listing: Listing): Proposal {
  const title = `Make ${source.name} part of ${into.name}`;
  if (from.kind === "working" && into.kind === "working") {
    const args = async () => {
      // The layer's cell in the plan names its bases too, which a line without them would undo.
      const { plan = "" } = (await call("plan", { show: true, dryRun: true })).result;
      const cells = plan.split("\n").map((line) => (line.startsWith("#") ? "" : line.split(/\s+/)[1]));
      return {
        text: `${source.patch?.id} ${cells.find((cell) => cell?.split(":")[0] === into.name) ?? into.name}`,
      };
    };
    return { title, operation: "plan", args };
  }
  const move = (args: object): Proposal => ({
    title,
    operation: "move",
    args: { selector: source.selector, ...args },
  });
  // Coming from below, it joins at the bottom, so that it passes no more patches than it must.
  if (from.patches.length > 1)
    return move({ [buildsOn(into, from, listing) ? "before" : "after"]: into.name });
  if (from.parent === into.name) return { title, operation: "fold", args: { selector: from.name } };
  // At another layer's edge, a layer's only patch would take its layer along.
  if (into.patches.length > 1) return move({ before: into.patches.at(-1)?.oid });
  const refusal = new StackError("usage", `${from.name} and ${into.name} have one patch each.`, [
    `Move ${from.name} just above ${into.name}, then fold it.`,
  ]);
  return { title, operation: "move", args: () => Promise.reject(refusal) };
}

function buildsOn(layer: ListedLayer, base: ListedLayer, listing: Listing): boolean {
  const parent = listing.layers.find((each) => each.name === layer.parent && each !== layer);
  return parent !== undefined && (parent === base || buildsOn(parent, base, listing));
}
