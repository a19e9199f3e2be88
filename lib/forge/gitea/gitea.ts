import { groupBy } from "../../collections/group-by.ts";
import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import type { History, Issue, MergeRequest, PullQuery } from "../forge.ts";
import { noSuchRepository, TryAgain, unknownName } from "../forge.ts";
import { encodePath, RestClient, reasonIn } from "../rest/client.ts";
import {
  type Change,
  type Creation,
  type Decoded,
  type Discussion,
  RestForge,
  type Status,
  verdictOf,
  worstCheck,
} from "../rest/rest-forge.ts";
import {
  type BranchJson,
  decodePull,
  fullTitle,
  type PullJson,
  personOf,
  type RepositoryJson,
  type ReviewJson,
  stylesOf,
  type User,
} from "./json.ts";

const PLACES = [".forgejo/", ".gitea/", ".github/", "", "docs/"];
/** Pull requests cannot be asked for by their head, so closed ones are looked for among the last 200 to change. */
const CLOSED_PAGES = 4;
/** "Not mergeable" is also the answer while the forge works that out. */
const CHECKING_SECONDS = 5;

/** Gitea, and Forgejo, which has the same API. */
export class Gitea extends RestForge<PullJson> {
  readonly name = /forgejo|codeberg/.test(this.access.host) ? "Forgejo" : "Gitea";
  readonly lacks = [];
  override readonly templatePaths = PLACES.map((folder) => `${folder}pull_request_template.md`);
  readonly ciPaths = [
    ".forgejo/workflows",
    ".gitea/workflows",
    ".github/workflows",
    ".woodpecker",
    ".woodpecker.yml",
    ".drone.yml",
  ];
  readonly #client = new RestClient(this.access, this.name, `token ${this.access.token}`);
  readonly #path = `repos/${encodePath(this.access.repository)}`;
  readonly #labels = new Map<string, number>();
  /** The API does not show that a merge is scheduled. */
  readonly #scheduled = new Set<number>();
  readonly #unmergeableSince = new Map<string, number>();
  #styles: ReturnType<typeof stylesOf> = [];
  #source?: RepositoryJson;

