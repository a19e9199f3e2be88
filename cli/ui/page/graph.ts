import { short } from "../../../lib/model/commits/ids.ts";
import type { Listing } from "../../../lib/operations/look/listing.ts";
import { plural } from "../../../lib/text/plural.ts";
import { badgesOf, pullLink } from "./badges.ts";
import { element, fill, part, sentence } from "./element.ts";
import { type Line, lineOf, type Row, rowsOfLayer, trunkRow } from "./rows.ts";

const idOf = (key: string) => `row-${encodeURIComponent(key)}`;

export function drawnRow({ key }: Row): HTMLElement {
  return part(idOf(key));
}

export function keyAt({ target }: Event): string | undefined {
  return target instanceof Element ? target.closest<HTMLElement>(".row")?.dataset.key : undefined;
}

export function drawGraph(listing: Listing): void {
  const drawRow = (row: Row) =>
    marked(row, row.patch ? drawPatch(row, listing) : row.layer ? drawHeading(row) : drawTrunk(listing));
  const drawLine = (local: Line): HTMLElement[] =>
    local.map((each) =>
      "fork" in each
        ? element("div.fork", ...drawLine(each.fork))
        : element(`section.layer.${each.current ? "current" : ""}`, ...rowsOfLayer(each).map(drawRow)),
    );
  fill(part("stack"), [
    listing.layers.length === 0 &&
      sentence("No stack yet. Start one with `git switch -c <name>` and a commit."),
    ...drawLine(lineOf(listing)),
    drawRow(trunkRow(listing)),
  ]);
}

export function markSelected(row: Row): void {
  for (const old of document.querySelectorAll(".row[aria-selected=true]")) old.ariaSelected = "false";
  drawnRow(row).ariaSelected = "true";
  part("stack").setAttribute("aria-activedescendant", idOf(row.key));
}

function marked({ key, layer, patch }: Row, drawn: HTMLElement): HTMLElement {
  drawn.dataset.key = key;
  const draggable = layer !== undefined && !layer.foreign;
  return Object.assign(drawn, { id: idOf(key), role: "treeitem", ariaLevel: patch ? "2" : "1", draggable });
}

function drawPatch({ patch, layer }: Row, { head }: Listing): HTMLElement {
  return element(
    "div.row.patch",
    element("span.index", String(patch?.index)),
    Object.assign(element("span.subject", patch?.subject), { title: patch?.subject }),
    patch?.landed && !layer?.merged && element("span.badge.landed", "landed"),
    head.branch === null && head.oid === patch?.oid && element("span.here", "HEAD"),
    element("code.oid", short(patch?.oid ?? "")),
  );
}

function drawHeading({ layer, name }: Row): HTMLElement {
  return element(
    "div.row.heading",
    element("strong", name),
    layer?.current && element("span.here", "you are here"),
    layer?.pull && pullLink(layer.pull),
    element("div.badges", ...(layer ? badgesOf(layer) : [])),
  );
}

function drawTrunk({ trunk, layers }: Listing): HTMLElement {
  const behind = (layers.find((layer) => layer.current) ?? layers[0])?.behind ?? 0;
  return element(
    "div.row.trunk",
    element("strong", trunk.name),
    behind > 0 && element("span.badge.warn", plural(behind, "new commit")),
    element("code.oid", short(trunk.oid)),
  );
}
