import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { MergeMethod, PullRequest } from "../../model/pull-request.ts";
import { type History, type MergeRequest, noSuchRepository, TryAgain } from "../forge.ts";
import { aFewAtOnce, RestClient, reasonIn } from "../rest/client.ts";
import { linkMarks } from "../rest/marks.ts";
import {
  type Change,
  type Creation,
  type Decoded,
  type Discussion,
  type Person,
  RestForge,
  type Status,
  verdictOf,
  worstCheck,
} from "../rest/rest-forge.ts";

interface RepositoryJson {
  slug: string;
  project: { key: string };
}

interface Ref {
  id: string;
  latestCommit: CommitId;
  repository: RepositoryJson;
}

interface Participant {
  user: { name: string };
  status?: string;
  lastReviewedCommit?: CommitId;
}

interface PullJson {
  id: number;
  version: number;
  title: string;
  description?: string;
  state: "OPEN" | "MERGED" | "DECLINED";
  draft?: boolean;
  fromRef: Ref;
  toRef: Ref;
  author?: Participant;
  reviewers?: Participant[];
  participants?: Participant[];
  properties?: { mergeCommit?: { id: CommitId } };
}

interface CommentJson {
  id: number;
  version: number;
  text: string;
  author: { name: string };
  threadResolved?: boolean;
  comments?: CommentJson[];
}

interface Activity {
  action: string;
  createdDate: number;
  user?: { name: string };
  comment?: CommentJson;
  commentAction?: string;
  commentAnchor?: { path: string; line?: number };
  fromHash?: CommitId;
  previousFromHash?: CommitId;
}

const STATES = { OPEN: "open", MERGED: "merged", DECLINED: "closed" } as const;
const methodOf = (strategy: string): MergeMethod =>
  strategy.startsWith("squash") ? "squash" : /^(no-)?ff$/.test(strategy) ? "merge" : "rebase";
