import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import { USUAL_LIMITS } from "../../model/pull-request.ts";
import type { Access, Forge, History, Issue, MergeRequest, MergeSettings, PullQuery } from "../forge.ts";
import { TryAgain, TryLess } from "../forge.ts";
import type { OpenPull } from "../reviews.ts";
import { addressesOf } from "./addresses.ts";
import { Client, Document, TooLarge } from "./client.ts";
import { countOpenThreads, findOrMakeLabel, missingPermissions, readHistory, readIssue } from "./details.ts";
import type { Lookup, Page } from "./look-up.ts";
import { lookUp } from "./look-up.ts";
import { addEdit, type Ids, isTeam } from "./mutations.ts";
import { NativeStacks } from "./native-stacks.ts";
import { protectedAmong } from "./protection.ts";
import { type Extras, type PullNode, pullFragment, toPullRequest } from "./pull-fields.ts";
import { GitHubReviews } from "./reviews.ts";
import { NEWER_FIELDS, type Newer, type RepositoryRules } from "./status.ts";

const LOOKUPS_PER_QUERY = 50;
/** GitHub ends a request after ten seconds, and creating is the slowest write. */
const CREATIONS_PER_REQUEST = 5;
const EDITS_PER_REQUEST = 15;
const PLACES = [".github/", "", "docs/"];

