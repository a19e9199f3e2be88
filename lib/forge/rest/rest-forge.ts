import type { CommitId } from "../../model/commits/ids.ts";
import type { Check, PullStatus } from "../../model/merge-rules.ts";
import {
  type Limits,
  type PullEdit,
  type PullRequest,
  USUAL_LIMITS,
  withTemplate,
} from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import type {
  Access,
  Feature,
  Forge,
  History,
  Issue,
  MergeRequest,
  MergeSettings,
  PullQuery,
} from "../forge.ts";
import { TryAgain, unknownName } from "../forge.ts";
import { type OpenPull, openThreads, type Reviews } from "../reviews.ts";
import { aFewAtOnce } from "./client.ts";
import { HTML_MARKS } from "./marks.ts";

export interface Person {
  readonly id: string;
  readonly name: string;
}

/** What every forge says of a pull request, with its text as the forge has it. */
export type Decoded = Pick<
  PullRequest,
  | "number"
  | "url"
  | "title"
  | "body"
  | "state"
  | "draft"
  | "head"
  | "headOid"
  | "fromElsewhere"
  | "base"
  | "mergeCommit"
> &
  Partial<Pick<PullRequest, "labels" | "assignees" | "isArmed" | "queued">> & {
    readonly by: Person;
    readonly reviewers: readonly Person[];
  };

export type Creation = Omit<Extract<PullEdit, { kind: "create" }>, "template">;
export type Change = Exclude<PullEdit, { kind: "create" | "comment" }>;

const MOST_PER_BRANCH = 5;

/** What the forges with a plain REST API share. `Json` is a pull request as the forge sends it. */
export abstract class RestForge<Json> implements Forge {
  abstract readonly name: string;
  readonly sigil: string = "#";
  readonly limits: Limits = USUAL_LIMITS;
  abstract readonly lacks: readonly Feature[];
  readonly templatePaths: readonly string[] = [];
  readonly templateFolders: readonly string[] = [];
  abstract readonly ciPaths: readonly string[];
  abstract readonly reviews: Reviews;
  mergeSettings: MergeSettings = {
    squashesDescription: false,
    deletesBranch: false,
  };
  protected readonly marks = HTML_MARKS;
  /** The ID of the token's account. Some tokens have none. */
  protected viewer?: string;
  /** Some read has asked for labels. */
  protected needsLabels = false;
  /** IDs, by the names that the user typed. */
  readonly #people = new Map<string, string>();
  #isOpen = false;
  #needsAnswers = false;

  constructor(protected readonly access: Access) {}

  /** Reads the repository and its settings, and returns the viewer. */
  protected abstract open(): Promise<string | undefined>;
  /** For each branch, in any state, and possibly of other repositories too. */
  protected abstract from(branches: readonly string[]): Promise<Json[]>;
  protected abstract openInto(base: string): Promise<Json[]>;
  /** Every open one, with what it has to do with the user's reviews. */
  protected abstract allOpen(): Promise<({ json: Json } & Pick<OpenPull, "asked" | "reviewed">)[]>;
  protected abstract get(number: number): Promise<Json | undefined>;
  protected abstract decode(json: Json): Decoded | Promise<Decoded>;
  protected abstract status(json: Json, pull: Decoded): Promise<PullStatus>;
  protected abstract commitsOf(number: number, head: CommitId): Promise<PullRequest["commits"]>;
  protected abstract findPerson(name: string): Promise<string | undefined>;
  protected abstract create(edit: Creation): Promise<Json>;
  /** `json` has just been read. */
  protected abstract change(edit: Change, json: Json): Promise<unknown>;
  protected abstract comment(number: number, body: string, id?: string): Promise<unknown>;
  protected abstract requestMerge(pull: PullRequest, request: MergeRequest, json: Json): Promise<unknown>;
  /** Where some have answered and may be asked again. */
  protected answers?(json: Json): Promise<PullRequest["answers"]>;
  /** A merge that was armed goes through once the pull request is reopened. */
  protected readonly staysArmedWhenClosed: boolean = false;
  isArmed?(pull: Pick<PullRequest, "number">): Promise<boolean>;
  abstract disarm(pull: PullRequest): Promise<boolean>;
  abstract changesUrl(pull: PullRequest, from: string, to: string): string;
  abstract history(pull: PullRequest): Promise<History>;

