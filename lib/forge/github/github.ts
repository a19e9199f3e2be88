import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import {
  type Access,
  type Forge,
  type Issue,
  type MergeMethod,
  type MergeRequest,
  type MergeSettings,
  noSuchRepository,
  type PullQuery,
  type Thread,
  unknownName,
} from "../forge.ts";
import { Client, Document } from "./client.ts";
import { addEdit, type Ids, isTeam } from "./mutations.ts";
import { NativeStacks } from "./native-stacks.ts";
import { protectedAmong } from "./protection.ts";
import { type Extras, type PullNode, pullFragment, toPullRequest } from "./pull-fields.ts";

const LOOKUPS_PER_QUERY = 50;
/** GitHub ends a request after ten seconds, and creating is the slowest write. */
const CREATIONS_PER_REQUEST = 5;
const EDITS_PER_REQUEST = 15;
const SETTINGS =
  "id viewerDefaultMergeMethod mergeCommitAllowed squashMergeAllowed rebaseMergeAllowed squashMergeCommitMessage deleteBranchOnMerge";

type Lookup = { branch: string; after?: string } | { number: number } | { into: string };
type Page = { nodes: PullNode[]; pageInfo: { hasNextPage: boolean; endCursor: string } };
type Node = { id: string; team?: { id: string } | null } | null;
type Reply = Record<string, Node> & { repository: (Record<string, unknown> & { id: string }) | null };
type ThreadNode = {
  isResolved: boolean;
  path: string;
  line: number | null;
  comments: { nodes: { body: string; author: { login: string } | null }[] };
};

export class GitHub implements Forge {
  readonly name = "GitHub";
  readonly sigil = "#";
  readonly templatePaths = [".github/", "", "docs/"].map((folder) => `${folder}pull_request_template.md`);
  mergeSettings: MergeSettings = { methods: [], squashesDescription: false, deletesBranch: false };
  readonly #client: Client;
  readonly #stacks: NativeStacks;
  readonly #extras: Extras = { stacks: true };
  readonly #ids: Ids = { repository: "", reviewers: new Map(), labels: new Map() };

  constructor(private readonly access: Access) {
    this.#client = new Client(access);
    this.#stacks = new NativeStacks(access);
  }

  get isFork(): boolean {
    return this.access.fork !== undefined;
  }

