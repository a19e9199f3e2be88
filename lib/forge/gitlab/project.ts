import type { BaseRules, MergeMethod } from "../../model/merge-rules.ts";
import type { Access, MergeSettings } from "../forge.ts";
import { noSuchRepository } from "../forge.ts";
import { RestClient } from "../rest/client.ts";
import type { User } from "./json.ts";

const MOST_PAGES = 10;
const DEVELOPER = 30;
const METHODS: Record<string, MergeMethod> = { ff: "fast-forward", rebase_merge: "semi-linear" };
/** GitLab judges a pipeline as a whole, so that is the one check. */
export const PIPELINE = "pipeline";

interface ProjectJson {
  id: number;
  web_url: string;
  merge_method: string;
  squash_option: string;
  remove_source_branch_after_merge: boolean;
  only_allow_merge_if_pipeline_succeeds?: boolean;
  merge_trains_enabled?: boolean;
  merge_pipelines_enabled?: boolean;
  permissions?: Record<string, { access_level: number } | null>;
}

/** The project that merge requests are in, the one that their branches are in, and who the token is. */
export class Project {
  private constructor(
    private readonly client: RestClient,
    readonly viewer: User,
    readonly target: ProjectJson,
    readonly source: ProjectJson,
  ) {}

  static async open(access: Access): Promise<Project> {
    const client = new RestClient(access, "GitLab");
    const get = <Body>(path: string) => client.request<Body>("GET", path, undefined, [404]);
    const project = async (path: string) => {
      const { status, body } = await get<ProjectJson>(`projects/${encodeURIComponent(path)}`);
      if (status === 404) throw noSuchRepository(access, path);
      return body;
    };
    const [viewer, target, source] = await Promise.all([
      get<User>("user"),
      project(access.repository),
      access.fork && project(access.fork),
    ]);
    return new Project(client, viewer.body, target, source || target);
  }

  get mergeSettings(): MergeSettings {
    return { squashesDescription: false, deletesBranch: this.target.remove_source_branch_after_merge };
  }

  /** They hold for every branch. A squash comes on top of the project's method, and does not replace it. */
  get rules(): BaseRules {
    const { merge_method, squash_option, merge_trains_enabled, merge_pipelines_enabled } = this.target;
    const method = METHODS[merge_method] ?? "merge";
    const methods: Record<string, MergeMethod[]> = {
      always: ["squash"],
      never: [method],
      default_on: ["squash", method],
    };
    return {
      strategies: (methods[squash_option] ?? [method, "squash"]).map((each) => ({ method: each, id: each })),
      requiredChecks: this.target.only_allow_merge_if_pipeline_succeeds ? [{ name: PIPELINE }] : [],
      usesQueue: Boolean(merge_trains_enabled) && merge_pipelines_enabled !== false,
      autoMergeHeedsAllChecks: true,
    };
  }

  /** By ID, since a project that has been moved answers only reads under its old path. */
  path(end: string): string {
    return `projects/${this.target.id}/${end}`;
  }

  request<Body>(method: string, path: string, data?: object, accepted?: number[]) {
    return this.client.request<Body>(method, path, data, accepted);
  }

  /** `start` ends in `?` or `&`. */
  async all<Item>(start: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page >= 1 && page <= MOST_PAGES; ) {
      const { body, headers } = await this.request<Item[]>("GET", `${start}per_page=100&page=${page}`);
      items.push(...body);
      page = Number(headers.get("x-next-page"));
    }
    return items;
  }

  async missingPermissions(): Promise<string[]> {
    // Only a personal, project or group token can be asked about.
    const { body } = await this.request<{ scopes?: string[] }>(
      "GET",
      "personal_access_tokens/self",
      undefined,
      [400, 401, 403, 404],
    );
    const levels = Object.values(this.source.permissions ?? {}).flatMap((each) => each?.access_level ?? []);
    return [
      ...(body.scopes && !body.scopes.includes("api") ? ["change merge requests (the api scope)"] : []),
      ...(levels.length > 0 && Math.max(...levels) < DEVELOPER ? ["push (the Developer role)"] : []),
    ];
  }
}
