import type { CommitId } from "../../model/commits/ids.ts";
import { toBytes } from "../../model/commits/ids.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import { withTemplate } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import type { MergeRequest, PullQuery } from "../forge.ts";
import { ORDER_JOB, TryAgain, unknownName } from "../forge.ts";
import type { MergeRequestJson, Note, User } from "./json.ts";
import { fullTitle, toPullRequest } from "./json.ts";
import type { Project } from "./project.ts";
import { unescaped, withoutQuickActions } from "./quick-actions.ts";
import { readStatus } from "./status.ts";

/** Reads, writes and merges one project's merge requests. */
export class MergeRequests {
  readonly #userIds = new Map<string, number>();
  readonly #squashes = new Map<number, boolean | undefined>();

  /** Some read has named reviewers. */
  needsAnswers = false;

  constructor(readonly project: Project) {}

  async learnUser(name: string): Promise<void> {
    if (this.#userIds.has(name)) return;
    const [user] = (await this.project.request<User[]>("GET", `users?username=${encodeURIComponent(name)}`))
      .body;
    if (!user) throw unknownName("GitLab", "user", name);
    this.#userIds.set(name, user.id);
  }

  async byBranch(branch: string, query: PullQuery): Promise<PullRequest[]> {
    const listed = await this.#list(`state=all&source_branch=${encodeURIComponent(branch)}`);
    const ours = listed.filter((json) => json.source_project_id === this.project.source.id);
    const open = ours.filter((json) => json.state === "opened");
    // A list leaves the pipeline out.
    const found = (open.length > 0 ? open : ours)
      .slice(0, 5)
      .map((json) => (query.status ? this.byNumber(json.iid, query) : this.#completed(json, query)));
    return (await Promise.all(found)).flat();
  }

  async byBase(base: string): Promise<PullRequest[]> {
    return (await this.#list(`state=opened&target_branch=${encodeURIComponent(base)}`)).map(this.#decode);
  }

  async byNumber(number: number, query: PullQuery): Promise<PullRequest[]> {
    const { status, body } = await this.project.request<MergeRequestJson>(
      "GET",
      this.#path(number),
      undefined,
      [404],
    );
    return status === 404 ? [] : [await this.#completed(body, query)];
  }

  async write(edit: PullEdit): Promise<PullRequest> {
    const { project } = this;
    if (edit.kind === "comment") {
      const path = `${this.#path(edit.pull.number)}/notes${edit.id ? `/${edit.id}` : ""}`;
      await project.request(edit.id ? "PUT" : "POST", path, { body: withoutQuickActions(edit.body) });
      return edit.pull;
    }
    if (edit.kind === "reviewers") await this.#askAgain(edit.pull, edit.names);
    if (edit.kind !== "create") {
      const json = await this.#update(edit.pull.number, this.#changesFor(edit));
      if (edit.kind === "update" && edit.base) await this.#retryOrderJob(json);
      return { ...this.#decode(json), answers: await this.#answers(json) };
    }
    const data = {
      source_branch: edit.head,
      target_branch: edit.base,
      target_project_id: project.target.id,
      title: fullTitle(edit.title, edit.draft),
      description: withTemplate(withoutQuickActions(edit.body), edit.template),
    };
    const { status, body } = await project.request<MergeRequestJson>(
      "POST",
      `projects/${project.source.id}/merge_requests`,
      data,
      [409],
    );
    if (status === 409) throw new TryAgain(`GitLab has a merge request for ${edit.head} already`);
    return this.#decode(body);
  }

  async merge({ number, headOid }: PullRequest, { strategy, message, later }: MergeRequest): Promise<void> {
    const squash = strategy.method === "squash";
    // The merge call can turn squashing on, but not off.
    if (!squash && this.#squashes.get(number)) await this.#update(number, { squash });
    const data = {
      sha: headOid,
      squash,
      squash_commit_message: message && `${message.title}\n\n${message.body}`,
      // GitLab retargets at most four dependants when it removes a branch, so we remove it ourselves.
      ...(later
        ? { auto_merge: true, merge_when_pipeline_succeeds: true }
        : { should_remove_source_branch: false }),
    };
    const { status } = await this.project.request(
      "PUT",
      `${this.#path(number)}/merge`,
      data,
      [401, 405, 422],
    );
    if (status === 422) throw new TryAgain(`GitLab cannot merge !${number} yet`);
    if (status === 401)
      throw new StackError("forge", `GitLab does not allow you to merge !${number}.`, [
        "Ask someone who may merge into its target branch, then run `git stack sync`.",
      ]);
    if (status !== 405) return;
    // That answer gives no reason.
    const { body } = await this.project.request<MergeRequestJson>("GET", this.#path(number));
    const why = (body.detailed_merge_status ?? "unknown").replaceAll("_", " ");
    throw new StackError("forge", `GitLab refused to merge !${number}, whose status is "${why}".`, [
      "Its page says what is missing. If the project merges through a train, add `--auto`.",
    ]);
  }

  async disarm({ number }: PullRequest): Promise<boolean> {
    const path = `${this.#path(number)}/cancel_merge_when_pipeline_succeeds`;
    const reply = await this.project.request<{ status?: string }>("POST", path, {}, [401, 406]);
    if (reply.status !== 401) return reply.status !== 406 && reply.body.status !== "error";
    throw new StackError("forge", `!${number} is set to merge by itself, and you may not call that off.`, [
      "Ask whoever set it to cancel it, then run the command again.",
    ]);
  }

  #changesFor(edit: Exclude<PullEdit, { kind: "create" | "comment" }>): object {
    const { pull } = edit;
    const idsOf = (names: readonly string[]) => names.map((name) => this.#userIds.get(name));
    switch (edit.kind) {
      case "update":
        return {
          target_branch: edit.base,
          title: edit.title && fullTitle(edit.title, pull.draft),
          description: edit.body && withoutQuickActions(edit.body),
        };
      case "draft":
      case "ready":
        return { title: fullTitle(pull.title, edit.kind === "draft") };
      case "close":
        return { state_event: "close" };
      case "labels":
        return { add_labels: edit.names.join(",") };
      case "reviewers":
        return { reviewer_ids: [...new Set(idsOf([...pull.reviewers, ...edit.names]))] };
      case "assignees":
        return { assignee_ids: idsOf([...pull.assignees, ...edit.names]) };
    }
  }

  async #update(number: number, changes: object): Promise<MergeRequestJson> {
    return (await this.project.request<MergeRequestJson>("PUT", this.#path(number), changes)).body;
  }

  async #completed(json: MergeRequestJson, { status, comments }: PullQuery): Promise<PullRequest> {
    const { project } = this;
    const pull = this.#decode(json);
    const path = this.#path(pull.number);
    const commits =
      pull.state === "open"
        ? []
        : (await project.request<{ id: CommitId; message: string }[]>("GET", `${path}/commits`)).body;
    const notes = comments ? await project.all<Note>(`${path}/notes?`) : undefined;
    return {
      ...pull,
      status: status ? await readStatus(project, json) : undefined,
      answers: await this.#answers(json),
      commits: commits.map(({ id, message }) => ({ oid: id, message: toBytes(message) })),
      comments: notes
        ?.filter((note) => note.author.id === project.viewer.id)
        .map(({ id, body }) => ({ id: String(id), body: unescaped(body) })),
    };
  }

  /** GitLab says who has answered, and not for which head. */
  async #answers({ iid, state, reviewers = [] }: MergeRequestJson): Promise<PullRequest["answers"]> {
    if (!this.needsAnswers || state !== "opened" || reviewers.length === 0) return undefined;
    type Json = { user: User; state: string }[];
    const { status, body } = await this.project.request<Json>(
      "GET",
      `${this.#path(iid)}/reviewers`,
      undefined,
      [403, 404],
    );
    const answered =
      status === 200 ? body.filter((each) => /^(reviewed|requested_changes|approved)$/.test(each.state)) : [];
    return answered.map(({ user }) => ({ name: user.username }));
  }

  /** Someone who is a reviewer already is asked again only by a quick action. */
  async #askAgain({ number, answers = [] }: PullRequest, names: readonly string[]): Promise<void> {
    const again = answers.filter((answer) =>
      names.some((name) => name.toLowerCase() === answer.name.toLowerCase()),
    );
    const body = `/request_review ${again.map(({ name }) => `@${name}`).join(" ")}`;
    if (again.length > 0) await this.project.request("POST", `${this.#path(number)}/notes`, { body });
  }

  /** A change of target starts no pipeline, so the job that `ci init` adds would go on failing. */
  async #retryOrderJob({ head_pipeline: pipeline }: MergeRequestJson): Promise<void> {
    if (pipeline?.status !== "failed") return;
    const root = `projects/${pipeline.project_id ?? this.project.source.id}`;
    const path = `${root}/pipelines/${pipeline.id}/jobs?scope=failed&per_page=100`;
    const { status, body } = await this.project.request<{ id: number; name: string }[]>(
      "GET",
      path,
      undefined,
      [403, 404],
    );
    const job = status === 200 ? body.find(({ name }) => name === ORDER_JOB) : undefined;
    if (job) await this.project.request("POST", `${root}/jobs/${job.id}/retry`, {}, [403, 404]);
  }

  readonly #decode = (json: MergeRequestJson): PullRequest => {
    const { viewer, source } = this.project;
    for (const { username, id } of [...(json.reviewers ?? []), ...(json.assignees ?? [])])
      this.#userIds.set(username, id);
    this.#squashes.set(json.iid, json.squash);
    return toPullRequest(json, viewer, source.id);
  };

  #list(filter: string): Promise<MergeRequestJson[]> {
    return this.project.all(this.project.path(`merge_requests?${filter}&`));
  }

  #path(number: number): string {
    return this.project.path(`merge_requests/${number}`);
  }
}