  headRef(number: number): string {
    return `refs/pull/${number}/head`;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url}/files/${from}..${to}`;
  }

  async read(query: PullQuery): Promise<PullRequest[]> {
    const { branches = [], numbers = [], into = [] } = query;
    this.#extras.teams ||= query.reviewers?.some(isTeam);
    const pending: Lookup[] = [
      ...branches.map((branch) => ({ branch })),
      ...numbers.map((number) => ({ number })),
      ...into.map((base) => ({ into: base })),
    ];
    const pulls: PullRequest[] = [];
    while (pending.length > 0) {
      const lookups = pending.splice(0, LOOKUPS_PER_QUERY);
      const found = await this.#lookUp(lookups, query).catch((error) => {
        if (!this.#extras.stacks || !/field.{1,3}stack\b/i.test(error.message)) throw error;
        this.#extras.stacks = false;
        return this.#lookUp(lookups, query);
      });
      for (const [index, lookup] of lookups.entries()) {
        if ("number" in lookup) {
          if (found[index]) pulls.push(toPullRequest(found[index] as PullNode, this.access.fork));
          continue;
        }
        const { nodes, pageInfo } = found[index] as Page;
        const ours = nodes
          .map((node) => toPullRequest(node, this.access.fork))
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
    const batch = edits[0]?.kind === "create" ? creations : edits.slice(0, EDITS_PER_REQUEST);
    const document = new Document();
    for (const edit of batch) {
      if (edit.kind === "update" && edit.base && edit.pull.nativeStack)
        await this.#stacks.takeApart(edit.pull.nativeStack);
      addEdit(document, edit, this.#ids, this.access.fork);
    }
    const fragment = batch.every((edit) => edit.kind === "comment") ? "" : pullFragment(this.#extras);
    const reply = Object.values(
      await this.#client.mutate<Record<string, { pull?: PullNode }>>(document, fragment),
    );
    return batch.map((edit, index) =>
      edit.kind === "comment" ? edit.pull : toPullRequest(reply[index]?.pull as PullNode, this.access.fork),
    );
  }

  async merge(pull: PullRequest, request: MergeRequest): Promise<void> {
    if (pull.nativeStack) return this.#stacks.merge(pull, request);
    const { method, message, later } = request;
    const which = { pullRequestId: pull.id, expectedHeadOid: pull.headOid };
    const how = {
      ...which,
      mergeMethod: method.toUpperCase(),
      commitHeadline: message?.title,
      commitBody: message?.body,
    };
    const isQueued = later && pull.usesQueue && pull.mergeability === "ready";
    const name = later ? "enablePullRequestAutoMerge" : "mergePullRequest";
    await this.#client.mutate(
      isQueued ? new Document().mutation("enqueuePullRequest", which) : new Document().mutation(name, how),
    );
  }

  registerStack(pulls: readonly PullRequest[], always: boolean) {
    return this.#extras.stacks
      ? this.#stacks.register(pulls, always)
      : Promise.resolve(always ? ("unavailable" as const) : undefined);
  }

  protectedAmong(branches: readonly string[]): Promise<string[]> {
    return protectedAmong(this.#client, this.access.repository, branches);
  }

  async issue(number: number): Promise<Issue | undefined> {
    return (await this.#numbered<Issue>("issue", number, "number title body url")) ?? undefined;
  }

  async openThreads({ number }: PullRequest): Promise<Thread[]> {
    const fields =
      "reviewThreads(last: 100) { nodes { isResolved path line comments(first: 20) { nodes { body author { login } } } } }";
    const pull = await this.#numbered<{ reviewThreads: { nodes: ThreadNode[] } }>(
      "pullRequest",
      number,
      fields,
    );
    return (pull?.reviewThreads.nodes ?? [])
      .filter((thread) => !thread.isResolved)
      .map(({ path, line, comments }) => ({
        path,
        line: line ?? undefined,
        comments: comments.nodes.map(({ author, body }) => ({ author: author?.login ?? "", body })),
      }));
  }

  async #numbered<Found>(field: string, number: number, fields: string): Promise<Found | null | undefined> {
    const document = new Document();
    document.repository(
      this.access.repository,
      `found: ${field}(number: ${document.variable("Int!", number)}) { ${fields} }`,
    );
    return (await this.#client.query<{ repository: { found: Found | null } | null }>(document)).repository
      ?.found;
  }

  async #lookUp(lookups: readonly Lookup[], query: PullQuery): Promise<unknown[]> {
    const reviewers = query.reviewers?.filter((name) => !this.#ids.reviewers.has(name)) ?? [];
    const labels = query.labels?.filter((name) => !this.#ids.labels.has(name)) ?? [];
    const document = new Document();
    const text = (value: string | undefined) => document.variable("String!", value);
    const fields = lookups.map((lookup, index) => {
      if ("number" in lookup)
        return `p${index}: pullRequest(number: ${document.variable("Int!", lookup.number)}) { ...pull }`;
      if ("into" in lookup)
        return `p${index}: pullRequests(baseRefName: ${text(lookup.into)}, states: OPEN, first: 100) { nodes { ...pull } }`;
      const page = lookup.after ? `first: 50, after: ${text(lookup.after)}` : "first: 5";
      const filter = `headRefName: ${text(lookup.branch)}, orderBy: { field: CREATED_AT, direction: DESC }`;
      return `p${index}: pullRequests(${filter}, ${page}) { nodes { ...pull } pageInfo { hasNextPage endCursor } }`;
    });
    fields.push(SETTINGS, ...labels.map((label, index) => `l${index}: label(name: ${text(label)}) { id }`));
    document.repository(this.access.repository, fields.join(" "));
    for (const [index, [login, slug]] of reviewers.map((reviewer) => reviewer.split("/")).entries()) {
      const team = slug && `organization(login: ${text(login)}) { team(slug: ${text(slug)}) { id } }`;
      document.fields.push(`r${index}: ${team || `user(login: ${text(login)}) { id }`}`);
    }

    const reply = await this.#client.query<Reply>(
      document,
      pullFragment({ ...this.#extras, status: query.status, comments: query.comments }),
    );
    const { repository } = reply;
    if (!repository) throw noSuchRepository(this.access, this.access.repository);
    this.#ids.repository = repository.id;
    this.mergeSettings = mergeSettingsOf(repository);
    for (const [index, label] of labels.entries())
      this.#ids.labels.set(label, idOf(repository[`l${index}`] as Node, "label", label));
    for (const [index, reviewer] of reviewers.entries()) {
      const node = reply[`r${index}`];
      this.#ids.reviewers.set(
        reviewer,
        isTeam(reviewer) ? idOf(node?.team, "team", reviewer) : idOf(node, "user", reviewer),
      );
    }
    return lookups.map((_, index) => repository[`p${index}`]);
  }
}

function mergeSettingsOf(repository: Record<string, unknown>): MergeSettings {
  const allowed = {
    squash: repository.squashMergeAllowed,
    merge: repository.mergeCommitAllowed,
    rebase: repository.rebaseMergeAllowed,
  };
  const all = [
    String(repository.viewerDefaultMergeMethod).toLowerCase(),
    ...Object.keys(allowed),
  ] as MergeMethod[];
  return {
    methods: [...new Set(all)].filter((method) => allowed[method]),
    squashesDescription: repository.squashMergeCommitMessage === "PR_BODY",
    deletesBranch: repository.deleteBranchOnMerge === true,
  };
}

function idOf(node: Node | undefined, what: string, name: string): string {
  if (node) return node.id;
  throw unknownName("GitHub", what, name);
}