  get isFork(): boolean {
    return this.access.fork !== undefined;
  }

  compareUrl(pull: PullRequest, from: string, to: string): string {
    return this.changesUrl(pull, from, to);
  }

  headRef({ state, fromElsewhere, head, headOid }: PullRequest): string {
    return state === "open" && !fromElsewhere && !this.isFork ? `refs/heads/${head}` : headOid;
  }

  async read(query: PullQuery): Promise<PullRequest[]> {
    const { branches = [], numbers = [], into = [], reviewers = [], assignees = [], labels = [] } = query;
    await this.opened();
    this.needsLabels ||= query.withLabels || labels.length > 0;
    this.#needsAnswers ||= reviewers.length > 0;
    for (const name of [...reviewers, ...assignees].filter((each) => !this.#people.has(each))) {
      const id = await this.findPerson(name);
      if (id === undefined) throw unknownName(this.name, name.includes("/") ? "team" : "user", name);
      this.#people.set(name, id);
    }
    const others = await aFewAtOnce<Json | Json[] | undefined>([
      ...numbers.map((number) => () => this.get(number)),
      ...into.map((base) => () => this.openInto(base)),
    ]);
    const found = [
      ...(await this.#ofBranches(branches)),
      ...(others.flatMap((each) => each ?? []) as Json[]),
    ];
    return aFewAtOnce(found.map((json) => () => this.#complete(json, query)));
  }

  async write([edit]: readonly PullEdit[]): Promise<PullRequest[]> {
    if (!edit) return [];
    const { write } = this.marks;
    if (edit.kind === "create")
      return [
        await this.#complete(
          await this.create({ ...edit, body: write(withTemplate(edit.body, edit.template)) }),
        ),
      ];
    const { number } = edit.pull;
    if (edit.kind === "comment")
      return this.comment(number, write(edit.body), edit.id).then(() => [edit.pull]);

    const json = await this.#existing(number);
    const body = edit.kind === "update" && edit.body !== undefined ? write(edit.body) : undefined;
    if (body !== undefined && this.marks.read((await this.decode(json)).body) !== edit.pull.body)
      throw new TryAgain(`Someone has just edited ${this.sigil}${number}`, 0);
    await this.change(edit.kind === "update" ? { ...edit, body } : edit, json);
    const pull = await this.#complete(await this.#existing(number));
    if ((edit.kind === "draft" || edit.kind === "ready") && pull.draft === edit.pull.draft)
      throw new StackError(
        "forge",
        `This ${this.name} did not change whether ${this.sigil}${number} is a draft.`,
        [`It may be too old to have drafts. If it has them, change that at ${pull.url}.`],
      );
    return [pull];
  }

  /** Not every forge guards a merge with the head that was meant, so that is checked at the last moment. */
  async merge(pull: PullRequest, request: MergeRequest): Promise<void> {
    const json = await this.#existing(pull.number);
    if ((await this.decode(json)).headOid !== pull.headOid)
      throw new TryAgain(`The head of ${this.sigil}${pull.number} has just moved`, 0);
    await this.requestMerge(pull, request, json);
  }

  abstract addresses(): Promise<string[]>;

  async protectedAmong(_branches: readonly string[]): Promise<string[]> {
    return [];
  }

  async missingPermissions(): Promise<string[]> {
    return [];
  }

  async issue(_number: number): Promise<Issue | undefined> {
    throw new StackError("usage", `${this.name} has no issues that git stack can use.`, [
      "Give the ticket as text.",
    ]);
  }

  async listOpen(): Promise<OpenPull[]> {
    await this.opened();
    if (this.viewer === undefined)
      throw new StackError("forge", `${this.name} does not say whose this token is.`, [
        "Use a personal token that may read its own account.",
      ]);
    return aFewAtOnce(
      (await this.allOpen()).map(({ json, ...mine }) => async () => {
        const { by, ...pull } = await this.decodeListed(json);
        return { ...pull, ...mine, author: by.name, mine: by.id === this.viewer };
      }),
    );
  }

  /** The same as `decode`, with no further request. */
  protected decodeListed(json: Json): Decoded | Promise<Decoded> {
    return this.decode(json);
  }

  countOpenThreads(pulls: readonly PullRequest[]): Promise<number[]> {
    return aFewAtOnce(pulls.map((pull) => async () => (await openThreads(this.reviews, pull)).length));
  }

  protected async opened(): Promise<void> {
    if (!this.#isOpen) this.viewer = await this.open();
    this.#isOpen = true;
  }

  protected idsOf(names: readonly string[]): string[] {
    return names.map((name) => this.#people.get(name) ?? name);
  }

  /** The repository with the review branches. */
  protected get source(): string {
    return this.access.fork ?? this.access.repository;
  }

  /** The open ones of a branch, or else its latest few. */
  async #ofBranches(branches: readonly string[]): Promise<Json[]> {
    const listed = branches.length > 0 ? await this.from(branches) : [];
    const pulls = await aFewAtOnce(
      listed.map((json) => async () => ({ json, ...(await this.decode(json)) })),
    );
    return branches.flatMap((branch) => {
      const ours = pulls
        .filter(({ head, fromElsewhere }) => head === branch && !fromElsewhere)
        .sort((a, b) => b.number - a.number);
      const open = ours.filter(({ state }) => state === "open");
      return (open.length > 0 ? open : ours).slice(0, MOST_PER_BRANCH).map(({ json }) => json);
    });
  }

  async #existing(number: number): Promise<Json> {
    const json = await this.get(number);
    if (json) return json;
    throw new StackError("forge", `${this.name} no longer shows ${this.sigil}${number}.`, [
      "Run the command again.",
    ]);
  }

  async #complete(json: Json, { status, comments }: PullQuery = {}): Promise<PullRequest> {
    const decoded = await this.decode(json);
    const { by, reviewers, ...pull } = decoded;
    const isOpen = pull.state === "open";
    const nameOf = ({ id, name }: Person) => [...this.#people].find(([, each]) => each === id)?.[0] ?? name;
    return {
      id: String(pull.number),
      queued: false,
      labels: [],
      assignees: [],
      ...pull,
      body: this.marks.read(pull.body),
      author: nameOf(by),
      mine: this.viewer === undefined ? undefined : by.id === this.viewer,
      reviewers: reviewers.map(nameOf),
      commits: isOpen ? [] : await this.commitsOf(pull.number, pull.headOid),
      status: status ? await this.status(json, decoded) : undefined,
      isArmed:
        (isOpen || (pull.state === "closed" && this.staysArmedWhenClosed)) &&
        (pull.isArmed ?? (status ? await this.isArmed?.(pull) : undefined)),
      answers: isOpen && this.#needsAnswers ? await this.answers?.(json) : undefined,
      comments: comments ? await this.#ownComments(pull.number) : undefined,
    };
  }

  /** A token with no account knows its comments by their marks. */
  async #ownComments(number: number): Promise<PullRequest["comments"]> {
    return (await this.reviews.discussions(number, false))
      .flatMap(({ comments }) => comments)
      .map(({ id, mine, body }) => ({ id, mine, body: this.marks.read(body) }))
      .filter(({ mine, body }) => mine ?? body.includes("<!-- git-stack:"));
  }
}

/** A result that is in neither list has not finished. */
export function stateOf(
  result: string,
  passing: readonly string[],
  failing: readonly string[],
): Check["state"] {
  return failing.includes(result) ? "failing" : passing.includes(result) ? "passing" : "pending";
}
