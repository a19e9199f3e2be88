import type { Listing } from "../../../lib/operations/look/listing.ts";
import { setStatus } from "./element.ts";
import { drawnRow, keyAt } from "./graph.ts";
import { type Place, placesFor } from "./places.ts";
import { preview } from "./preview.ts";
import { type Row, rowsOf } from "./rows.ts";

/** A patch or a layer on its way to another place, by mouse or by keyboard. */
export class Carrying {
  readonly #places: readonly Place[];
  #place?: Place;

  constructor(
    private readonly source: Row,
    private readonly listing: Listing,
  ) {
    this.#places = placesFor(source, listing);
    drawnRow(source).classList.add("carried");
    setStatus(`Moving ${source.name}. ↑ ↓ choose a place, Enter previews, Esc cancels.`);
  }

  /** Whether there is a place under the pointer. */
  hover(event: DragEvent): boolean {
    const places = this.#places.filter(({ row }) => row.key === keyAt(event));
    const box = places[0] && drawnRow(places[0].row).getBoundingClientRect();
    this.#aim(box && event.clientY > box.top + box.height / 2 ? places.at(-1) : places[0]);
    return this.#place !== undefined;
  }

  /** To the next place up (-1) or down (1), among those that pass the test. */
  step(direction: 1 | -1, test: (place: Place) => boolean = () => true): void {
    const places = this.#places.filter((place) => !place.repeats && test(place));
    const keys = rowsOf(this.listing).map(({ key }) => key);
    const home = keys.indexOf(this.source.key);
    if (direction < 0) places.reverse();
    const next = this.#place
      ? places[places.indexOf(this.#place) + 1]
      : places.find(({ row }) => (keys.indexOf(row.key) - home) * direction > 0);
    if (!next) return;
    this.#aim(next);
    drawnRow(next.row).scrollIntoView({ block: "nearest" });
  }

  drop(): void {
    const place = this.#place;
    this.cancel();
    if (place) preview(place.proposal);
  }

  cancel(): void {
    this.#aim(undefined);
    drawnRow(this.source).classList.remove("carried");
    setStatus("");
  }

  #aim(place: Place | undefined): void {
    if (place === this.#place) return;
    if (this.#place) delete drawnRow(this.#place.row).dataset.drop;
    if (place) drawnRow(place.row).dataset.drop = place.edge;
    setStatus(place?.proposal.title ?? "");
    this.#place = place;
  }
}
