import { setTimeout as sleep } from "node:timers/promises";
import type { MergeMethod } from "../../forge/forge.ts";
import { Patience } from "../../forge/patience.ts";
import type { Layer } from "../../model/graph.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { type Blocker, blockerOf } from "../../plan/pull-requests/blockers.ts";
import { squashMessage } from "../../plan/pull-requests/squash-message.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";

export interface MergeOptions {
  readonly method: MergeMethod;
  readonly wait?: boolean;
  /** Seconds. */
  readonly timeout?: number;
  readonly auto?: boolean;
}

const LONGEST_LAG_SECONDS = 60;
const LONGEST_WAIT_SECONDS = 1800;

/** One pull request, from checking that it may be merged to seeing it merged. */
export class Merger {
  readonly #started = Date.now();
  #pause = 100;
  #said = "";

  constructor(
    private readonly session: Session,
    private readonly forge: ForgeSession,
    private readonly layer: Layer,
    private pull: PullRequest,
    private readonly options: MergeOptions,
  ) {}

  /** `behind` asks the caller for a restack. `handed over` leaves the merge to the forge. */
  async land(hadChecks: boolean): Promise<"merged" | "handed over" | "behind"> {
    const { auto, wait } = this.options;
    const patience = new Patience(this.session.say);
    for (let asked = false; ; ) {
      const pull = await this.#refresh();
      if (pull.state === "merged") return "merged";
      if (pull.base !== this.layer.trunk.name)
        throw this.#blocked({ kind: "final", reason: `its base has been changed to ${pull.base}` });
      const isHandedOver = pull.queued || pull.autoMerges;
      const blocker = blockerOf(pull, this.layer.remote.tip, hadChecks);
      if (blocker?.kind === "final") throw this.#blocked(blocker);
      if (isHandedOver && !wait) return "handed over";
      const forgeCanWait =
        auto && !pull.nativeStack && (blocker?.kind === "checks" || blocker?.kind === "people");

      if (isHandedOver) await this.#waitFor({ kind: "checks", reason: "the forge has not merged it yet" });
      else if (asked)
        await this.#waitFor({ kind: "lag", reason: "the forge was asked to merge it, and has not" });
      else if (blocker?.kind === "behind") return "behind";
      else if (blocker && !forgeCanWait) await this.#waitFor(blocker);
      else if (pull.usesQueue && !auto)
        throw this.#blocked({
          kind: "final",
          reason: "its base has a merge queue",
          hint: "Add `--auto` to put it in the queue.",
        });
      else {
        // After a lost reply, the next read shows whether the merge happened.
        asked = await this.#merge(Boolean(blocker || pull.usesQueue)).then(
          () => true,
          (error) => patience.waitOut(error).then(() => false),
        );
      }
    }
  }

  #merge(later: boolean): Promise<void> {
    const { api } = this.forge;
    const { method } = this.options;
    const { title, body, number } = this.pull;
    const description = api.mergeSettings.squashesDescription ? body : undefined;
    const message =
      method === "squash"
        ? { title: `${title} (${api.sigil}${number})`, body: squashMessage(this.layer, description).body }
        : undefined;
    this.session.progress(`Merging ${this.forge.nameOf(this.pull)}`);
    return api.merge(this.pull, { method, message, later });
  }

  async #refresh(): Promise<PullRequest> {
    await this.forge.read({ numbers: [this.pull.number], status: true });
    this.pull = await this.forge.byNumber(this.pull.number);
    return this.pull;
  }

  async #waitFor(blocker: Blocker): Promise<void> {
    const { wait, timeout = LONGEST_WAIT_SECONDS } = this.options;
    const isLag = blocker.kind === "lag";
    if (!isLag && !(wait && blocker.kind === "checks")) throw this.#blocked(blocker);
    const seconds = Math.floor((Date.now() - this.#started) / 1000);
    if (seconds >= (wait ? timeout : Math.min(timeout, LONGEST_LAG_SECONDS))) {
      throw this.#blocked({
        ...blocker,
        reason: `after ${seconds} s, ${blocker.reason}`,
        hint: isLag ? blocker.hint : undefined,
      });
    }
    const text = `Waiting for ${this.forge.nameOf(this.pull)}: ${blocker.reason}`;
    if (!isLag && text !== this.#said) this.session.say(`${text}.`);
    this.#said = text;
    this.session.progress(`${text} (${seconds} s)`);
    await sleep(this.#pause);
    this.#pause = Math.min(10_000, this.#pause * 1.5);
  }

  #blocked({ reason, hint }: Blocker): StackError {
    const { number, url } = this.pull;
    const hints = [...(hint ? [hint] : []), "The same command carries on from here."];
    return new StackError(
      "failed",
      `Cannot land ${this.layer.name} (${this.forge.nameOf(this.pull)}): ${reason}.\n${url}`,
      hints,
      { blocked: { layer: this.layer.name, number, url, reason } },
    );
  }
}
