import { type CommitId, toBytes } from "../../model/commits/ids.ts";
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
  TryAgain,
  unknownName,
} from "../forge.ts";
import { rest } from "../http.ts";
import {
  fullTitle,
  type MergeRequestJson,
  type Note,
  toPullRequest,
  type User,
  withoutQuickActions,
} from "./merge-request.ts";

/** GitLab has no query for many branches, so a few requests go at once. */
const READS_AT_ONCE = 6;
const MOST_PAGES = 10;

interface Project {
  id: number;
  merge_method: string;
  squash_option: string;
  remove_source_branch_after_merge: boolean;
}

export class GitLab implements Forge {
  readonly name = "GitLab";
  readonly sigil = "!";
  readonly templatePaths = [".gitlab/merge_request_templates/default.md"];
  mergeSettings: MergeSettings = { methods: [], squashesDescription: false, deletesBranch: false };
  #known?: { viewer: User; target: number; source: number };
  readonly #userIds = new Map<string, number>();

  constructor(private readonly access: Access) {}

  get isFork(): boolean {
    return this.access.fork !== undefined;
  }

  headRef(number: number): string {
    return `refs/merge-requests/${number}/head`;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    const project = url.replace(
      `/${this.access.repository}/`,
      `/${this.access.fork ?? this.access.repository}/`,
    );
    return project.replace(/merge_requests\/\d+$/, `compare/${from}...${to}`);
  }

