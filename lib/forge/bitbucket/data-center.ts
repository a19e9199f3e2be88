import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullStatus } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { type History, type MergeRequest, noSuchRepository, TryAgain } from "../forge.ts";
import { aFewAtOnce, basic, RestClient, reasonIn } from "../rest/client.ts";
import { linkMarks } from "../rest/marks.ts";
import { type Change, type Creation, type Decoded, type Person, RestForge } from "../rest/rest-forge.ts";
import type { Activity, Participant, PullJson, Ref, RepositoryJson } from "./data-center-json.ts";
import { DataCenterReviews } from "./data-center-reviews.ts";
import { type BuildJson, type MergeabilityJson, type SettingsJson, statusOf } from "./data-center-status.ts";

const STATES = { OPEN: "open", MERGED: "merged", DECLINED: "closed" } as const;
const personOf = ({ name }: { name: string }): Person => ({ id: name.toLowerCase(), name });
const branchOf = ({ id }: Ref) => id.replace(/^refs\/heads\//, "");
const nameOf = ({ project, slug }: RepositoryJson) => `${project.key}/${slug}`.toLowerCase();

function placeOf(repository: string): string {
  const [key, slug] = repository.split("/").map(encodeURIComponent);
  return `projects/${key}/repos/${slug}`;
}

export class BitbucketDataCenter extends RestForge<PullJson> {
  readonly name = "Bitbucket Data Center";
  readonly lacks = ["labels", "assignees", "issues"] as const;
  override readonly limits = { body: 32_767, comment: 32_000 };
  readonly ciPaths = ["jenkinsfile", "bamboo-specs"];
  protected override readonly marks = linkMarks((number) => this.#urlOf(number));
  readonly #client = new RestClient(this.access, this.name, {
    // What Git has may be a password.
    authorizations: [
      `Bearer ${this.access.token}`,
      ...(this.access.user ? [basic(`${this.access.user}:${this.access.token}`)] : []),
    ],
    // A 401 is also its answer to someone who is signed in and may not do a thing.
    isSignedIn: (headers) => headers.has("x-ausername"),
  });
  readonly #path = `api/1.0/${placeOf(this.access.repository)}/pull-requests`;
  readonly reviews: DataCenterReviews = new DataCenterReviews({
    viewer: () => this.viewer,
    get: (number) => this.get(number),
    activities: (number) => this.#activities(number),
    slug: async () => (await this.#account())?.slug,
    write: (method, number, end, data) => this.#write(method, `${this.#path}/${number}/${end}`, data),
  });
  #settings: SettingsJson = {};
  #target?: RepositoryJson;
  #source?: RepositoryJson;

  override headRef({ state, number, headOid }: PullRequest): string {
    return state === "open" ? `refs/pull-requests/${number}/from` : headOid;
  }

  changesUrl({ url }: PullRequest, from: string, to: string): string {
    return `${url}/commits/${to}?since=${from}`;
  }

  async history({ number }: PullRequest): Promise<History> {
    const { reviewers = [], participants = [] } = (await this.get(number)) ?? {};
    const activities = (await this.#activities(number)).sort((a, b) => a.createdDate - b.createdDate);
    const pushes = activities.filter(({ action }) => action === "RESCOPED");
    const versions = [
      ...pushes.slice(0, 1).map(({ previousFromHash }) => ({ head: previousFromHash, since: 0 })),
      ...pushes.map(({ fromHash, createdDate }) => ({ head: fromHash, since: createdDate })),
    ].flatMap(({ head, since }) => (head ? { head, since } : []));
    const head = [...reviewers, ...participants].find(
      ({ user }) => personOf(user).id === this.viewer,
    )?.lastReviewedCommit;
    return {
      versions,
      review: head && { head, at: versions.find((each) => each.head === head)?.since ?? 0 },
    };
  }

  async addresses(): Promise<string[]> {
    return [(await this.#account())?.emailAddress || []].flat();
  }

  async #account() {
    await this.opened();
    const path = `api/1.0/users?filter=${encodeURIComponent(this.viewer ?? "")}&`;
    const users = this.viewer
      ? await this.#all<{ name: string; slug?: string; emailAddress?: string }>(path)
      : [];
    return users.find((user) => personOf(user).id === this.viewer);
  }

  /** A server before 8.15 has no such route. */
  override async isArmed({ number }: Pick<PullRequest, "number">): Promise<boolean> {
    const path = `${this.#path}/${number}/auto-merge`;
    const { status, body } = await this.#client.request<object>("GET", path, undefined, [403, 404, 409]);
    return status === 200 && Object.keys(body).length > 0;
  }

  async disarm(pull: PullRequest): Promise<boolean> {
    if (!(await this.isArmed(pull))) return false;
    await this.#client.request("DELETE", `${this.#path}/${pull.number}/auto-merge`, undefined, [404]);
    return true;
  }

  protected async open(): Promise<string | undefined> {
    const repository = async (name: string) => {
      const reply = await this.#client.request<RepositoryJson>(
        "GET",
        `api/1.0/${placeOf(name)}`,
        undefined,
        [404],
      );
      return reply.status === 404 ? Promise.reject(noSuchRepository(this.access, name)) : reply;
    };
    const { body, headers } = await repository(this.access.repository);
    [this.#target, this.#source] = [body, this.isFork ? (await repository(this.source)).body : body];
    const path = `api/1.0/${placeOf(this.access.repository)}/settings/pull-requests`;
    this.#settings = (await this.#client.request<SettingsJson>("GET", path, undefined, [401, 403, 404])).body;
    // No route says who the token is, but every reply does.
    const user = headers.get("x-ausername");
    return user && decodeURIComponent(user).toLowerCase();
  }

  protected async from(branches: readonly string[]): Promise<PullJson[]> {
    const lists = await aFewAtOnce(
      branches.map((branch) => () => this.#list(this.source, branch, "direction=OUTGOING&state=ALL")),
    );
    return lists
      .flat()
      .filter(({ toRef }) => this.#target && nameOf(toRef.repository) === nameOf(this.#target));
  }

  protected openInto(base: string): Promise<PullJson[]> {
    return this.#list(this.access.repository, base, "direction=INCOMING&state=OPEN");
  }

  protected async allOpen() {
    const isViewer = ({ user }: Participant) => personOf(user).id === this.viewer;
    return (await this.#all<PullJson>(`${this.#path}?state=OPEN&`)).map((json) => ({
      json,
      asked: json.reviewers?.some(isViewer) ? ("once" as const) : undefined,
      reviewed: [...(json.reviewers ?? []), ...(json.participants ?? [])].find(isViewer)?.lastReviewedCommit,
    }));
  }

  protected get(number: number): Promise<PullJson | undefined> {
    return this.#client.find(`${this.#path}/${number}`);
  }

  protected decode(json: PullJson): Decoded {
    const { fromRef } = json;
    return {
      number: json.id,
      url: this.#urlOf(json.id),
      title: json.title,
      body: json.description ?? "",
      state: STATES[json.state],
      draft: json.draft ?? false,
      head: branchOf(fromRef),
      headOid: fromRef.latestCommit,
      fromElsewhere: !this.#source || nameOf(fromRef.repository) !== nameOf(this.#source),
      base: branchOf(json.toRef),
      mergeCommit:
        json.state === "MERGED" ? (json.properties?.mergeCommit?.id ?? fromRef.latestCommit) : undefined,
      by: personOf(json.author?.user ?? { name: "" }),
      reviewers: (json.reviewers ?? []).map(({ user }) => personOf(user)),
    };
  }

  protected async status(json: PullJson, { number, state, headOid }: Decoded): Promise<PullStatus> {
    const ask = () =>
      this.#client.request<MergeabilityJson>("GET", `${this.#path}/${number}/merge`, undefined, [409]);
    const [mergeability, builds] = await Promise.all([
      state === "open" ? ask().then(({ body }) => body) : {},
      this.#all<BuildJson>(`build-status/1.0/commits/${headOid}?`),
    ]);
    return statusOf(json, this.#settings, mergeability, builds);
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    const page = await this.#client.find<{ values: { id: CommitId; message: string }[] }>(
      `${this.#path}/${number}/commits`,
    );
    return (page?.values ?? []).map(({ id, message }) => ({ oid: id, message: toBytes(message) }));
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const users = await this.#all<{ name: string }>(`api/1.0/users?filter=${encodeURIComponent(name)}&`);
    return users.map(personOf).find(({ id }) => id === name.toLowerCase())?.id;
  }

  protected async create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    const [fromRef, toRef] = [this.#ref(head, this.#source), this.#ref(base, this.#target)];
    const data = { title, description: body, draft, fromRef, toRef };
    return this.#write("POST", this.#path, data, await this.#defaultReviewers(head, base, this.viewer));
  }

  /** What an update leaves out is lost, so all is sent again. */
  protected async change(edit: Change, json: PullJson): Promise<unknown> {
    const { id, version, reviewers = [] } = json;
    if (edit.kind === "close")
      return this.#write("POST", `${this.#path}/${id}/decline?version=${version}`, { version });
    const {
      base = branchOf(json.toRef),
      title = json.title,
      body = json.description,
    } = edit.kind === "update" ? edit : {};
    const isMoved = base !== branchOf(json.toRef);
    const added = [
      ...(edit.kind === "reviewers" ? this.idsOf(edit.names) : []),
      ...(isMoved ? await this.#defaultReviewers(branchOf(json.fromRef), base, json.author?.user.name) : []),
    ];
    const draft = edit.kind === "draft" || (json.draft && edit.kind !== "ready");
    const data = { version, title, description: body, draft, toRef: this.#ref(base, this.#target) };
    const had = reviewers.map(({ user }) => user.name);
    const isNew = (name: string) => !had.some((each) => each.toLowerCase() === name.toLowerCase());
    return this.#write("PUT", `${this.#path}/${id}`, data, [...had, ...added.filter(isNew)]);
  }

  protected comment(number: number, text: string, idAndVersion?: string): Promise<unknown> {
    const [id, version] = idAndVersion?.split(" ") ?? [];
    const path = `${this.#path}/${number}/comments`;
    return id
      ? this.#write("PUT", `${path}/${id}`, { text, version: Number(version) })
      : this.#write("POST", path, { text });
  }

  protected requestMerge(
    _: PullRequest,
    { strategy, message, later }: MergeRequest,
    { id, version }: PullJson,
  ): Promise<unknown> {
    return this.#write("POST", `${this.#path}/${id}/merge?version=${version}`, {
      version,
      strategyId: strategy.id,
      autoMerge: later || undefined,
      ...(message && { autoSubject: false, message: `${message.title}\n\n${message.body}` }),
    });
  }

  /** Each write names the version that it builds on. If that is out of date, all is read again. */
  async #write(method: string, path: string, data: object, names?: readonly string[]): Promise<PullJson> {
    type Refused = { errors?: { exceptionName?: string; reviewerErrors?: { context?: string }[] }[] };
    const reviewers = names?.map((name) => ({ user: { name } }));
    const reply = await this.#client.request<PullJson & Refused>(method, path, { ...data, reviewers }, [409]);
    if (reply.status !== 409) return reply.body;
    const { errors = [] } = reply.body;
    const refused = errors.flatMap(({ reviewerErrors = [] }) =>
      reviewerErrors.map(({ context }) => context?.toLowerCase()),
    );
    const gone = names?.filter((name) => refused.includes(name.toLowerCase())) ?? [];
    if (gone.length > 0) {
      const json = await this.#write(
        method,
        path,
        data,
        names?.filter((name) => !gone.includes(name)),
      );
      this.access.note(
        `${this.name} no longer takes ${gone.join(", ")} as a reviewer, so #${json.id} goes without.`,
      );
      return json;
    }
    const isStale = errors.some(({ exceptionName = "" }) => /OutOfDate|Duplicate/.test(exceptionName));
    throw isStale ? new TryAgain(`${this.name} said: ${reasonIn(reply.body)}`) : this.#client.refusal(reply);
  }

  /** Only the web's form fills these in. They depend on both branches. */
  async #defaultReviewers(head: string, base: string, author = ""): Promise<string[]> {
    const query = new URLSearchParams({
      sourceRepoId: String(this.#source?.id),
      targetRepoId: String(this.#target?.id),
      sourceRefId: `refs/heads/${head}`,
      targetRefId: `refs/heads/${base}`,
    });
    const path = `default-reviewers/1.0/${placeOf(this.access.repository)}/reviewers?${query}`;
    const { status, body } = await this.#client.request<{ name: string }[]>(
      "GET",
      path,
      undefined,
      [400, 401, 403, 404],
    );
    return status === 200
      ? body.flatMap(({ name }) => (name.toLowerCase() === author.toLowerCase() ? [] : name))
      : [];
  }

  #ref(branch: string, repository: RepositoryJson | undefined) {
    return {
      id: `refs/heads/${branch}`,
      repository: { slug: repository?.slug, project: { key: repository?.project.key } },
    };
  }

  #list(repository: string, branch: string, filter: string): Promise<PullJson[]> {
    return this.#all(
      `api/1.0/${placeOf(repository)}/pull-requests?at=${encodeURIComponent(`refs/heads/${branch}`)}&${filter}&`,
    );
  }

  #activities(number: number): Promise<Activity[]> {
    return this.#all(`${this.#path}/${number}/activities?`);
  }

  /** `start` ends in `?` or `&`. */
  #all<Item>(start: string): Promise<Item[]> {
    type Page = { values: Item[]; isLastPage: boolean; nextPageStart?: number };
    return this.#client.pages<Page, Item>(`${start}limit=100`, ({ body }) => [
      body.values,
      body.isLastPage === false && `start=${body.nextPageStart}`,
    ]);
  }

  #urlOf(number: number | string): string {
    return `${this.access.apiUrl.replace(/\/rest$/, "")}/${placeOf(this.access.repository)}/pull-requests/${number}`;
  }
}
