import { setTimeout as sleep } from "node:timers/promises";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { type Access, type MergeRequest, RuleUnmet } from "../forge.ts";
import { RestClient, reasonIn } from "../rest/client.ts";

const LONGEST_STACK = 100;
const MOST_POLLS = 120;

interface Stack {
  number: number;
  pull_requests: { number: number; state: string }[];
}

interface AsyncMerge {
  status?: "pending" | "merged" | "enqueued" | "failed";
  details?: { message?: string; uuid?: string };
}

/** GitHub's own stacks, which only its REST API can change. */
export class NativeStacks {
  readonly #takenApart = new Set<number>();
  readonly #staying = new Set<number>();

  constructor(private readonly access: Access) {}

  /** GitHub refuses any change of base to a member. */
  async release({ number, nativeStack, url }: PullRequest): Promise<void> {
    if (nativeStack) await this.#takeApart(nativeStack);
    if (this.#staying.has(number))
      throw new StackError(
        "forge",
        `GitHub keeps #${number} in its stack, since it is queued or set to merge.`,
        [`Let it merge, or cancel that at ${url}. Then run the command again.`],
      );
  }

  async #takeApart(stack: number): Promise<void> {
    if (this.#takenApart.has(stack)) return;
    const { status, body } = await this.#request<Partial<Stack>>(
      "POST",
      `stacks/${stack}/unstack`,
      {},
      [404],
    );
    this.#takenApart.add(stack);
    // Members that are queued or set to merge stay in it.
    const left = status === 200 ? (body.pull_requests ?? []).filter(({ state }) => state === "open") : [];
    for (const { number } of left) this.#staying.add(number);
  }

  async register(
    all: readonly PullRequest[],
    always: boolean,
  ): Promise<"registered" | "unavailable" | undefined> {
    const pulls = all.slice(0, LONGEST_STACK);
    const stacks = new Set(
      pulls.map(({ nativeStack = 0 }) => (this.#takenApart.has(nativeStack) ? 0 : nativeStack)),
    );
    // GitHub takes none that is set to merge into a stack.
    const isHeld = pulls.some(
      ({ number, isArmed, nativeStack }) => this.#staying.has(number) || (isArmed && !nativeStack),
    );
    const isWhole = stacks.size === 1 && !stacks.has(0);
    if (pulls.length < 2 || isWhole || isHeld || !(always || this.#takenApart.size > 0)) return undefined;

    const numbers = pulls.map((pull) => pull.number);
    const found = await this.#request<Stack[]>("GET", `stacks?pull_request=${numbers[0]}`, undefined, [404]);
    if (found.status === 404) return "unavailable";
    const [stack] = found.body;
    const members =
      stack?.pull_requests.filter((each) => each.state === "open").map((each) => each.number) ?? [];
    // A member that was closed stays in the stack, and nothing can be added above it.
    const endsInOpen = stack?.pull_requests
      .slice(stack.pull_requests.length - members.length)
      .every(({ state }) => state === "open");
    const grows =
      stack &&
      members.length > 0 &&
      endsInOpen &&
      members.every((number, index) => number === numbers[index]);
    const added = grows ? numbers.slice(members.length) : numbers;
    for (const { nativeStack, number } of pulls)
      if (nativeStack && added.includes(number)) await this.#takeApart(nativeStack);
    if (added.length > 0)
      await this.#request("POST", grows ? `stacks/${stack.number}/add` : "stacks", { pull_requests: added });
    return added.length > 0 ? "registered" : undefined;
  }

  async merge({ number, headOid, status }: PullRequest, { strategy, message }: MergeRequest): Promise<void> {
    const route = `pulls/${number}/merge-async`;
    const how = {
      merge_method: strategy.method,
      commit_title: message?.title,
      commit_message: message?.body,
    };
    // A merge queue has a method of its own, and refuses any other.
    const data = { sha: headOid, ...(!status?.rules.usesQueue && how) };
    // 409 means that an earlier run's request is still at work.
    let { body, status: code } = await this.#request<AsyncMerge>("PUT", route, data, [400, 409]);
    const uuid = body.details?.uuid;
    for (let polls = 0; uuid && body.status === "pending" && polls < MOST_POLLS; polls++) {
      await sleep(Math.min(1000, 100 * polls));
      ({ body } = await this.#request<AsyncMerge>("GET", `${route}/${encodeURIComponent(uuid)}`));
    }
    if (body.status !== "failed" && code !== 400) return;
    const reason = reasonIn(body);
    const error = new StackError("forge", `GitHub could not merge #${number}: ${reason}`, [
      "Mend that and run the command again.",
    ]);
    // A stack has to be linear to merge, which ends when trunk moves on.
    throw /linear|rebased?\b|out of date/i.test(reason) && !/not allowed/i.test(reason)
      ? new RuleUnmet(error, { fit: "behind" })
      : error;
  }

  #request<Body>(method: string, path: string, data?: object, accepted?: number[]) {
    const { apiUrl, repository } = this.access;
    const root = apiUrl.endsWith("/api") ? `${apiUrl}/v3` : apiUrl;
    return new RestClient({ ...this.access, apiUrl: root }, "GitHub").request<Body>(
      method,
      `repos/${repository}/${path}`,
      data,
      accepted,
    );
  }
}
