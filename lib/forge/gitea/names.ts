import { StackError } from "../../model/stack-error.ts";
import { unknownName } from "../forge.ts";
import type { RepositoryApi } from "./api.ts";
import type { User } from "./json.ts";

interface LabelJson {
  id: number;
  name: string;
}

/** The labels, users and teams that the user names. */
export class Names {
  readonly #labels = new Map<string, number>();
  #areSharedHidden = false;

  constructor(
    private readonly api: RepositoryApi,
    private readonly forge: string,
    private readonly owner: string,
  ) {}

  labelId(name: string): number | undefined {
    return this.#labels.get(name);
  }

  async requireLabel(name: string): Promise<void> {
    if (await this.#hasLabel(name)) return;
    if (!this.#areSharedHidden) throw unknownName(this.forge, "label", name);
    throw new StackError(
      "usage",
      `This repository has no label "${name}", and the token may not read those of ${this.owner}.`,
      ["Nothing was changed. Check the spelling, or give the token the scope read:organization."],
    );
  }

  async ensureLabel(name: string): Promise<void> {
    if (await this.#hasLabel(name)) return;
    const { body } = await this.api.request<LabelJson>("POST", "labels", { name, color: "#ededed" });
    this.#labels.set(name, body.id);
  }

  /** A team is written `organization/team`. A token without the scope to read one can still ask it for a review. */
  async findPerson(name: string): Promise<string | undefined> {
    const [owner = "", team] = name.split("/");
    if (team !== undefined && owner.toLowerCase() !== this.owner.toLowerCase()) return undefined;
    const path =
      team === undefined
        ? `users/${encodeURIComponent(name)}`
        : `${this.api.path}/teams/${encodeURIComponent(team)}`;
    const { status, body } = await this.api.client.request<User>(
      "GET",
      path,
      undefined,
      [403, 404, 405, 422],
    );
    if (status > 403) return undefined;
    return team === undefined ? (body.login ?? name) : name.toLowerCase();
  }

  async #hasLabel(name: string): Promise<boolean> {
    if (this.#labels.has(name)) return true;
    const root = `orgs/${encodeURIComponent(this.owner)}`;
    const { status } = await this.api.client.request("GET", `${root}/labels?limit=1`, undefined, [403, 404]);
    this.#areSharedHidden = status === 403;
    const shared = status === 200 ? await this.api.all<LabelJson>("labels?", undefined, root) : [];
    for (const { id, name } of [...shared, ...(await this.api.all<LabelJson>("labels?"))])
      this.#labels.set(name, id);
    return this.#labels.has(name);
  }
}