  override headRef({ number }: PullRequest): string {
    return `refs/pull/${number}/head`;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url}/files/${from}..${to}`;
  }

  override async read(query: PullQuery): Promise<PullRequest[]> {
    await this.opened();
    for (const name of query.labels ?? [])
      if (!(await this.#hasLabel(name))) throw unknownName(this.name, "label", name);
    return super.read(query);
  }

  async ensureLabel(name: string): Promise<void> {
    if (await this.#hasLabel(name)) return;
    const { body } = await this.#client.request<{ id: number }>("POST", `${this.#path}/labels`, {
      name,
      color: "#ededed",
    });
    this.#labels.set(name, body.id);
  }

  async addresses(): Promise<string[]> {
    type Address = { email: string; verified: boolean };
    const { status, body } = await this.#client.request<Address[]>(
      "GET",
      "user/emails",
      undefined,
      [401, 403, 404],
    );
    return status === 200 ? body.flatMap(({ email, verified }) => (verified ? email : [])) : [];
  }

  override async protectedAmong(branches: readonly string[]): Promise<string[]> {
    const found = await Promise.all(branches.map((name) => this.#branch(name)));
    return branches.filter((_, index) => found[index]?.protected);
  }

  override async missingPermissions(): Promise<string[]> {
    await this.opened();
    return this.#source?.permissions?.push === false ? [`write to ${this.source}`] : [];
  }

  override async issue(number: number): Promise<Issue | undefined> {
    const json = await this.#client.find<PullJson>(`${this.#path}/issues/${number}`);
    return json && { number, title: json.title, body: json.body ?? "", url: json.html_url };
  }

  async history({ number }: PullRequest): Promise<History> {
    const events = await this.#all<{ type: string; body: string; created_at: string }>(
      `issues/${number}/timeline?`,
    );
    const pushes = events.filter(({ type }) => type === "pull_push");
    const versions = pushes.flatMap(({ body, created_at }, index) => {
      // A forced push lists the head before and after it, and any other its new commits.
      const heads = (body.match(/\b[0-9a-f]{40,64}\b/g) ?? []) as CommitId[];
      const before = /"is_force_push": *true/.test(body) ? heads.slice(0, 1) : [];
      return [
        ...before.map((head) => ({ head, since: Date.parse(pushes[index - 1]?.created_at ?? "") || 0 })),
        ...heads.slice(-1).map((head) => ({ head, since: Date.parse(created_at) })),
      ];
    });
    const review = (await this.#reviews(number)).findLast(({ user }) => user?.login === this.viewer);
    return {
      versions,
      review: review && { at: Date.parse(review.submitted_at), head: review.commit_id || undefined },
    };
  }

  protected async open(): Promise<string | undefined> {
    const repository = async (name: string) => {
      const json = await this.#client.find<RepositoryJson>(`repos/${encodePath(name)}`);
      return json ?? Promise.reject(noSuchRepository(this.access, name));
    };
    const { fork } = this.access;
    const target = await repository(this.access.repository);
    this.#source = fork ? await repository(fork) : target;
    this.#styles = stylesOf(target);
    this.mergeSettings = {
      methods: [...new Set(this.#styles.map(([, method]) => method))],
      squashesDescription: false,
      deletesBranch: target.default_delete_branch_after_merge ?? false,
    };
    return (await this.#client.find<User>("user"))?.login;
  }

  protected async from(branches: readonly string[]): Promise<PullJson[]> {
    const open = await this.#all<PullJson>("pulls?state=open&");
    const heads = open
      .map((json) => this.decode(json))
      .flatMap(({ head, fromElsewhere }) => (fromElsewhere ? [] : head));
    if (branches.every((branch) => heads.includes(branch))) return open;
    return [...open, ...(await this.#all<PullJson>("pulls?state=closed&sort=recentupdate&", CLOSED_PAGES))];
  }

  protected async openInto(base: string): Promise<PullJson[]> {
    return (await this.#all<PullJson>("pulls?state=open&")).filter((json) => json.base.ref === base);
  }

  protected get(number: number): Promise<PullJson | undefined> {
    return this.#client.find(`${this.#path}/pulls/${number}`);
  }

  protected decode(json: PullJson): Decoded {
    return { ...decodePull(json, this.#source), autoMerges: this.#scheduled.has(json.number) };
  }

  protected async status(
    { mergeable }: PullJson,
    { number, headOid, base, draft }: Decoded,
  ): Promise<Status> {
    const [reviews, combined, rules] = await Promise.all([
      this.#reviews(number),
      this.#client.find<{ state: string; total_count: number }>(`${this.#path}/commits/${headOid}/status`),
      this.#branch(base),
    ]);
    const given = reviews.filter(({ state }) => state !== "COMMENT");
    const last = [...new Map(given.map((each) => [each.user?.login, each])).values()].filter(
      ({ dismissed }) => !dismissed,
    );
    const approvals = last.filter(({ state }) => state === "APPROVED").length;
    const checks = worstCheck(
      combined?.total_count ? [combined.state] : [],
      ["success", "skipped"],
      ["failure", "error", "warning"],
    );
    const key = `${number} ${headOid} ${base}`;
    if (!mergeable && !this.#unmergeableSince.has(key)) this.#unmergeableSince.set(key, Date.now());
    const isChecking = Date.now() - (this.#unmergeableSince.get(key) ?? 0) < CHECKING_SECONDS * 1000;
    const isBlocked = rules?.enable_status_check && checks !== "passing";
    return {
      checks,
      review: verdictOf({
        objects: last.some(({ state }) => state === "REQUEST_CHANGES"),
        approves: approvals > 0,
        isNeeded: approvals < (rules?.required_approvals ?? 0),
      }),
      mergeability:
        mergeable || draft ? (isBlocked ? "blocked" : "ready") : isChecking ? "unknown" : "conflict",
    };
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    type Json = { sha: CommitId; commit: { message: string } }[];
    const commits = await this.#client.find<Json>(
      `${this.#path}/pulls/${number}/commits?files=false&verification=false`,
    );
    return (commits ?? []).map(({ sha, commit }) => ({ oid: sha, message: toBytes(commit.message) }));
  }

  protected async discussions(number: number, onLines: boolean): Promise<Discussion[]> {
    type Json = {
      id: number;
      user: User;
      body: string;
      path?: string;
      position?: number;
      resolver?: User | null;
    };
    const remark = ({ id, user, body }: Json) => ({ id: String(id), by: personOf(user), body });
    const get = (path: string) => this.#client.get<Json[]>(`${this.#path}/${path}/comments`);
    if (!onLines) return (await get(`issues/${number}`)).map((json) => ({ comments: [remark(json)] }));
    const reviews = (await this.#reviews(number)).filter(({ comments_count }) => comments_count);
    const all = (await Promise.all(reviews.map(({ id }) => get(`pulls/${number}/reviews/${id}`)))).flat();
    return Array.from(groupBy(all, ({ path, position }) => `${position} ${path}`).values(), (thread) => ({
      path: thread[0]?.path,
      line: thread[0]?.position || undefined,
      isOpen: !thread.some(({ resolver }) => resolver),
      comments: thread.map(remark),
    }));
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const { status, body } = await this.#client.request<User>(
      "GET",
      `users/${encodeURIComponent(name)}`,
      undefined,
      [403, 404],
    );
    // A token without the scope to read users can still ask one for a review.
    return status === 404 ? undefined : (body.login ?? name);
  }

  protected async create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    const owner = this.isFork ? `${this.source.split("/")[0]}:` : "";
    const data = { head: owner + head, base, title: fullTitle(title, draft), body };
    const reply = await this.#client.request<PullJson>("POST", `${this.#path}/pulls`, data, [409]);
    if (reply.status === 409) throw new TryAgain(`${this.name} has a pull request for ${head} already`);
    return reply.body;
  }

  protected change(edit: Change, json: PullJson): Promise<unknown> {
    const { number, title, draft, assignees = [] } = this.decode(json);
    const post = (path: string, data: object) => this.#client.request("POST", `${this.#path}/${path}`, data);
    const patch = (data: object) => this.#client.request("PATCH", `${this.#path}/pulls/${number}`, data);
    switch (edit.kind) {
      case "update":
        return patch({ base: edit.base, title: edit.title && fullTitle(edit.title, draft), body: edit.body });
      case "draft":
      case "ready":
        return patch({ title: fullTitle(title, edit.kind === "draft") });
      case "close":
        return patch({ state: "closed" });
      case "assignees":
        return patch({ assignees: [...assignees, ...this.idsOf(edit.names)] });
      case "reviewers":
        return post(`pulls/${number}/requested_reviewers`, { reviewers: this.idsOf(edit.names) });
      case "labels":
        return post(`issues/${number}/labels`, { labels: edit.names.map((name) => this.#labels.get(name)) });
    }
  }

  protected comment(number: number, body: string, id?: string): Promise<unknown> {
    const path = id ? `issues/comments/${id}` : `issues/${number}/comments`;
    return this.#client.request(id ? "PATCH" : "POST", `${this.#path}/${path}`, { body });
  }

  protected async requestMerge(
    { number, headOid }: PullRequest,
    { method, message, later }: MergeRequest,
  ): Promise<void> {
    const data = {
      Do: this.#styles.find(([, each]) => each === method)?.[0],
      MergeTitleField: message?.title,
      MergeMessageField: message?.body,
      head_commit_id: headOid,
      merge_when_checks_succeed: later,
      // Deleting a branch can close the pull requests into it, so we move those first and delete it ourselves.
      delete_branch_after_merge: false,
    };
    const reply = await this.#client.request<object>(
      "POST",
      `${this.#path}/pulls/${number}/merge`,
      data,
      [405, 409],
    );
    const reason = reasonIn(reply.body);
    if (/try again later/i.test(reason)) throw new TryAgain(`${this.name} cannot merge #${number} yet`);
    if (reply.status >= 400 && !(later && /already scheduled/.test(reason)))
      throw this.#client.refusal(reply);
    if (later) this.#scheduled.add(number);
  }

  async #hasLabel(name: string): Promise<boolean> {
    if (this.#labels.has(name)) return true;
    type Label = { id: number; name: string };
    const shared = await this.#client.find<Label[]>(
      `orgs/${encodeURIComponent(this.access.repository.split("/")[0] ?? "")}/labels?limit=50`,
    );
    for (const { id, name } of [...(shared ?? []), ...(await this.#all<Label>("labels?"))])
      this.#labels.set(name, id);
    return this.#labels.has(name);
  }

  async #reviews(number: number): Promise<ReviewJson[]> {
    const reviews = await this.#all<ReviewJson>(`pulls/${number}/reviews?`);
    return reviews.filter(({ state }) => state !== "PENDING" && state !== "REQUEST_REVIEW");
  }

  #branch(name: string): Promise<BranchJson | undefined> {
    return this.#client.find(`${this.#path}/branches/${encodePath(name)}`);
  }

  /** `start` ends in `?` or `&`. A server may cap a page below what was asked, and some lists have only a count. */
  #all<Item>(start: string, mostPages?: number): Promise<Item[]> {
    let count = 0;
    return this.#client.pages<Item[] | null, Item>(
      `${this.#path}/${start}limit=50`,
      ({ body, headers }, page) => {
        count += body?.length ?? 0;
        const hasMore =
          headers.get("link")?.includes('rel="next"') || count < Number(headers.get("x-total-count"));
        return [body ?? [], Boolean(body?.length) && hasMore && `page=${page + 1}`];
      },
      mostPages,
    );
  }
}
