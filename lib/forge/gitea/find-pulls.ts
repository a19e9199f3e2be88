import { aFewAtOnce, encodePath } from "../rest/client.ts";
import type { RepositoryApi } from "./api.ts";
import type { PullJson } from "./json.ts";

/** Closed ones are looked for among the last 200 to change. */
const CLOSED_PAGES = 4;

interface Whose {
  readonly viewer?: string;
  readonly defaultBranch?: string;
  /** The repository with the review branches, where that is a fork. */
  readonly fork?: string;
  /** Its head's name, unless that is in some other repository. */
  headOf(json: PullJson): string | undefined;
}

/**
 * Gitea cannot be asked for a branch's pull requests. So this tries the user's own, then each branch with its likely
 * bases, and reads everyone's only for a branch that is on the server and has still not been found.
 */
export class PullFinder {
  readonly #numbers = new Map<string, Set<number>>();
  /** Branches that the slower ways have been tried for. */
  readonly #searched = new Set<string>();

  constructor(
    private readonly api: RepositoryApi,
    private readonly whose: Whose,
  ) {}

  /** `branches` has parents first. */
  async from(branches: readonly string[]): Promise<PullJson[]> {
    const { api, whose } = this;
    const found = new Map<number, PullJson>();
    const take = (pulls: readonly (PullJson | undefined)[]) => {
      for (const json of pulls.flatMap((each) => each ?? [])) {
        const head = whose.headOf(json);
        if (head === undefined || !branches.includes(head)) continue;
        found.set(json.number, json);
        this.#numbers.set(head, (this.#numbers.get(head) ?? new Set<number>()).add(json.number));
      }
    };
    const has = (branch: string, state?: PullJson["state"]) =>
      [...found.values()].some(
        (json) => whose.headOf(json) === branch && json.state === (state ?? json.state),
      );
    const lacking = (names: readonly string[]) => names.filter((branch) => !has(branch, "open"));

    const mine = whose.viewer && `poster=${encodeURIComponent(whose.viewer)}&`;
    if (mine) take(await api.all<PullJson>(`pulls?state=open&${mine}`));
    const known = lacking(branches).flatMap((branch) => [...(this.#numbers.get(branch) ?? [])]);
    take(await aFewAtOnce(known.map((number) => () => api.find<PullJson>(`pulls/${number}`))));

    const fresh = lacking(branches).filter((branch) => !this.#searched.has(branch) && !has(branch));
    const exists = await aFewAtOnce(fresh.map((branch) => () => this.#exists(branch)));
    const pushed = fresh.filter((_, index) => exists[index]);
    for (const branch of pushed)
      for (const base of new Set([
        whose.fork ? undefined : branches[branches.indexOf(branch) - 1],
        whose.defaultBranch,
      ]))
        if (base && !has(branch, "open")) take([await this.#between(base, branch)]);
    // Of several with the same two branches only the oldest is given, and a newer one may be open.
    if (lacking(pushed).length > 0) take(await api.all<PullJson>("pulls?state=open&"));
    if (lacking(fresh).length > 0)
      take(await api.all<PullJson>("pulls?state=closed&sort=recentupdate&", CLOSED_PAGES));
    // Without a name to ask by, one that this command opens is found only by searching again.
    for (const branch of mine ? fresh : []) this.#searched.add(branch);
    return [...found.values()];
  }

  /** An old server ignores the filter. */
  async openInto(base: string): Promise<PullJson[]> {
    const listed = await this.api.all<PullJson>(`pulls?state=open&base_branch=${encodeURIComponent(base)}&`);
    return listed.filter((json) => json.base.ref === base);
  }

  async #exists(branch: string): Promise<boolean> {
    const { fork } = this.whose;
    const root = fork ? `repos/${encodePath(fork)}` : this.api.path;
    return (await this.api.client.find(`${root}/branches/${encodePath(branch)}`)) !== undefined;
  }

  #between(base: string, head: string): Promise<PullJson | undefined> {
    const owner = this.whose.fork ? `${this.whose.fork.split("/")[0]}:` : "";
    // These would be taken for other routes under a pull request's number.
    if (/^\d+$/.test(base)) return Promise.resolve(undefined);
    return this.api.find(`pulls/${encodeURIComponent(base)}/${encodePath(owner + head).replace("%3A", ":")}`);
  }
}