const personOf = ({ name }: { name: string }): Person => ({ id: name.toLowerCase(), name });
const branchOf = ({ id }: Ref) => id.replace(/^refs\/heads\//, "");
const nameOf = ({ project, slug }: RepositoryJson) => `${project.key}/${slug}`.toLowerCase();

function placeOf(repository: string): string {
  const [key, slug] = repository.split("/").map(encodeURIComponent);
  return `projects/${key}/repos/${slug}`;
}

export class BitbucketDataCenter extends RestForge<PullJson> {
  readonly name = "Bitbucket Data Center";
  readonly lacks = ["labels", "assignees", "issues", "auto-merge"] as const;
  override readonly limits = { body: 32_767, comment: 32_000 };
  readonly ciPaths = ["jenkinsfile", "bamboo-specs"];
  protected override readonly marks = linkMarks((number) => this.#urlOf(number));
  readonly #client = new RestClient(this.access, this.name);
  readonly #path = `api/1.0/${placeOf(this.access.repository)}/pull-requests`;
  #strategies = ["no-ff", "squash", "rebase-ff-only"];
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
    await this.opened();
    const path = `api/1.0/users?filter=${encodeURIComponent(this.viewer ?? "")}&`;
    const users = this.viewer ? await this.#all<{ name: string; emailAddress?: string }>(path) : [];
    return users.flatMap((user) => (personOf(user).id === this.viewer && user.emailAddress) || []);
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
    type Settings = {
      mergeConfig?: { defaultStrategy: { id: string }; strategies: { id: string; enabled: boolean }[] };
    };
    const path = `api/1.0/${placeOf(this.access.repository)}/settings/pull-requests`;
    const { mergeConfig } = (await this.#client.request<Settings>("GET", path, undefined, [401, 403, 404]))
      .body;
    if (mergeConfig)
      this.#strategies = [
        mergeConfig.defaultStrategy,
        ...mergeConfig.strategies.filter(({ enabled }) => enabled),
      ].map(({ id }) => id);
    this.mergeSettings = { ...this.mergeSettings, methods: [...new Set(this.#strategies.map(methodOf))] };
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

  protected async status(
    { reviewers = [], participants = [] }: PullJson,
    { number, state, headOid }: Decoded,
  ): Promise<Status> {
    type Mergeability = { conflicted?: boolean; outcome?: string; vetoes?: { summaryMessage: string }[] };
    const ask = () =>
      this.#client.request<Mergeability>("GET", `${this.#path}/${number}/merge`, undefined, [409]);
    const [{ conflicted, outcome, vetoes = [] } = {}, builds] = await Promise.all([
      state === "open" ? ask().then(({ body }) => body) : undefined,
      this.#all<{ state: string }>(`build-status/1.0/commits/${headOid}?`),
    ]);
    const has = (wanted: string) => [...reviewers, ...participants].some(({ status }) => status === wanted);
    return {
      checks: worstCheck(
        builds.map((build) => build.state),
        ["SUCCESSFUL"],
        ["FAILED", "CANCELLED"],
      ),
      review: verdictOf({ objects: has("NEEDS_WORK"), approves: has("APPROVED") }),
      mergeability: conflicted
        ? "conflict"
        : vetoes.length > 0
          ? "blocked"
          : outcome === "UNKNOWN"
            ? "unknown"
            : "ready",
      blockedBy: vetoes.map(({ summaryMessage }) => summaryMessage).join("; "),
    };
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    const page = await this.#client.find<{ values: { id: CommitId; message: string }[] }>(
      `${this.#path}/${number}/commits`,
    );
    return (page?.values ?? []).map(({ id, message }) => ({ oid: id, message: toBytes(message) }));
  }

  protected async discussions(number: number): Promise<Discussion[]> {
    const withReplies = (json: CommentJson): CommentJson[] => [
      json,
      ...(json.comments ?? []).flatMap(withReplies),
    ];
    return (await this.#activities(number))
      .reverse()
      .flatMap(({ comment, commentAction = "ADDED", commentAnchor }) =>
        comment && commentAction === "ADDED"
          ? {
              path: commentAnchor?.path,
              line: commentAnchor?.line,
              isOpen: commentAnchor !== undefined && !comment.threadResolved,
              comments: withReplies(comment).map(({ id, version, author, text }) => ({
                id: `${id} ${version}`,
                by: personOf(author),
                body: text,
              })),
            }
          : [],
      );
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const users = await this.#all<{ name: string }>(`api/1.0/users?filter=${encodeURIComponent(name)}&`);
    return users.map(personOf).find(({ id }) => id === name.toLowerCase())?.id;
  }

  protected create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    const [fromRef, toRef] = [this.#ref(head, this.#source), this.#ref(base, this.#target)];
    return this.#write("POST", this.#path, { title, description: body, draft, fromRef, toRef });
  }

  /** What an update leaves out is lost, so all is sent again. */
  protected change(edit: Change, json: PullJson): Promise<unknown> {
    const { id, version, reviewers = [] } = json;
    if (edit.kind === "close")
      return this.#write("POST", `${this.#path}/${id}/decline?version=${version}`, { version });
    const {
      base = branchOf(json.toRef),
      title = json.title,
      body = json.description,
    } = edit.kind === "update" ? edit : {};
    const added = edit.kind === "reviewers" ? this.idsOf(edit.names) : [];
    return this.#write("PUT", `${this.#path}/${id}`, {
      version,
      title,
      description: body,
      draft: edit.kind === "draft" || (json.draft && edit.kind !== "ready"),
      toRef: this.#ref(base, this.#target),
      reviewers: [...reviewers.map(({ user }) => user.name), ...added].map((name) => ({ user: { name } })),
    });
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
    { method, message }: MergeRequest,
    { id, version }: PullJson,
  ): Promise<unknown> {
    return this.#write("POST", `${this.#path}/${id}/merge?version=${version}`, {
      version,
      strategyId: this.#strategies.find((each) => methodOf(each) === method),
      ...(message && { autoSubject: false, message: `${message.title}\n\n${message.body}` }),
    });
  }

  /** Each write names the version that it builds on. If that is out of date, all is read again. */
  async #write(method: string, path: string, data: object): Promise<PullJson> {
    type Refused = { errors?: { exceptionName?: string }[] };
    const reply = await this.#client.request<PullJson & Refused>(method, path, data, [409]);
    if (reply.status !== 409) return reply.body;
    const isStale = reply.body.errors?.some(({ exceptionName = "" }) =>
      /OutOfDate|Duplicate/.test(exceptionName),
    );
    throw isStale ? new TryAgain(`${this.name} said: ${reasonIn(reply.body)}`) : this.#client.refusal(reply);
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