export class GitHub implements Forge {
  readonly name = "GitHub";
  readonly sigil = "#";
  readonly limits = USUAL_LIMITS;
  readonly lacks = [];
  readonly templatePaths = PLACES.flatMap((folder) =>
    [".md", ".txt", ""].map((end) => `${folder}pull_request_template${end}`),
  );
  readonly templateFolders = PLACES.map((folder) => `${folder}pull_request_template`);
  readonly ciPaths = [".github/workflows", ".circleci", ".buildkite", "jenkinsfile"];
  mergeSettings: MergeSettings & RepositoryRules = {
    methods: [],
    mayMerge: true,
    squashesDescription: false,
    deletesBranch: false,
  };
  readonly reviews: GitHubReviews;
  readonly #client: Client;
  readonly #stacks: NativeStacks;
  readonly #extras: Extras = {
    newer: { stacks: true, stackMerges: true, rulesets: true, ruleMethods: true },
  };
  readonly #ids: Ids = { repository: "", people: new Map(), labels: new Map() };
  readonly #sizes = { read: LOOKUPS_PER_QUERY, write: EDITS_PER_REQUEST };

  constructor(private readonly access: Access) {
    this.#client = new Client(access);
    this.reviews = new GitHubReviews(this.#client, access.repository);
    this.#stacks = new NativeStacks(access);
    if (access.fork) this.#ids.fork = { name: access.fork };
  }

  get isFork(): boolean {
    return this.#ids.fork !== undefined;
  }

  headRef({ number }: PullRequest): string {
    return `refs/pull/${number}/head`;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url}/files/${from}..${to}`;
  }

  compareUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url.replace(/\/pull\/\d+$/, "")}/compare/${from}..${to}`;
  }

  async read(query: PullQuery): Promise<PullRequest[]> {
    const { branches = [], numbers = [], into = [] } = query;
    this.#extras.teams ||= query.reviewers?.some(isTeam);
    for (const field of ["reviewers", "labels", "assignees"] as const)
      this.#extras[field] ||= Boolean(query[field]?.length);
    this.#extras.labels ||= query.withLabels;
    const pending: Lookup[] = [
      ...branches.map((branch) => ({ branch })),
      ...numbers.map((number) => ({ number })),
      ...into.map((base) => ({ into: base })),
    ];
    const pulls: PullRequest[] = [];
    while (pending.length > 0) {
      const lookups = pending.splice(0, this.#sizes.read);
      const ask = () => lookUp(this.#client, this.access, this.#ids, lookups, query, this.#extras);
      const asking = this.#withoutWhatHostLacks(ask);
      const { found, settings } = await this.#halving("read", lookups.length, asking);
      this.mergeSettings = settings;
      for (const [index, lookup] of lookups.entries()) {
        if ("number" in lookup) {
          if (found[index]) pulls.push(this.#decode(found[index] as PullNode));
          continue;
        }
        const { nodes, pageInfo } = found[index] as Page;
        const ours = nodes
          .flatMap((node) => (node ? this.#decode(node) : []))
          .filter((pull) => "into" in lookup || !pull.fromElsewhere);
        pulls.push(...ours);
        // Forks' pull requests match a branch name too, and can fill a page.
        if ("branch" in lookup && ours.length === 0 && pageInfo.hasNextPage)
          pending.push({ branch: lookup.branch, after: pageInfo.endCursor });
      }
    }
    return pulls;
  }

  async write(edits: readonly PullEdit[]): Promise<PullRequest[]> {
    const creations = edits.filter((edit) => edit.kind === "create").slice(0, CREATIONS_PER_REQUEST);
    const batch = (edits[0]?.kind === "create" ? creations : edits).slice(0, this.#sizes.write);
    const document = new Document();
    for (const edit of batch) {
      if (edit.kind === "update" && edit.base) await this.#stacks.release(edit.pull);
      addEdit(document, edit, this.#ids);
    }
    const fragment = batch.every((edit) => edit.kind === "comment") ? "" : pullFragment(this.#extras);
    const reply = Object.values(
      await this.#halving(
        "write",
        batch.length,
        this.#client.mutate<Record<string, { pull?: PullNode }>>(document, fragment),
      ),
    );
    return batch.map((edit, index) =>
      edit.kind === "comment" ? edit.pull : this.#decode(reply[index]?.pull as PullNode),
    );
  }

  async merge(pull: PullRequest, request: MergeRequest): Promise<void> {
    if (pull.nativeStack) return this.#stacks.merge(pull, request);
    const { strategy, message, later } = request;
    const which = { pullRequestId: pull.id, expectedHeadOid: pull.headOid };
    const how = {
      ...which,
      mergeMethod: strategy.id,
      commitHeadline: message?.title,
      commitBody: message?.body,
    };
    const isQueued =
      later && pull.status?.rules.usesQueue && pull.status.unmet === undefined && pull.status.fit === "clean";
    const name = later ? "enablePullRequestAutoMerge" : "mergePullRequest";
    await this.#client.mutate(
      isQueued ? new Document().mutation("enqueuePullRequest", which) : new Document().mutation(name, how),
    );
  }

  async disarm({ id, nativeStack }: PullRequest): Promise<boolean> {
    const includeStack = (nativeStack && this.#extras.newer.stackMerges) || undefined;
    await this.#client.mutate(
      new Document().mutation("disablePullRequestAutoMerge", { pullRequestId: id, includeStack }),
    );
    return true;
  }

  registerStack(pulls: readonly PullRequest[], always: boolean) {
    return this.#extras.newer.stacks
      ? this.#stacks.register(pulls, always)
      : Promise.resolve(always ? ("unavailable" as const) : undefined);
  }

  addresses(): Promise<string[]> {
    return addressesOf(this.#client, this.access);
  }

  protectedAmong(branches: readonly string[]): Promise<string[]> {
    return protectedAmong(this.#client, this.access.repository, branches);
  }

  missingPermissions(): Promise<string[]> {
    return missingPermissions(this.#client, this.access, this.#extras.newer);
  }

  issue(number: number): Promise<Issue | undefined> {
    return readIssue(this.#client, this.access.repository, number);
  }

  listOpen(): Promise<OpenPull[]> {
    return this.reviews.listOpen();
  }

  history({ number }: PullRequest): Promise<History> {
    return readHistory(this.#client, this.access.repository, number);
  }

  async ensureLabel(name: string): Promise<void> {
    this.#ids.labels.set(name, await findOrMakeLabel(this.#client, this.access.repository, name));
  }

  async countOpenThreads(pulls: readonly PullRequest[]): Promise<(number | undefined)[]> {
    const counts: (number | undefined)[] = [];
    while (counts.length < pulls.length) {
      const numbers = pulls
        .slice(counts.length, counts.length + this.#sizes.read)
        .map(({ number }) => number);
      counts.push(
        ...(await this.#halving(
          "read",
          numbers.length,
          countOpenThreads(this.#client, this.access.repository, numbers),
        )),
      );
    }
    return counts;
  }

  #decode(node: PullNode): PullRequest {
    return toPullRequest(
      node,
      this.#ids.fork?.name,
      this.mergeSettings,
      this.#client.forbidden.has("statusCheckRollup"),
    );
  }

  async #withoutWhatHostLacks<Result>(ask: () => Promise<Result>): Promise<Result> {
    try {
      return await ask();
    } catch (error) {
      const { newer } = this.#extras;
      const names = Object.keys(NEWER_FIELDS) as (keyof Newer)[];
      const lacking = names.filter(
        (name) => newer[name] && NEWER_FIELDS[name].test((error as Error).message),
      );
      if (lacking.length === 0) throw error;
      for (const name of lacking) newer[name] = false;
      return this.#withoutWhatHostLacks(ask);
    }
  }

  /** After a request that was too large, or that GitHub gave up on, the next ones are half its size. */
  async #halving<Result>(kind: "read" | "write", size: number, request: Promise<Result>): Promise<Result> {
    try {
      return await request;
    } catch (error) {
      const mayBeTooLarge =
        error instanceof TooLarge || (error instanceof TryAgain && error.seconds === undefined);
      if (!mayBeTooLarge || size === 1) throw error;
      this.#sizes[kind] = Math.ceil(size / 2);
      throw error instanceof TooLarge ? new TryLess(error.message) : error;
    }
  }
}
