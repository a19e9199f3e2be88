import { setTimeout as sleep } from "node:timers/promises";
import { StackError } from "../model/stack-error.ts";
import { TryAgain, TryLess } from "./forge.ts";

const MOST_ATTEMPTS = 4;
const LONGEST_WAIT_SECONDS = 15 * 60;

/** Waits as the forge asks, says so, and gives up when waiting does not help. */
export class Patience {
  #failures = 0;

  constructor(private readonly say: (text: string) => void) {}

  succeeded(): void {
    this.#failures = 0;
  }

  async waitOut(error: unknown): Promise<void> {
    if (!(error instanceof TryAgain)) throw error;
    if (error instanceof TryLess) return;
    const seconds = error.seconds ?? 0.25 * 3 ** this.#failures;
    const hint = "Run the same command again later: it carries on where it stopped.";
    if (++this.#failures >= MOST_ATTEMPTS)
      throw new StackError("forge", `${error.message}, ${MOST_ATTEMPTS} times in a row.`, [hint]);
    if (seconds > LONGEST_WAIT_SECONDS) {
      throw new StackError("forge", `${error.message} for another ${Math.ceil(seconds / 60)} minutes.`, [
        hint,
      ]);
    }
    this.say(`${error.message}; waiting ${Math.ceil(seconds)} s to try again.`);
    await sleep(seconds * 1000);
  }

  /** For requests that are safe to repeat. */
  async repeat<Result>(request: () => Promise<Result>): Promise<Result> {
    for (;;) {
      try {
        return await request();
      } catch (error) {
        await this.waitOut(error);
      }
    }
  }
}
