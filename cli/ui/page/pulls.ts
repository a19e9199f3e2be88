import { StackError } from "../../../lib/model/stack-error.ts";
import type { ListedLayer, Listing } from "../../../lib/operations/look/listing.ts";
import type { Args } from "../protocol.ts";
import { call } from "./api.ts";
import { button, fill, part } from "./element.ts";

const EVERY_MS = 60_000;
const LONGEST_MS = 15 * 60_000;

/** What the forge last said. It is asked sparingly: not for local changes, nor while the tab is hidden. */
export class Pulls {
  #known = new Map<string, ListedLayer["pull"]>();
  #wait = EVERY_MS;
  #due = Number.POSITIVE_INFINITY;
  #turn = 0;

  constructor(
    private readonly scope: () => Args,
    private readonly onChange: () => void,
  ) {
    const askIfDue = () => !document.hidden && Date.now() >= this.#due && this.ask();
    setInterval(askIfDue, 5000);
    document.addEventListener("visibilitychange", askIfDue);
  }

  addTo(listing: Listing): Listing {
    const layers = listing.layers.map((layer) => ({ ...layer, pull: this.#known.get(layer.reviewBranch) }));
    return { ...listing, layers };
  }

  ask = async (): Promise<void> => {
    const mine = ++this.#turn;
    this.#due = Number.POSITIVE_INFINITY;
    const answer = await call("ls", { ...this.scope(), forge: true }).catch((error: Error) => error);
    if (mine !== this.#turn) return;
    const failed = answer instanceof Error;
    this.#wait = failed ? Math.min(this.#wait * 2, LONGEST_MS) : EVERY_MS;
    this.#due = Date.now() + this.#wait;
    const time = new Date().toLocaleTimeString([], { timeStyle: "short" });
    const state = button(
      failed ? `No pull request state: ${answer.message}` : `Pull requests as of ${time}`,
      this.ask,
      "quiet",
    );
    state.title = [
      ...(answer instanceof StackError ? [answer.message, ...answer.hints] : []),
      "Ask again: g",
    ].join("\n");
    fill(part("forge"), [state]);
    if (failed) return;
    const before = JSON.stringify([...this.#known]);
    for (const { reviewBranch, pull } of answer.result.layers) this.#known.set(reviewBranch, pull);
    if (JSON.stringify([...this.#known]) !== before) this.onChange();
  };
}