  async read(query: PullQuery): Promise<PullRequest[]> {
    const { branches = [], numbers = [], into = [], reviewers = [] } = query;
    await this.#context();
    for (const name of reviewers.filter((each) => !this.#userIds.has(each))) {
      const [user] = (await this.#request<User[]>("GET", `users?username=${encodeURIComponent(name)}`)).body;
      if (!user) throw unknownName(this.name, "user", name);
      this.#userIds.set(name, user.id);
    }
    const lookups = [
      ...branches.map((branch) => () => this.#byBranch(branch, query)),
      ...numbers.map((number) => () => this.#byNumber(number, query)),
      ...into.map((base) => () => this.#byBase(base)),
    ];
    const pulls: PullRequest[] = [];
    while (lookups.length > 0)
      pulls.push(...(await Promise.all(lookups.splice(0, READS_AT_ONCE).map((lookUp) => lookUp()))).flat());
    return pulls;
  }

  async write([edit]: readonly PullEdit[]): Promise<PullRequest[]> {
    if (!edit) return [];
    const { source, target } = await this.#context();
    if (edit.kind === "comment") {
      const path = `${this.#path(edit.pull.number)}/notes${edit.id ? `/${edit.id}` : ""}`;
      await this.#request(edit.id ? "PUT" : "POST", path, { body: withoutQuickActions(edit.body) });
      return [edit.pull];
    }
    if (edit.kind !== "create")
      return [
        await this.#decode(
          (
            await this.#request<MergeRequestJson>(
              "PUT",
              this.#path(edit.pull.number),
              await this.#changesFor(edit),
            )
          ).body,
        ),
      ];
    const text = { title: fullTitle(edit.title, edit.draft), description: withoutQuickActions(edit.body) };
    const data = { source_branch: edit.head, target_branch: edit.base, target_project_id: target, ...text };
    const { status, body } = await this.#request<MergeRequestJson>(
      "POST",
      `projects/${source}/merge_requests`,
      data,
      [409],
    );
    if (status === 409) throw new TryAgain(`GitLab has a merge request for ${edit.head} already`);
    return [await this.#decode(body)];
  }

  async merge({ number, headOid }: PullRequest, { method, message, later }: MergeRequest): Promise<void> {
    const data = {
      sha: headOid,
      squash: method === "squash",
      squash_commit_message: message && `${message.title}\n\n${message.body}`,
      // GitLab retargets at most four dependants when it removes a branch, so we remove it ourselves.
      ...(later
        ? { auto_merge: true, merge_when_pipeline_succeeds: true }
        : { should_remove_source_branch: false }),
    };
    const { status } = await this.#request("PUT", `${this.#path(number)}/merge`, data, [422]);
    if (status === 422) throw new TryAgain(`GitLab cannot merge !${number} yet`);
  }

  async protectedAmong(branches: readonly string[]): Promise<string[]> {
    const found: string[] = [];
    for (const branch of branches) {
      const path = `projects/${encodeURIComponent(this.access.repository)}/repository/branches/${encodeURIComponent(branch)}`;
      const { status, body } = await this.#request<{ protected: boolean }>(
        "GET",
        path,
        undefined,
        [403, 404],
      );
      if (status === 200 && body.protected) found.push(branch);
    }
    return found;
  }

  async issue(number: number): Promise<Issue | undefined> {
    const path = `projects/${encodeURIComponent(this.access.repository)}/issues/${number}`;
    const { status, body } = await this.#request<{
      title: string;
      description: string | null;
      web_url: string;
    }>("GET", path, undefined, [404]);
    return status === 404
      ? undefined
      : { number, title: body.title, body: body.description ?? "", url: body.web_url };
  }

  async openThreads({ number }: PullRequest): Promise<Thread[]> {
    return (await this.#all<{ notes: Note[] }>(`${this.#path(number)}/discussions?`))
      .filter(({ notes }) => notes.some((note) => note.resolvable && !note.resolved))
      .map(({ notes }) => ({
        path: notes[0]?.position?.new_path ?? "",
        line: notes[0]?.position?.new_line ?? undefined,
        comments: notes.map(({ author, body }) => ({ author: author.username, body })),
      }));
  }

  async #changesFor(edit: Exclude<PullEdit, { kind: "create" | "comment" }>): Promise<object> {
    const { pull } = edit;
    switch (edit.kind) {
      case "update":
        return {
          target_branch: edit.base,
          title: edit.title && fullTitle(edit.title, pull.draft),
          description: edit.body,
        };
      case "draft":
      case "ready":
        return { title: fullTitle(pull.title, edit.kind === "draft") };
      case "close":
        return { state_event: "close" };
      case "labels":
        return { add_labels: edit.names.join(",") };
      case "reviewers":
        return { reviewer_ids: [...pull.reviewers, ...edit.names].map((name) => this.#userIds.get(name)) };
    }
  }

  async #byBranch(branch: string, query: PullQuery): Promise<PullRequest[]> {
    const { source } = await this.#context();
    const listed = await this.#all<MergeRequestJson>(
      `${this.#path()}?state=all&source_branch=${encodeURIComponent(branch)}&`,
    );
    const ours = listed.filter((json) => json.source_project_id === source);
    const open = ours.filter((json) => json.state === "opened");
    const wanted = (open.length > 0 ? open : ours).slice(0, 5);
    // A list leaves the pipeline out.
    return (
      await Promise.all(
        wanted.map((json) => (query.status ? this.#byNumber(json.iid, query) : this.#completed(json, query))),
      )
    ).flat();
  }

  async #byBase(base: string): Promise<PullRequest[]> {
    const listed = await this.#all<MergeRequestJson>(
      `${this.#path()}?state=opened&target_branch=${encodeURIComponent(base)}&`,
    );
    return Promise.all(listed.map((json) => this.#decode(json)));
  }

  async #byNumber(number: number, query: PullQuery): Promise<PullRequest[]> {
    const { status, body } = await this.#request<MergeRequestJson>(
      "GET",
      this.#path(number),
      undefined,
      [404],
    );
    return status === 404 ? [] : [await this.#completed(body, query)];
  }

  async #completed(json: MergeRequestJson, { status, comments }: PullQuery): Promise<PullRequest> {
    const { viewer } = await this.#context();
    const pull = await this.#decode(json);
    const path = this.#path(pull.number);
    const commits =
      pull.state === "open"
        ? []
        : (await this.#request<{ id: CommitId; message: string }[]>("GET", `${path}/commits`)).body;
    const approvals =
      status &&
      (await this.#request<{ approvals_left?: number; approved_by: unknown[] }>("GET", `${path}/approvals`))
        .body;
    const approval =
      approvals &&
      (approvals.approvals_left ? "required" : approvals.approved_by.length > 0 ? "approved" : undefined);
    const notes = comments ? await this.#all<Note>(`${path}/notes?`) : undefined;
    return {
      ...pull,
      review: pull.review ?? (approval || undefined),
      commits: commits.map(({ id, message }) => ({ oid: id, message: toBytes(message) })),
      comments: notes
        ?.filter((note) => note.author.id === viewer.id)
        .map(({ id, body }) => ({ id: String(id), body })),
    };
  }

  async #decode(json: MergeRequestJson): Promise<PullRequest> {
    const { viewer, source } = await this.#context();
    for (const { username, id } of json.reviewers ?? []) this.#userIds.set(username, id);
    return toPullRequest(json, viewer, source);
  }

  async #context() {
    if (this.#known) return this.#known;
    const { repository, fork } = this.access;
    const [viewer, target, source] = await Promise.all([
      this.#request<User>("GET", "user"),
      this.#project(repository),
      fork && this.#project(fork),
    ]);
    const plain: MergeMethod = target.merge_method === "ff" ? "rebase" : "merge";
    const methods: Record<string, MergeMethod[]> = {
      always: ["squash"],
      never: [plain],
      default_on: ["squash", plain],
    };
    this.mergeSettings = {
      methods: methods[target.squash_option] ?? [plain, "squash"],
      squashesDescription: false,
      deletesBranch: target.remove_source_branch_after_merge,
    };
    this.#known = { viewer: viewer.body, target: target.id, source: (source || target).id };
    return this.#known;
  }

  async #project(path: string): Promise<Project> {
    const { status, body } = await this.#request<Project>(
      "GET",
      `projects/${encodeURIComponent(path)}`,
      undefined,
      [404],
    );
    if (status === 404) throw noSuchRepository(this.access, path);
    return body;
  }

  async #all<Item>(start: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page >= 1 && page <= MOST_PAGES; ) {
      const { body, headers } = await this.#request<Item[]>("GET", `${start}per_page=100&page=${page}`);
      items.push(...body);
      page = Number(headers.get("x-next-page"));
    }
    return items;
  }

  #path(number?: number): string {
    return `projects/${encodeURIComponent(this.access.repository)}/merge_requests${number === undefined ? "" : `/${number}`}`;
  }

  #request<Body>(method: string, path: string, data?: object, accepted?: number[]) {
    return rest<Body>(this.access, this.name, `${method} ${this.access.apiUrl}/${path}`, data, accepted);
  }
}
