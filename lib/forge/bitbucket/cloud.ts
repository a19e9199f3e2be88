import { setTimeout as sleep } from "node:timers/promises";
import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullStatus } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { type History, type MergeRequest, noSuchRepository, reviewedAt, TryAgain } from "../forge.ts";
import { aFewAtOnce, encodePath } from "../rest/client.ts";
import { linkMarks } from "../rest/marks.ts";
import { type Change, type Creation, type Decoded, RestForge } from "../rest/rest-forge.ts";
import { openThreads } from "../reviews.ts";
import { CloudApi } from "./cloud-api.ts";
import { type Account, type End, type PullJson, personOf } from "./cloud-json.ts";
import { sendWithReviewers } from "./cloud-reviewers.ts";
import { CloudReviews } from "./cloud-reviews.ts";
import { readStatus } from "./cloud-status.ts";

const STATES = { OPEN: "open", MERGED: "merged", DECLINED: "closed", SUPERSEDED: "closed" } as const;
const MOST_POLLS = 60;
/** The limit is 1,000 requests an hour, so one list serves many branches. */
const BRANCHES_PER_QUERY = 20;

export class BitbucketCloud extends RestForge<PullJson> {
  readonly name = "Bitbucket";
  readonly lacks = ["labels", "assignees", "issues", "auto-merge", "reopening"] as const;
  override readonly templatePaths = [".bitbucket/pull_request_template.md"];
  readonly ciPaths = ["bitbucket-pipelines.yml", "jenkinsfile"];
  protected override readonly marks = linkMarks(
    (number) => `${this.#site(this.access.repository)}/pull-requests/${number}`,
  );
  readonly #api = new CloudApi(this.access, this.name);
  readonly reviews: CloudReviews = new CloudReviews(this.#api, () => this.viewer);
  readonly #client = this.#api.client;
  readonly #path = `${this.#api.path}/pullrequests`;
  readonly #fullIds = new Map<string, CommitId>();
  #sourceName = this.source;

  changesUrl(_: PullRequest, from: string, to: string): string {
    return `${this.#site(this.source)}/branches/compare/${to}%0D${from}`;
  }

  async history({ number }: PullRequest): Promise<History> {
    const json = await this.get(number);
    const versions = [];
    for (const { update } of await this.#api.all<{ update?: { date: string; source?: End } }>(
      `${this.#path}/${number}/activity?`,
    ))
      if (update?.source?.commit)
        versions.push({ head: await this.#fullId(update.source), since: Date.parse(update.date) });
    const mine = json?.participants?.filter(({ user }) => user.uuid === this.viewer) ?? [];
    return reviewedAt(
      versions,
      mine.flatMap(({ participated_on: time }) => (time ? Date.parse(time) : [])),
    );
  }

  async addresses(): Promise<string[]> {
    type Page = { values?: { email: string; is_confirmed: boolean }[] };
    const { body } = await this.#client.request<Page>(
      "GET",
      "user/emails?pagelen=100",
      undefined,
      [401, 403, 404],
    );
    return body.values?.flatMap(({ email, is_confirmed }) => (is_confirmed ? email : [])) ?? [];
  }

  /** The API neither shows nor sets the web's "merge when builds pass". */
  async disarm(): Promise<boolean> {
    return false;
  }

  protected async open(): Promise<string | undefined> {
    const path = `repositories/${encodePath(this.source)}`;
    const reply = await this.#client.request<{ full_name: string }>("GET", path, undefined, [403, 404]);
    if (reply.status === 404) throw noSuchRepository(this.access, this.source);
    if (reply.status === 403)
      throw new StackError("forge", this.#client.refusal(reply).message, [
        "An API token needs the scopes that read repositories and pull requests, beside those that write them.",
      ]);
    const repository = reply.body;
    this.#sourceName = repository.full_name;
    return (await this.#client.request<Account>("GET", "user", undefined, [401, 403])).body.uuid;
  }

  protected async from(branches: readonly string[]): Promise<PullJson[]> {
    const states = Object.keys(STATES).map((state) => `state=${state}&`);
    const found: PullJson[] = [];
    for (const left = [...branches]; left.length > 0; ) {
      const filter = left
        .splice(0, BRANCHES_PER_QUERY)
        .map((name) => `source.branch.name=${JSON.stringify(name)}`);
      found.push(...(await this.#list(filter.join(" OR "), states.join(""))));
    }
    return found;
  }

  protected async openInto(base: string): Promise<PullJson[]> {
    const listed = await this.#list(`destination.branch.name=${JSON.stringify(base)} AND state="OPEN"`, "");
    return listed.filter(({ state }) => state === "OPEN");
  }

  protected async allOpen() {
    const fields = encodeURIComponent("+values.reviewers,+values.participants");
    return (await this.#api.all<PullJson>(`${this.#path}?state=OPEN&fields=${fields}&`)).map((json) => ({
      json,
      asked: json.reviewers?.some(({ uuid }) => uuid === this.viewer) ? ("once" as const) : undefined,
      reviewed: json.participants?.some(
        ({ user, participated_on }) => user.uuid === this.viewer && participated_on,
      )
        ? ("maybe" as const)
        : undefined,
    }));
  }

  /** The head's ID stays cut short. */
  protected override async decodeListed(json: PullJson): Promise<Decoded> {
    const decoded = await this.decode({ ...json, source: { ...json.source, commit: null } });
    return { ...decoded, headOid: (json.source.commit?.hash ?? "") as CommitId };
  }

  protected get(number: number): Promise<PullJson | undefined> {
    return this.#client.find(`${this.#path}/${number}`);
  }

  protected async decode(json: PullJson): Promise<Decoded> {
    const { source, destination, merge_commit } = json;
    const headOid = await this.#fullId(source);
    return {
      number: json.id,
      url: json.links.html.href,
      title: json.title,
      body: json.description ?? "",
      state: STATES[json.state],
      draft: json.draft ?? false,
      head: source.branch.name,
      headOid,
      fromElsewhere: source.repository?.full_name.toLowerCase() !== this.#sourceName.toLowerCase(),
      base: destination.branch.name,
      mergeCommit:
        json.state !== "MERGED"
          ? undefined
          : merge_commit
            ? await this.#fullId({ ...destination, commit: merge_commit })
            : headOid,
      queued: json.queued ?? false,
      isArmed: false,
      by: personOf(json.author),
      reviewers: (json.reviewers ?? []).map(personOf),
    };
  }

  protected async status(json: PullJson, { number, headOid: head }: Decoded): Promise<PullStatus> {
    const whole = json.participants ? json : ((await this.get(number)) ?? json);
    const countOpenThreads = async () => (await openThreads(this.reviews, { number })).length;
    return readStatus(this.#api, whole, { head, viewer: this.viewer, countOpenThreads });
  }

  /** The list is empty once the branch is gone, and then the head alone is known. */
  protected async commitsOf(number: number, head: CommitId): Promise<PullRequest["commits"]> {
    type Json = { hash: CommitId; message?: string };
    const listed =
      (await this.#client.find<{ values: Json[] }>(`${this.#path}/${number}/commits`))?.values ?? [];
    const last =
      listed.length === 0 && head && (await this.#client.find<Json>(`${this.#api.path}/commit/${head}`));
    return (last ? [last] : listed).map(({ hash, message = "" }) => ({
      oid: hash,
      message: toBytes(message),
    }));
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const members = await this.#api.members();
    if (!members)
      throw new StackError("forge", `The token may not look up "${name}" among the workspace's members.`, [
        "Nothing was changed. Give it the scope that reads the workspace, or leave the reviewers out.",
      ]);
    const isNamed = ({ uuid, account_id, nickname }: Account) =>
      [uuid, account_id, nickname].some((each) => each?.toLowerCase() === name.toLowerCase());
    const [found, other] = members.filter(isNamed);
    if (!other) return found?.uuid;
    throw new StackError("usage", `Several members of the workspace are called "${name}".`, [
      `Name one by its ID: ${found?.uuid} or ${other.uuid}.`,
    ]);
  }

  protected async create({ head, base, title, body, draft }: Creation): Promise<PullJson> {
    const source = {
      branch: { name: head },
      repository: this.isFork ? { full_name: this.#sourceName } : undefined,
    };
    const data = { title, description: body, draft, source, destination: { branch: { name: base } } };
    // Only the web's form fills these in.
    const reviewers = (await this.#api.defaultReviewers()).filter(({ uuid }) => uuid !== this.viewer);
    return sendWithReviewers(this.#api, this.access, "POST", this.#path, data, reviewers);
  }

  /** What an update leaves out may be lost, so all is sent again. */
  protected change(edit: Change, json: PullJson): Promise<unknown> {
    if (edit.kind === "close") return this.#client.request("POST", `${this.#path}/${json.id}/decline`, {});
    const { base, title = json.title, body = json.description } = edit.kind === "update" ? edit : {};
    const names = edit.kind === "reviewers" ? edit.names : [];
    const added = this.idsOf(names).map((uuid, index) => ({ uuid, nickname: names[index] }));
    const data = {
      title,
      description: body,
      draft: edit.kind === "draft" || (edit.kind !== "ready" && json.draft),
      close_source_branch: json.close_source_branch,
      destination: base && { branch: { name: base } },
    };
    const reviewers = [...(json.reviewers ?? []), ...added];
    return sendWithReviewers(this.#api, this.access, "PUT", `${this.#path}/${json.id}`, data, reviewers);
  }

  protected comment(number: number, raw: string, id?: string): Promise<unknown> {
    return this.#client.request(
      id ? "PUT" : "POST",
      `${this.#path}/${number}/comments${id ? `/${id}` : ""}`,
      { content: { raw } },
    );
  }

  protected async requestMerge(
    { number, headOid, url }: PullRequest,
    { strategy, message }: MergeRequest,
  ): Promise<void> {
    const data = {
      type: "pullrequest_merge_parameters",
      merge_strategy: strategy.id,
      message: message && `${message.title}\n\n${message.body}`,
      close_source_branch: false,
    };
    const path = `${this.#path}/${number}/merge`;
    const { status, headers, body } = await this.#client.request<PullJson>("POST", path, data, [409]);
    if (status === 409) throw new TryAgain(`A branch of #${number} moved during its merge`);
    const result = status === 202 ? await this.#resultOfTask(path, headers.get("location")) : body;
    const isRebased = strategy.id.startsWith("rebase");
    const merged = isRebased ? undefined : result?.source?.commit?.hash;
    if (merged && !headOid.startsWith(merged))
      throw new StackError(
        "forge",
        `Someone pushed to #${number} as it was merged, and Bitbucket merged their ${merged}.`,
        [`Look at what has landed: ${url}. Then run \`git stack sync\`.`],
      );
  }

  /** A slow merge is a task, and only that tells why it failed. Only its ID is taken from the address. */
  async #resultOfTask(path: string, location = ""): Promise<PullJson | undefined> {
    type Task = { type?: string; task_status?: string; merge_result?: PullJson };
    const id = /\/task-status\/([^/?#]+)/.exec(location)?.[1];
    for (let polls = 0; id && polls < MOST_POLLS; polls++) {
      await sleep(Math.min(2000, 200 * polls));
      const reply = await this.#client.request<Task>("GET", `${path}/task-status/${id}`);
      if (reply.body.type === "error") throw this.#client.refusal(reply);
      if (reply.body.task_status !== "PENDING") return reply.body.merge_result;
    }
    return undefined;
  }

  /** A pull request has only 12 digits of each commit's ID. */
  async #fullId({ commit, repository }: End): Promise<CommitId> {
    const hash = commit?.hash ?? "";
    const ask = async () => {
      const path = `repositories/${encodePath(repository?.full_name ?? this.access.repository)}/commit/${hash}`;
      return (await this.#client.find<{ hash: CommitId }>(path))?.hash;
    };
    const isShort = /^[0-9a-f]{7,39}$/.test(hash);
    const full = isShort
      ? (this.#fullIds.get(hash) ?? (await this.access.completeId(hash)) ?? (await ask()))
      : undefined;
    if (full) this.#fullIds.set(hash, full);
    return full ?? (hash as CommitId);
  }

  async #list(filter: string, states: string): Promise<PullJson[]> {
    const listed = await this.#api.all<PullJson>(
      `${this.#path}?${states}q=${encodeURIComponent(filter)}&fields=%2Bvalues.reviewers&`,
    );
    const whole = (json: PullJson) => async () =>
      json.reviewers || json.state !== "OPEN" ? json : ((await this.get(json.id)) ?? json);
    return aFewAtOnce(listed.map(whole));
  }

  #site(repository: string): string {
    return `https://bitbucket.org/${encodePath(repository)}`;
  }
}
