import { type CommitId, toBytes } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { type History, type MergeRequest, noSuchRepository, reviewedAt, TryAgain } from "../forge.ts";
import { aFewAtOnce, basic, encodePath, RestClient } from "../rest/client.ts";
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

interface Account {
  uuid: string;
  account_id?: string;
  nickname?: string;
  display_name?: string;
}

interface End {
  branch: { name: string };
  commit: { hash: string } | null;
  repository: { full_name: string } | null;
}

interface PullJson {
  id: number;
  links: { html: { href: string } };
  title: string;
  description?: string;
  state: "OPEN" | "MERGED" | "DECLINED" | "SUPERSEDED";
  draft?: boolean;
  close_source_branch?: boolean;
  author: Account | null;
  source: End;
  destination: End;
  merge_commit: { hash: string } | null;
  /** A list leaves these two out. */
  reviewers?: Account[];
  participants?: { user: Account; state: string | null; participated_on: string | null }[];
}

const STATES = { OPEN: "open", MERGED: "merged", DECLINED: "closed", SUPERSEDED: "closed" } as const;
const STRATEGIES = { merge: "merge_commit", squash: "squash", rebase: "rebase_fast_forward" };
/** The limit is 1,000 requests an hour, so one list serves many branches. */
const BRANCHES_PER_QUERY = 20;

function personOf(account: Account | null): Person {
  return { id: account?.uuid ?? "", name: account?.nickname ?? account?.display_name ?? "" };
}

