import type { CommitId } from "../../model/commits/ids.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import { USUAL_LIMITS } from "../../model/pull-request.ts";
import type { Access, Forge, History, Issue, MergeRequest, MergeSettings, PullQuery } from "../forge.ts";
import { reviewedAt } from "../forge.ts";
import { aFewAtOnce } from "../rest/client.ts";
import { type OpenPull, openThreads } from "../reviews.ts";
import type { Note } from "./json.ts";
import { MergeRequests } from "./merge-requests.ts";
import { Project } from "./project.ts";
import { GitLabReviews, VERDICT } from "./reviews.ts";

export class GitLab implements Forge {
  readonly name = "GitLab";
  readonly sigil = "!";
  readonly limits = USUAL_LIMITS;
  readonly lacks = [];
  readonly templatePaths = [".gitlab/merge_request_templates/default.md"];
  readonly templateFolders = [".gitlab/merge_request_templates"];
  readonly ciPaths = [".gitlab-ci.yml"];
  readonly reviews = new GitLabReviews(async () => (await this.#open()).project);
  #opened?: MergeRequests;

  constructor(private readonly access: Access) {}

  get isFork(): boolean {
    const project = this.#opened?.project;
    return project ? project.source.id !== project.target.id : this.access.fork !== undefined;
  }

  get mergeSettings(): MergeSettings {
    return this.#opened?.project.mergeSettings ?? { squashesDescription: false, deletesBranch: false };
  }

  headRef({ number }: PullRequest): string {
    return `refs/merge-requests/${number}/head`;
  }

  changesUrl(_: PullRequest, from: string, to: string): string {
    return `${this.#opened?.project.source.web_url}/-/compare/${from}...${to}`;
  }

  compareUrl(pull: PullRequest, from: string, to: string): string {
    return `${this.changesUrl(pull, from, to)}?straight=true`;
  }

  async read(query: PullQuery): Promise<PullRequest[]> {
    const { branches = [], numbers = [], into = [], reviewers = [], assignees = [] } = query;
    const requests = await this.#open();
    for (const name of [...reviewers, ...assignees]) await requests.learnUser(name);
    requests.needsAnswers ||= reviewers.length > 0;
    const found = await aFewAtOnce([
      ...branches.map((branch) => () => requests.byBranch(branch, query)),
      ...numbers.map((number) => () => requests.byNumber(number, query)),
      ...into.map((base) => () => requests.byBase(base)),
    ]);
    return found.flat();
  }

  async write([edit]: readonly PullEdit[]): Promise<PullRequest[]> {
    return edit ? [await (await this.#open()).write(edit)] : [];
  }

  async merge(pull: PullRequest, request: MergeRequest): Promise<void> {
    return (await this.#open()).merge(pull, request);
  }

  async disarm(pull: PullRequest): Promise<boolean> {
    return (await this.#open()).disarm(pull);
  }

  async addresses(): Promise<string[]> {
    const { id, username, email, commit_email } = (await this.#open()).project.viewer;
    return [
      `${id}-${username}@users.noreply.${this.access.host}`,
      ...[email, commit_email].flatMap((each) => each || []),
    ];
  }

  async protectedAmong(branches: readonly string[]): Promise<string[]> {
    const { project } = await this.#open();
    const found: string[] = [];
    for (const branch of branches) {
      const path = project.path(`repository/branches/${encodeURIComponent(branch)}`);
      const { status, body } = await project.request<{ protected: boolean }>(
        "GET",
        path,
        undefined,
        [403, 404],
      );
      if (status === 200 && body.protected) found.push(branch);
    }
    return found;
  }

  async missingPermissions(): Promise<string[]> {
    return (await this.#open()).project.missingPermissions();
  }

  async issue(number: number): Promise<Issue | undefined> {
    const { project } = await this.#open();
    type Json = { title: string; description: string | null; web_url: string };
    const { status, body } = await project.request<Json>(
      "GET",
      project.path(`issues/${number}`),
      undefined,
      [404],
    );
    return status === 404
      ? undefined
      : { number, title: body.title, body: body.description ?? "", url: body.web_url };
  }

  /** A review is the user's last comment or verdict. */
  async history({ number }: PullRequest): Promise<History> {
    const { project } = await this.#open();
    const all = <Item>(what: string) => project.all<Item>(project.path(`merge_requests/${number}/${what}?`));
    const [listed, notes] = await Promise.all([
      all<{ head_commit_sha: CommitId; created_at: string }>("versions"),
      all<Note>("notes"),
    ]);
    const versions = listed.map((each) => ({
      head: each.head_commit_sha,
      since: Date.parse(each.created_at),
    }));
    const isReview = ({ author, system, body }: Note) =>
      author.id === project.viewer.id && (system ? VERDICT.test(body) : !body.includes("<!-- git-stack:"));
    return reviewedAt(
      versions,
      notes.filter(isReview).map((note) => Date.parse(note.created_at)),
    );
  }

  listOpen(): Promise<OpenPull[]> {
    return this.reviews.listOpen();
  }

  countOpenThreads(pulls: readonly PullRequest[]): Promise<number[]> {
    return aFewAtOnce(pulls.map((pull) => async () => (await openThreads(this.reviews, pull)).length));
  }

  async #open(): Promise<MergeRequests> {
    this.#opened ??= new MergeRequests(await Project.open(this.access));
    return this.#opened;
  }
}
