import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullStatus } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import type { History, Issue, MergeRequest, PullQuery } from "../forge.ts";
import { noSuchRepository, RuleUnmet, TryAgain } from "../forge.ts";
import { aFewAtOnce, encodePath, reasonIn } from "../rest/client.ts";
import { type Change, type Creation, type Decoded, RestForge } from "../rest/rest-forge.ts";
import { RepositoryApi } from "./api.ts";
import { PullFinder } from "./find-pulls.ts";
import { type EventJson, readVersions } from "./history.ts";
import { decodePull, type PullJson, type RepositoryJson, type User } from "./json.ts";
import { Names } from "./names.ts";
import { GiteaReviews } from "./reviews.ts";
import { lastOfEach, readStatus } from "./status.ts";
import { DRAFT_PREFIXES, fullTitle, splitTitle } from "./titles.ts";

const PLACES = [".forgejo/", ".gitea/", ".github/", "", "docs/"];
/** The refusals for a rule that only an administrator may read. */
const HIDDEN_RULES =
  /enough approvals|requested changes|official review requests|status checks|protected files/i;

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
  protected override readonly staysArmedWhenClosed = true;
  readonly #api = new RepositoryApi(this.access, this.name);
  readonly reviews: GiteaReviews = new GiteaReviews(this.#api, this.name, () => this.viewer);
  readonly #owner = this.access.repository.split("/")[0] ?? "";
  readonly #names = new Names(this.#api, this.name, this.#owner);
  readonly #scheduled = new Set<number>();
  /** These three are set on opening. */
  #finder!: PullFinder;
  #target!: RepositoryJson;
  #source!: RepositoryJson;

  override headRef({ number }: PullRequest): string {
    return `refs/pull/${number}/head`;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url}/files/${from}..${to}`;
  }

  override compareUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url.replace(/\/pulls\/\d+$/, "")}/compare/${from}..${to}`;
  }

  override async read(query: PullQuery): Promise<PullRequest[]> {
    await this.opened();
    for (const name of query.labels ?? []) await this.#names.requireLabel(name);
    return super.read(query);
  }

  ensureLabel(name: string): Promise<void> {
    return this.#names.ensureLabel(name);
  }

  /** The forge reads a template's front matter as settings for its own form. */
  templateText(template: string): string {
    return template.replace(/^\s*-{3,}[ \t]*\r?\n(?=(?:#.*\s+)*[\w-]+:)[\s\S]*?^-{3,}[ \t]*$/my, "");
  }

  async addresses(): Promise<string[]> {
    type Address = { email: string; verified: boolean };
    const { status, body } = await this.#api.client.request<Address[]>(
      "GET",
      "user/emails",
      undefined,
      [401, 403, 404],
    );
    return status === 200 ? body.flatMap(({ email, verified }) => (verified ? email : [])) : [];
  }

  override async protectedAmong(branches: readonly string[]): Promise<string[]> {
    const found = await Promise.all(branches.map((name) => this.#api.branch(name)));
    return branches.filter((_, index) => found[index]?.protected);
  }

  override async missingPermissions(): Promise<string[]> {
    await this.opened();
    // Scopes are checked first, and these requests name nothing that could be written.
    const probes = {
      "change pull requests (the scope write:repository)": ["PATCH", `${this.#api.path}/pulls/0`],
      "comment or add labels (the scope write:issue)": ["PATCH", `${this.#api.path}/issues/0`],
      "tell which pull requests are yours (the scope read:user)": ["GET", "user"],
    } as const;
    const missing = this.#source.permissions?.push === false ? [`write to ${this.source}`] : [];
    for (const [what, [method, path]] of Object.entries(probes)) {
      const data = method === "GET" ? undefined : {};
      const { status, body } = await this.#api.client.request<object>(
        method,
        path,
        data,
        [403, 404, 405, 422],
      );
      if (status === 403 && /scope/.test(reasonIn(body))) missing.push(what);
    }
    return missing;
  }

  override async issue(number: number): Promise<Issue | undefined> {
    const json = await this.#api.find<PullJson>(`issues/${number}`);
    return json && { number, title: json.title, body: json.body ?? "", url: json.html_url };
  }

  async history(pull: PullRequest): Promise<History> {
    const review = (await this.#api.reviews(pull.number)).findLast(
      ({ user, state }) => user?.login === this.viewer && state !== "REQUEST_REVIEW",
    );
    return {
      versions: await readVersions(
        this.#api,
        pull.fromElsewhere ? this.access.repository : this.source,
        pull,
      ),
      review: review && { at: Date.parse(review.submitted_at), head: review.commit_id || undefined },
    };
  }

  /** Only the timeline shows a scheduled merge. A token that may not read that knows only of its own. */
  override async isArmed({ number }: Pick<PullRequest, "number">): Promise<boolean> {
    // Without a page, the whole of it is given.
    const events = await this.#api.find<EventJson[] | null>(`issues/${number}/timeline`);
    const last = events?.findLast(({ type }) => type.endsWith("scheduled_merge"));
    return last ? last.type === "pull_scheduled_merge" : this.#scheduled.has(number);
  }

  async disarm({ number, url }: PullRequest): Promise<boolean> {
    this.#scheduled.delete(number);
    const reply = await this.#api.request<object>("DELETE", `pulls/${number}/merge`, undefined, [403, 404]);
    if (reply.status !== 403) return reply.status !== 404;
    if (/scope/.test(reasonIn(reply.body))) throw this.#api.client.refusal(reply);
    throw new StackError("forge", `#${number} is set to merge by itself, and you may not call that off.`, [
      `Ask whoever set it to cancel it at ${url}, then run the command again.`,
    ]);
  }

  protected async open(): Promise<string | undefined> {
    const { client } = this.#api;
    const repository = async (name: string) => {
      const reply = await client.request<RepositoryJson>(
        "GET",
        `repos/${encodePath(name)}`,
        undefined,
        [403, 404],
      );
      if (reply.status === 200) return reply.body;
      throw /scope/.test(reasonIn(reply.body as object))
        ? client.refusal(reply)
        : noSuchRepository(this.access, name);
    };
    const { fork } = this.access;
    this.#target = await repository(this.access.repository);
    this.#source = fork ? await repository(fork) : this.#target;
    const deletesBranch = this.#target.default_delete_branch_after_merge ?? false;
    this.mergeSettings = { squashesDescription: false, deletesBranch };
    const user = await client.find<User & { id?: number }>("user");
    const headOf = (json: PullJson) =>
      json.head.repo_id === this.#source.id ? this.decode(json).head : undefined;
    // A job's token belongs to an account that cannot be asked for by name.
    const viewer = (user?.id ?? 0) < 0 ? undefined : user?.login;
    this.#finder = new PullFinder(this.#api, {
      viewer,
      fork,
      headOf,
      defaultBranch: this.#target.default_branch,
    });
    return user?.login;
  }

  protected async from(branches: readonly string[]): Promise<PullJson[]> {
    return aFewAtOnce((await this.#finder.from(branches)).map((json) => () => this.#api.withOwnHead(json)));
  }

  protected openInto(base: string): Promise<PullJson[]> {
    return this.#finder.openInto(base);
  }

  protected async allOpen() {
    const [all, asked, reviewed] = await Promise.all([
      this.#api.all<PullJson>("pulls?state=open&"),
      this.reviews.search("review_requested", this.access.repository),
      this.reviews.search("reviewed", this.access.repository),
    ]);
    return all.map((json) => ({
      json,
      asked: asked.has(json.number) ? ("now" as const) : undefined,
      reviewed: reviewed.has(json.number) ? ("maybe" as const) : undefined,
    }));
  }

  protected async get(number: number): Promise<PullJson | undefined> {
    const json = await this.#api.find<PullJson>(`pulls/${number}`);
    return json && this.#api.withOwnHead(json);
  }

  protected decode(json: PullJson): Decoded {
    return decodePull(json, this.#source, this.#owner);
  }

  protected status(json: PullJson): Promise<PullStatus> {
    return readStatus(this.#api, this.#target, json);
  }

  protected override async answers({ number }: PullJson): Promise<PullRequest["answers"]> {
    return lastOfEach(await this.#api.reviews(number)).flatMap(({ user, state, commit_id }) =>
      user && state !== "REQUEST_REVIEW" ? { name: user.login, head: commit_id || undefined } : [],
    );
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    type Json = { sha: CommitId; commit: { message: string } }[];
    const path = `pulls/${number}/commits?files=false&verification=false`;
    // It fails for good on one that was closed, once its base has been deleted.
    const commits = await this.#api.find<Json>(path).catch(async (error) => {
      const base = (await this.#api.find<PullJson>(`pulls/${number}`))?.base;
      if (!base || (await this.#api.branch(base.ref))) throw error;
    });
    return (commits ?? []).map(({ sha, commit }) => ({ oid: sha, message: toBytes(commit.message) }));
  }

  protected findPerson(name: string): Promise<string | undefined> {
    return this.#names.findPerson(name);
  }

  protected async create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    const owner = this.isFork ? `${this.source.split("/")[0]}:` : "";
    const data = {
      head: owner + head,
      base,
      title: fullTitle((draft && DRAFT_PREFIXES[0]) || "", title),
      body,
    };
    const reply = await this.#api.request<PullJson>("POST", "pulls", data, [409]);
    if (reply.status === 409) throw new TryAgain(`${this.name} has a pull request for ${head} already`);
    if (!draft || reply.body.draft !== false) return reply.body;
    const drafted = await this.#makeDraft(reply.body.number, title);
    if (!drafted.draft)
      this.access.note(`#${drafted.number} is no draft, since this server has a prefix of its own for that.`);
    return drafted;
  }

  protected change(edit: Change, json: PullJson): Promise<unknown> {
    const { number, assignees = [] } = this.decode(json);
    const { prefix, title } = splitTitle(json);
    switch (edit.kind) {
      case "update":
        return this.#patch(number, {
          base: edit.base,
          title: edit.title && fullTitle(prefix, edit.title),
          body: edit.body,
        });
      case "draft":
        return this.#makeDraft(number, title);
      case "ready":
        return this.#patch(number, { title });
      case "close":
        return this.#patch(number, { state: "closed" });
      case "assignees":
        return this.#patch(number, { assignees: [...assignees, ...this.idsOf(edit.names)] });
      case "reviewers": {
        const ids = this.idsOf(edit.names).map((id) => id.split("/"));
        return this.#api.request("POST", `pulls/${number}/requested_reviewers`, {
          reviewers: ids.flatMap(([user = "", team]) => (team ? [] : user)),
          team_reviewers: ids.flatMap(([, team]) => team ?? []),
        });
      }
      case "labels":
        return this.#api.request("POST", `issues/${number}/labels`, {
          labels: edit.names.map((name) => this.#names.labelId(name)),
        });
    }
  }

  protected comment(number: number, body: string, id?: string): Promise<unknown> {
    const path = id ? `issues/comments/${id}` : `issues/${number}/comments`;
    return this.#api.request(id ? "PATCH" : "POST", path, { body });
  }

  protected async requestMerge(pull: PullRequest, { strategy, message, later }: MergeRequest): Promise<void> {
    const { number, headOid } = pull;
    const data = {
      Do: strategy.id,
      MergeTitleField: message?.title,
      MergeMessageField: message?.body,
      head_commit_id: headOid,
      merge_when_checks_succeed: later,
      delete_branch_after_merge: later && (await this.#mayDeleteBranch(pull)),
    };
    const reply = await this.#api.request<object>("POST", `pulls/${number}/merge`, data, [405, 409]);
    const reason = reasonIn(reply.body);
    if (/try again later/i.test(reason)) throw new TryAgain(`${this.name} cannot merge #${number} yet`);
    if (reply.status < 400 || (later && /already scheduled/.test(reason))) {
      if (later) this.#scheduled.add(number);
      return;
    }
    const refusal = this.#api.client.refusal(reply);
    if (/behind the base/i.test(reason)) throw new RuleUnmet(refusal, { fit: "behind" });
    throw HIDDEN_RULES.test(reason) ? new RuleUnmet(refusal, { unmet: reason }) : refusal;
  }

  /** When the forge deletes a branch it moves the pull requests into it to the default branch, whatever was merged into. */
  async #mayDeleteBranch({ base, head }: PullRequest): Promise<boolean> {
    if (!this.mergeSettings.deletesBranch) return false;
    return base === this.#target.default_branch || (await this.openInto(head)).length === 0;
  }

  /** A conflict is the forge's own change of base, made at the same moment. */
  async #patch(number: number, data: object): Promise<PullJson> {
    const { status, body } = await this.#api.request<PullJson>("PATCH", `pulls/${number}`, data, [409]);
    if (status === 409) throw new TryAgain(`${this.name} said: ${reasonIn(body as object)}`);
    return body;
  }

  /** The server does not say what its prefixes are, only whether one has worked. */
  async #makeDraft(number: number, title: string): Promise<PullJson> {
    for (const prefix of DRAFT_PREFIXES) {
      const json = await this.#patch(number, { title: fullTitle(prefix, title) });
      if (json.draft !== false) return json;
    }
    return this.#patch(number, { title });
  }
}
