import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullStatus } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { type History, type MergeRequest, noSuchRepository, reviewedAt, TryAgain } from "../forge.ts";
import { aFewAtOnce, encodePath, reasonIn } from "../rest/client.ts";
import { linkMarks } from "../rest/marks.ts";
import { type Change, type Creation, type Decoded, RestForge } from "../rest/rest-forge.ts";
import { AzureApi } from "./api.ts";
import {
  type CheckJson,
  type EvaluationJson,
  type Identity,
  type IterationJson,
  type PullJson,
  personOf,
  type RepositoryJson,
  type ThreadJson,
} from "./json.ts";
import { AzureReviews } from "./reviews.ts";
import { statusOf } from "./status.ts";

const PLACES = [".azuredevops/", ".vsts/", "docs/", ""];
const STATES = { active: "open", completed: "merged", abandoned: "closed" } as const;
const NO_ONE = "00000000-0000-0000-0000-000000000000";
const PAGE = 100;
const MOST_COMMITS = 10;

const branchOf = (ref: string) => ref.replace(/^refs\/heads\//, "");
const pathOf = (repository: string) =>
  encodePath(repository).replace(/\/(?=[^/]*$)/, "/_apis/git/repositories/");

export class AzureDevOps extends RestForge<PullJson> {
  readonly name = "Azure DevOps";
  override readonly sigil = "!";
  /** All the options of a merge together may take 4,000 characters. */
  override readonly limits = { body: 4000, comment: 65_536, squash: 3400 };
  readonly lacks = ["assignees", "issues"] as const;
  override readonly templatePaths = PLACES.flatMap((folder) =>
    [".md", ".txt"].map((end) => `${folder}pull_request_template${end}`),
  );
  override readonly templateFolders = PLACES.map((folder) => `${folder}pull_request_template`);
  readonly ciPaths = ["azure-pipelines.yml", ".azure-pipelines", ".pipelines"];
  protected override readonly marks = linkMarks();
  readonly #api = new AzureApi(this.access, this.name);
  readonly #client = this.#api.client;
  readonly #path = pathOf(this.access.repository);
  readonly #project = this.#path.split("/", 2).join("/");
  readonly #organization = this.#path.split("/", 1).join();
  readonly reviews: AzureReviews = new AzureReviews({
    viewer: () => this.viewer,
    get: (number) => this.get(number),
    threads: (number) => this.#of(number, "threads"),
    write: (method, end, data) => this.#write(method, end, data),
  });
  #target?: RepositoryJson;
  #source?: RepositoryJson;

  changesUrl(_: PullRequest, from: string, to: string): string {
    return `${this.#source?.webUrl}/branchCompare?baseVersion=GC${from}&targetVersion=GC${to}`;
  }

  override async protectedAmong(branches: readonly string[]): Promise<string[]> {
    await this.opened();
    type Policies = {
      value: { isEnabled: boolean; isBlocking: boolean; settings?: { scope?: { refName?: string }[] } }[];
    };
    const isProtected = async (name: string) => {
      const query = `repositoryId=${this.#target?.id}&refName=${encodeURIComponent(`refs/heads/${name}`)}`;
      const found = await this.#api.find<Policies>(
        `${this.#project}/_apis/git/policy/configurations?${query}`,
      );
      // A policy of the whole repository says nothing about a branch.
      return found?.value.some(
        ({ isEnabled, isBlocking, settings }) =>
          isEnabled && isBlocking && settings?.scope?.some(({ refName }) => refName),
      );
    };
    const found = await aFewAtOnce(branches.map((name) => () => isProtected(name)));
    return branches.filter((_, index) => found[index]);
  }

  /** A review is the user's last comment or vote. */
  async history({ number }: PullRequest): Promise<History> {
    const [iterations, threads] = await Promise.all([
      this.#of<IterationJson>(number, "iterations"),
      this.#of<ThreadJson>(number, "threads"),
    ]);
    const isViewer = ({ id }: Identity) => id === this.viewer;
    const votes = threads.filter(
      ({ properties, identities }) =>
        properties?.CodeReviewThreadType?.$value === "VoteUpdate" &&
        Object.values(identities ?? {}).some(isViewer),
    );
    const comments = threads
      .flatMap((thread) => thread.comments)
      .filter(
        ({ author, commentType, content }) =>
          isViewer(author) && commentType !== "system" && !content?.includes("(git-stack:"),
      );
    return reviewedAt(
      iterations.map(({ sourceRefCommit, createdDate }) => ({
        head: sourceRefCommit.commitId,
        since: Date.parse(createdDate),
      })),
      [...votes, ...comments].map(({ publishedDate }) => Date.parse(publishedDate)),
    );
  }

  async disarm({ number }: PullRequest): Promise<boolean> {
    await this.#write("PATCH", `/${number}`, { autoCompleteSetBy: { id: NO_ONE } });
    return true;
  }

  async renewChecks({ number }: PullRequest): Promise<void> {
    for (const { evaluationId = "", context, configuration } of await this.#evaluations(number)) {
      const path = `${this.#project}/_apis/policy/evaluations/${encodeURIComponent(evaluationId)}`;
      if (context?.isExpired && configuration.isBlocking)
        await this.#client.request("PATCH", this.#api.versioned(path, true), {});
    }
  }

  protected async open(): Promise<string | undefined> {
    const repository = async (name: string) => {
      const { status, body } = await this.#api.first<RepositoryJson>(pathOf(name));
      return status < 400 ? body : Promise.reject(noSuchRepository(this.access, name));
    };
    this.#target = await repository(this.access.repository);
    this.#source = this.isFork ? await repository(this.source) : this.#target;
    return (await this.#user())?.id;
  }

  async addresses(): Promise<string[]> {
    return [(await this.#user())?.properties?.Account?.$value ?? []].flat();
  }

  async #user() {
    type User = Identity & { properties?: { Account?: { $value?: string } } };
    const path = `${this.#organization}/_apis/connectionData`;
    return (await this.#client.find<{ authenticatedUser?: User }>(path))?.authenticatedUser;
  }

  protected async from(branches: readonly string[]): Promise<PullJson[]> {
    const source = this.isFork ? `&searchCriteria.sourceRepositoryId=${this.#source?.id}` : "";
    return (
      await aFewAtOnce(branches.map((branch) => () => this.#list("sourceRefName", branch, `all${source}`)))
    ).flat();
  }

  protected openInto(base: string): Promise<PullJson[]> {
    return this.#list("targetRefName", base, "active");
  }

  protected async allOpen() {
    return (await this.#listed("searchCriteria.status=active")).map((json) => {
      const vote = json.reviewers?.find(({ id }) => id === this.viewer)?.vote;
      return {
        json,
        asked: vote === 0 ? ("now" as const) : undefined,
        reviewed: vote ? ("maybe" as const) : undefined,
      };
    });
  }

  protected get(number: number): Promise<PullJson | undefined> {
    return this.#api.find(`${this.#path}/pullrequests/${number}`);
  }

  protected async decode(json: PullJson): Promise<Decoded> {
    const { pullRequestId: number, forkSource, status } = json;
    const headOid = json.lastMergeSourceCommit?.commitId ?? ("" as CommitId);
    const labels =
      this.needsLabels && status === "active" ? await this.#of<{ name: string }>(number, "labels") : [];
    return {
      number,
      url: `${this.#target?.webUrl}/pullrequest/${number}`,
      title: json.title,
      body: json.description ?? "",
      state: STATES[status],
      draft: json.isDraft ?? false,
      head: branchOf(forkSource?.name ?? json.sourceRefName),
      headOid,
      fromElsewhere: (forkSource?.repository ?? this.#target)?.id !== this.#source?.id,
      base: branchOf(json.targetRefName),
      mergeCommit: status === "completed" ? (json.lastMergeCommit?.commitId ?? headOid) : undefined,
      by: personOf(json.createdBy),
      reviewers: (json.reviewers ?? []).map(personOf),
      labels: labels.map(({ name }) => name),
      isArmed: (json.autoCompleteSetBy?.id ?? NO_ONE) !== NO_ONE,
    };
  }

  protected async status(json: PullJson, { number }: Decoded): Promise<PullStatus> {
    const [policies, checks] = await Promise.all([
      this.#evaluations(number),
      this.#of<CheckJson>(number, "statuses"),
    ]);
    const iterations = checks.some(({ iterationId }) => iterationId)
      ? await this.#of<IterationJson>(number, "iterations")
      : [];
    return statusOf(json, policies, checks, iterations, this.#target?.webUrl.replace(/\/_git\/[^/]*$/, ""));
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    type Json = { commitId: CommitId; comment: string; commentTruncated?: boolean };
    const whole = (json: Json) => async () =>
      (json.commentTruncated && (await this.#api.find<Json>(`${this.#path}/commits/${json.commitId}`))) ||
      json;
    const commits = await aFewAtOnce(
      (await this.#of<Json>(number, "commits")).slice(0, MOST_COMMITS).map(whole),
    );
    return commits.map(({ commitId, comment }) => ({ oid: commitId, message: toBytes(comment) }));
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const found = await this.#api.identities<Identity>(this.#organization, name);
    return found.length === 1 ? found[0]?.id : undefined;
  }

  protected create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    return this.#write("POST", "", {
      sourceRefName: `refs/heads/${head}`,
      targetRefName: `refs/heads/${base}`,
      title,
      description: body,
      isDraft: draft,
      forkSource: this.isFork ? { repository: { id: this.#source?.id } } : undefined,
    });
  }

  protected async change(edit: Change, { pullRequestId: number, reviewers = [] }: PullJson): Promise<void> {
    const patch = (data: object) => this.#write("PATCH", `/${number}`, data);
    if (edit.kind === "update") {
      // Fields that come with a new target may be ignored.
      if (edit.base) await patch({ targetRefName: `refs/heads/${edit.base}` });
      if (edit.title !== undefined || edit.body !== undefined)
        await patch({ title: edit.title, description: edit.body });
    } else if (edit.kind === "reviewers") {
      for (const id of this.idsOf(edit.names))
        await this.#write("PUT", `/${number}/reviewers/${id}`, { vote: 0 });
    } else if (edit.kind === "labels") {
      for (const name of edit.names) await this.#write("POST", `/${number}/labels`, { name });
    } else await patch(edit.kind === "close" ? { status: "abandoned" } : { isDraft: edit.kind === "draft" });
    if (edit.kind === "draft" && reviewers.some(({ vote }) => vote !== 0))
      this.access.note(`!${number} is a draft now, and ${this.name} clears the votes on a draft.`);
  }

  /** The thread starts closed, since a policy may hold a merge until every thread is. */
  protected comment(number: number, content: string, id?: string): Promise<unknown> {
    return id
      ? this.#write("PATCH", `/${number}/threads/${id}`, { content })
      : this.#write("POST", `/${number}/threads`, {
          comments: [{ content, commentType: "text" }],
          status: "closed",
        });
  }

  protected requestMerge(
    { number, headOid }: PullRequest,
    { strategy, message, later }: MergeRequest,
  ): Promise<unknown> {
    return this.#write("PATCH", `/${number}`, {
      ...(later
        ? { autoCompleteSetBy: { id: this.viewer } }
        : { status: "completed", lastMergeSourceCommit: { commitId: headOid } }),
      completionOptions: {
        mergeStrategy: strategy.id,
        mergeCommitMessage: message && `${message.title}\n\n${message.body}`,
        deleteSourceBranch: false,
      },
    });
  }

  /** A conflict is a duplicate or a head that has moved, and another read shows which. */
  async #write(method: string, end: string, data: object): Promise<PullJson> {
    const { status, body } = await this.#client.request<PullJson>(
      method,
      this.#api.versioned(`${this.#path}/pullrequests${end}`),
      data,
      [409],
    );
    if (status === 409) throw new TryAgain(`${this.name} said: ${reasonIn(body as object)}`);
    return body;
  }

  async #evaluations(number: number): Promise<EvaluationJson[]> {
    const artifact = encodeURIComponent(
      `vstfs:///CodeReview/CodeReviewId/${this.#target?.project.id}/${number}`,
    );
    const path = `${this.#project}/_apis/policy/evaluations?artifactId=${artifact}`;
    return (await this.#api.find<{ value: EvaluationJson[] }>(path, true))?.value ?? [];
  }

  async #of<Item>(number: number, what: string): Promise<Item[]> {
    return (
      await this.#client.get<{ value: Item[] }>(
        this.#api.versioned(`${this.#path}/pullrequests/${number}/${what}`),
      )
    ).value;
  }

  #listed(filter: string): Promise<PullJson[]> {
    return this.#client.pages<{ value: PullJson[] }, PullJson>(
      this.#api.versioned(`${this.#path}/pullrequests?${filter}&$top=${PAGE}`),
      ({ body }, page) => [body.value, body.value.length === PAGE && `$skip=${page * PAGE}`],
    );
  }

  /** A list cuts descriptions short, so each open one is read again. */
  async #list(field: string, branch: string, status: string): Promise<PullJson[]> {
    const filter = `searchCriteria.${field}=${encodeURIComponent(`refs/heads/${branch}`)}&searchCriteria.status=${status}`;
    const listed = await this.#listed(filter);
    const whole: PullJson[] = [];
    for (const json of listed)
      whole.push(
        ...[json.status === "active" ? await this.get(json.pullRequestId) : json].flatMap(
          (each) => each ?? [],
        ),
      );
    return whole;
  }
}