export class BitbucketCloud extends RestForge<PullJson> {
  readonly name = "Bitbucket";
  readonly lacks = ["labels", "assignees", "issues", "auto-merge", "reopening"] as const;
  override readonly templatePaths = [".bitbucket/pull_request_template.md"];
  readonly ciPaths = ["bitbucket-pipelines.yml", "jenkinsfile"];
  protected override readonly marks = linkMarks(
    (number) => `${this.#site(this.access.repository)}/pull-requests/${number}`,
  );
  /** An API token comes with its owner's address, and an access token alone. */
  readonly #client = new RestClient(
    this.access,
    this.name,
    this.access.token.includes(":") ? basic(this.access.token) : undefined,
  );
  readonly #path = `repositories/${encodePath(this.access.repository)}/pullrequests`;
  readonly #fullIds = new Map<string, CommitId>();
  #sourceName = this.source;
  #members?: Account[];

  changesUrl(_: PullRequest, from: string, to: string): string {
    return `${this.#site(this.source)}/branches/compare/${to}%0D${from}`;
  }

  async history({ number }: PullRequest): Promise<History> {
    const json = await this.get(number);
    const versions = [];
    for (const { update } of await this.#all<{ update?: { date: string; source?: End } }>(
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

  protected async open(): Promise<string | undefined> {
    const repository = await this.#client.find<{ full_name: string }>(
      `repositories/${encodePath(this.source)}`,
    );
    if (!repository) throw noSuchRepository(this.access, this.source);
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
      by: personOf(json.author),
      reviewers: (json.reviewers ?? []).map(personOf),
    };
  }

  /** The API does not say whether a merge would go through. Asking for one does. */
  protected async status(json: PullJson, { number, headOid }: Decoded): Promise<Status> {
    type Check = { state: string; links?: { commit?: { href: string } } };
    const { participants = [] } = json.participants ? json : ((await this.get(number)) ?? json);
    const isOfHead = ({ links }: Check) => headOid.startsWith(links?.commit?.href.split("/").at(-1) ?? "");
    const states = (await this.#all<Check>(`${this.#path}/${number}/statuses?`))
      .filter(isOfHead)
      .map(({ state }) => state);
    const has = (wanted: string) => participants.some(({ state }) => state === wanted);
    return {
      mergeability: "ready",
      checks: worstCheck(states, ["SUCCESSFUL"], ["FAILED", "STOPPED"]),
      review: verdictOf({ objects: has("changes_requested"), approves: has("approved") }),
    };
  }

  protected async commitsOf(number: number): Promise<PullRequest["commits"]> {
    const page = await this.#client.find<{ values: { hash: CommitId; message: string }[] }>(
      `${this.#path}/${number}/commits`,
    );
    return (page?.values ?? []).map(({ hash, message }) => ({ oid: hash, message: toBytes(message) }));
  }

  protected async discussions(number: number): Promise<Discussion[]> {
    type Json = {
      id: number;
      user: Account;
      content: { raw: string };
      deleted?: boolean;
      parent?: { id: number };
      inline?: { path: string; to: number | null };
      resolution?: object | null;
    };
    const all = await this.#all<Json>(`${this.#path}/${number}/comments?`);
    const withReplies = (json: Json): Json[] => [
      json,
      ...all.filter(({ parent }) => parent?.id === json.id).flatMap(withReplies),
    ];
    return all
      .filter(({ parent }) => !parent)
      .map((first) => ({
        path: first.inline?.path,
        line: first.inline?.to ?? undefined,
        isOpen: Boolean(first.inline && !first.resolution && !first.deleted),
        comments: withReplies(first)
          .filter(({ deleted }) => !deleted)
          .map(({ id, user, content }) => ({ id: String(id), by: personOf(user), body: content.raw })),
      }));
  }

  protected async findPerson(name: string): Promise<string | undefined> {
    const workspace = encodeURIComponent(this.access.repository.split("/")[0] ?? "");
    this.#members ??= (await this.#all<{ user: Account }>(`workspaces/${workspace}/members?`)).map(
      ({ user }) => user,
    );
    const isNamed = ({ uuid, account_id, nickname }: Account) =>
      [uuid, account_id, nickname].some((each) => each?.toLowerCase() === name.toLowerCase());
    const [found, other] = this.#members.filter(isNamed);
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
    return (await this.#client.request<PullJson>("POST", this.#path, data)).body;
  }

  /** What an update leaves out may be lost, so all is sent again. */
  protected change(edit: Change, json: PullJson): Promise<unknown> {
    if (edit.kind === "close") return this.#client.request("POST", `${this.#path}/${json.id}/decline`, {});
    const { base, title = json.title, body = json.description } = edit.kind === "update" ? edit : {};
    const added = edit.kind === "reviewers" ? this.idsOf(edit.names) : [];
    return this.#client.request("PUT", `${this.#path}/${json.id}`, {
      title,
      description: body,
      draft: edit.kind === "draft" || (edit.kind !== "ready" && json.draft),
      close_source_branch: json.close_source_branch,
      destination: base && { branch: { name: base } },
      reviewers: [...(json.reviewers ?? []).map(({ uuid }) => uuid), ...added].map((uuid) => ({ uuid })),
    });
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
    { method, message }: MergeRequest,
  ): Promise<void> {
    const data = {
      type: "pullrequest_merge_parameters",
      merge_strategy: STRATEGIES[method],
      message: message && `${message.title}\n\n${message.body}`,
      close_source_branch: false,
    };
    const { status, body } = await this.#client.request<PullJson>(
      "POST",
      `${this.#path}/${number}/merge`,
      data,
      [409],
    );
    if (status === 409) throw new TryAgain(`A branch of #${number} moved during its merge`);
    const merged = status === 200 && method !== "rebase" ? body.source?.commit?.hash : undefined;
    if (merged && !headOid.startsWith(merged))
      throw new StackError(
        "forge",
        `Someone pushed to #${number} as it was merged, and Bitbucket merged their ${merged}.`,
        [`Look at what has landed: ${url}. Then run \`git stack sync\`.`],
      );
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
    const listed = await this.#all<PullJson>(
      `${this.#path}?${states}q=${encodeURIComponent(filter)}&fields=%2Bvalues.reviewers&`,
    );
    const whole = (json: PullJson) => async () =>
      json.reviewers || json.state !== "OPEN" ? json : ((await this.get(json.id)) ?? json);
    return aFewAtOnce(listed.map(whole));
  }

  /** `start` ends in `?` or `&`. Only the query of `next` is used, so that the token goes nowhere else. */
  #all<Item>(start: string): Promise<Item[]> {
    return this.#client.pages<{ values: Item[]; next?: string }, Item>(`${start}pagelen=50`, ({ body }) => [
      body.values,
      body.next?.match(/(?<=[?&])(page|ctx)=[^&]*/g)?.join("&"),
    ]);
  }

  #site(repository: string): string {
    return `https://bitbucket.org/${encodePath(repository)}`;
  }
}
