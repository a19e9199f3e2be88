import type { Check } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import {
  type Discussion,
  type OpenPull,
  onlyOnTheWeb,
  type Reviews,
  type Summary,
  type Verdict,
} from "../reviews.ts";
import { type MergeRequestJson, type Note, toPullRequest } from "./json.ts";
import type { Project } from "./project.ts";
import { unescaped, withoutQuickActions } from "./quick-actions.ts";

/** How the system's note of a verdict starts. */
export const VERDICT = /^(approved this merge request|requested changes)/;

export class GitLabReviews implements Reviews {
  readonly takesText = false;

  constructor(private readonly open: () => Promise<Project>) {}

  async discussions(number: number): Promise<Discussion[]> {
    const { viewer } = await this.open();
    return (await this.#all<{ id: string; notes: Note[] }>(number, "discussions")).flatMap(
      ({ id, notes: all }) => {
        const notes = all.filter(({ system }) => !system);
        const { position } = notes[0] ?? {};
        const resolvable = notes.filter((note) => note.resolvable);
        if (notes.length === 0) return [];
        return {
          id,
          state:
            resolvable.length === 0
              ? "plain"
              : resolvable.every(({ resolved }) => resolved)
                ? "resolved"
                : "open",
          path: position?.new_path,
          line: position?.new_line ?? position?.old_line ?? undefined,
          head: position?.head_sha,
          isRemoved: Boolean(position?.old_line && !position.new_line),
          comments: notes.map(({ id, author, body, created_at }) => ({
            id: String(id),
            author: author.username,
            mine: author.id === viewer.id,
            body: unescaped(body),
            time: Date.parse(created_at),
          })),
        };
      },
    );
  }

  async summaries(number: number): Promise<Summary[]> {
    const { viewer } = await this.open();
    let given: Summary[] = [];
    for (const { system, body, author } of (await this.#all<Note>(number, "notes")).sort(
      (a, b) => a.id - b.id,
    )) {
      if (system && body.startsWith("unapproved"))
        given = given.filter((each) => each.author !== author.username);
      if (system && body.startsWith("reset approvals"))
        given = given.filter(({ verdict }) => verdict !== "approved");
      const verdict = body.startsWith("approved") ? "approved" : "changes-requested";
      if (system && VERDICT.test(body))
        given.push({ author: author.username, mine: author.id === viewer.id, verdict, body: "" });
    }
    return given;
  }

  async failedJobs(number: number): Promise<Check[]> {
    const project = await this.open();
    const { head_pipeline: pipeline } = (await this.#request<MergeRequestJson>("GET", number, "")).body;
    if (!pipeline) return [];
    type Job = { name: string; web_url: string; allow_failure?: boolean };
    const path = `projects/${pipeline.project_id ?? project.source.id}/pipelines/${pipeline.id}/jobs?scope=failed&per_page=100`;
    const { status, body } = await project.request<Job[]>("GET", path, undefined, [403, 404]);
    return (status === 200 ? body : []).flatMap(({ name, web_url, allow_failure }) =>
      allow_failure ? [] : { name, state: "failing", url: web_url },
    );
  }

  reply({ number }: PullRequest, { id }: Discussion, body: string): Promise<unknown> {
    return this.#request("POST", number, `/discussions/${encodeURIComponent(id)}/notes`, {
      body: withoutQuickActions(body),
    });
  }

  resolve({ number }: PullRequest, { id }: Discussion): Promise<unknown> {
    return this.#request("PUT", number, `/discussions/${encodeURIComponent(id)}`, { resolved: true });
  }

  /** Only a quick action asks for changes. A server that does not know it posts it as a comment. */
  async give(pull: PullRequest, verdict: Verdict): Promise<void> {
    const { number, headOid } = pull;
    if (verdict === "approved") {
      const { status } = await this.#request("POST", number, "/approve", { sha: headOid }, [401]);
      if (status !== 401) return;
      throw new StackError(
        "forge",
        `GitLab does not let you approve !${number}, or you have done so already.`,
        [`Its page says which: ${pull.url}`],
      );
    }
    const { body } = await this.#request<Partial<Note>>("POST", number, "/notes", {
      body: "/submit_review requested_changes",
    });
    if (!body.id) return;
    await this.#request("DELETE", number, `/notes/${body.id}`);
    throw onlyOnTheWeb("GitLab", "ask for changes", pull);
  }

  async listOpen(): Promise<OpenPull[]> {
    const project = await this.open();
    const { viewer, target } = project;
    return (await project.all<MergeRequestJson>(project.path("merge_requests?state=opened&"))).map(
      (json) => ({
        ...toPullRequest(json, viewer, target.id),
        mine: json.author.id === viewer.id,
        ...(json.reviewers?.some(({ id }) => id === viewer.id) && { asked: "once", reviewed: "maybe" }),
      }),
    );
  }

  async #all<Item>(number: number, what: string): Promise<Item[]> {
    const project = await this.open();
    return project.all(project.path(`merge_requests/${number}/${what}?`));
  }

  async #request<Body>(method: string, number: number, end: string, data?: object, accepted?: number[]) {
    const project = await this.open();
    return project.request<Body>(method, project.path(`merge_requests/${number}${end}`), data, accepted);
  }
}
