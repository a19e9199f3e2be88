import { findForge, requireForge } from "../forge/connect.ts";
import type { Forge, PullQuery, Site } from "../forge/forge.ts";
import { Patience } from "../forge/patience.ts";
import type { Graph } from "../model/graph.ts";
import type { BaseRules } from "../model/merge-rules.ts";
import { headOf, type PullEdit, type PullRequest } from "../model/pull-request.ts";
import { StackError } from "../model/stack-error.ts";
import type { PullWithStatus } from "../plan/land/may-merge.ts";
import type { PullReport } from "./report.ts";
import type { Session } from "./session.ts";

/** What one command knows of the forge, and how it brings the forge in line: read, compare, send the difference. */
export class ForgeSession {
  readonly #pulls = new Map<number, PullRequest>();
  readonly #rules = new Map<string, BaseRules>();
  readonly #calledOff = new Set<number>();
  readonly #patience: Patience;

  private constructor(
    private readonly session: Session,
    readonly api: Forge,
    readonly site: Site,
  ) {
    this.#patience = new Patience(session.say);
  }

  static async open(session: Session): Promise<ForgeSession> {
    const { api, site } = await requireForge(session);
    return new ForgeSession(session, api, site);
  }

  static async openIfAny(session: Session): Promise<ForgeSession | undefined> {
    const found = await findForge(session);
    return found && new ForgeSession(session, found.api, found.site);
  }

  get pulls(): PullRequest[] {
    return [...this.#pulls.values()];
  }

  nameOf(pull: PullRequest): string {
    return `${this.api.sigil}${pull.number}`;
  }

  lacks(feature: string): boolean {
    return this.api.lacks.some((each) => each === feature);
  }

  async read(query: PullQuery): Promise<void> {
    if (!query.branches?.length && !query.numbers?.length && !query.into?.length) return;
    this.session.progress(`Reading from ${this.api.name}`);
    for (const pull of await this.patiently(() => this.api.read(query))) {
      this.#pulls.set(pull.number, pull);
      if (pull.isArmed) this.#calledOff.delete(pull.number);
      // One that is over may show the rules that it met at the time.
      if (pull.status && (pull.state === "open" || !this.#rules.has(pull.base)))
        this.#rules.set(pull.base, pull.status.rules);
    }
  }

  /** Known once the status of some pull request into that branch has been read. */
  rulesOf(base: string): BaseRules | undefined {
    return this.#rules.get(base);
  }

  /** Reads it afresh. */
  async withStatus(number: number): Promise<PullWithStatus> {
    this.#pulls.delete(number);
    await this.read({ numbers: [number], status: true });
    return (await this.byNumber(number)) as PullWithStatus;
  }

  /** An armed merge never outlives the base and the content that it was armed for. */
  async callOff(pulls: readonly PullRequest[], why: (pull: PullRequest) => string): Promise<void> {
    const { api, session } = this;
    for (const pull of pulls.filter(
      ({ number, isArmed }) => isArmed !== false && !this.#calledOff.has(number),
    )) {
      const isArmed = await this.patiently(async () =>
        session.dryRun ? (pull.isArmed ?? api.isArmed?.(pull)) : api.disarm(pull),
      );
      this.#calledOff.add(pull.number);
      if (!isArmed) continue;
      this.#pulls.set(pull.number, { ...pull, isArmed: false });
      const what = `${session.dryRun ? "Would call" : "Called"} off the automatic merge of ${this.nameOf(pull)}`;
      session.noteEvenOnError(`${what}, since ${why(pull)}. \`git stack land --auto\` sets it again.`);
    }
  }

  /** For a request that is safe to repeat. */
  patiently<Result>(request: () => Promise<Result>): Promise<Result> {
    return new Patience(this.session.say).repeat(request);
  }

  /** Drops what was only mentioned and does not exist, and puts the rest in the stack's order. */
  sortReport({ layers }: Graph): void {
    const { pulls } = this.session.report;
    const order = (branch: string) => layers.findIndex((layer) => layer.reviewBranch === branch);
    const shown = pulls.filter((pull) => pull.number !== null || pull.actions.length > 0);
    pulls.splice(0, pulls.length, ...shown.sort((a, b) => order(a.branch) - order(b.branch)));
  }

  async byNumber(number: number): Promise<PullRequest> {
    if (!this.#pulls.has(number)) await this.read({ numbers: [number] });
    const pull = this.#pulls.get(number);
    if (pull) return pull;
    throw new StackError(
      "usage",
      `${this.api.name} has no pull request ${this.api.sigil}${number} in this repository.`,
      ["Check the number."],
    );
  }

  /** Sends edits until `plan` finds no difference left. An edit whose outcome is unknown is checked, not repeated. */
  async settle(plan: (pulls: readonly PullRequest[]) => PullEdit[]): Promise<void> {
    const keyOf = (edit: PullEdit) =>
      `${edit.kind === "comment" ? edit.purpose : edit.kind} ${edit.kind === "create" ? edit.head : edit.pull.number}`;
    // A forge may tidy what it is sent, and then a difference would never go away.
    const made = new Set<string>();
    const remaining = () =>
      plan(this.pulls).filter((edit) => !made.has(keyOf(edit)) && !this.lacks(edit.kind));
    const finish = (edit: PullEdit) => {
      made.add(keyOf(edit));
      this.#record(edit);
      this.#patience.succeeded();
    };
    const disarmed = async () => {
      const moves = new Map(
        remaining().flatMap((edit) => (edit.kind === "update" && edit.base ? [[edit.pull, edit.base]] : [])),
      );
      await this.callOff([...moves.keys()], (pull) => `its base changes to ${moves.get(pull)}`);
      const closing = remaining().flatMap((edit) => (edit.kind === "close" ? edit.pull : []));
      await this.callOff(closing, () => "it is being closed");
      return remaining();
    };
    if (this.session.dryRun) return (await disarmed()).forEach(finish);

    for (let edits = await disarmed(); edits.length > 0; edits = await disarmed()) {
      this.session.progress(`Writing to ${this.api.name}, ${edits.length} to go`);
      try {
        const written = await this.api.write(edits);
        for (const pull of written) this.#pulls.set(pull.number, pull);
        edits.slice(0, written.length).forEach(finish);
      } catch (error) {
        await this.#patience.waitOut(error);
        const branches = edits.flatMap((edit) => (edit.kind === "create" ? edit.head : []));
        const numbers = new Set(edits.flatMap((edit) => (edit.kind === "create" ? [] : edit.pull.number)));
        await this.read({
          branches,
          numbers: [...numbers],
          comments: edits.some((edit) => edit.kind === "comment"),
        });
        const left = new Set(remaining().map(keyOf));
        edits.filter((edit) => !left.has(keyOf(edit))).forEach(finish);
      }
    }
  }

  /** Puts a pull request in the report, changed or not. */
  mention(branch: string, base: string): PullReport {
    const { pulls } = this.session.report;
    this.session.report.sigil = this.api.sigil;
    const entry = pulls.find((each) => each.branch === branch) ?? {
      branch,
      number: null,
      url: null,
      base,
      actions: [],
    };
    if (!pulls.includes(entry)) pulls.push(entry);
    const pull = this.pulls.find(
      (each) => each.head === branch && each.state === "open" && !each.fromElsewhere,
    );
    return Object.assign(entry, pull && { number: pull.number, url: pull.url });
  }

  #record(edit: PullEdit): void {
    const entry = this.mention(headOf(edit), edit.kind === "create" ? edit.base : edit.pull.base);
    if (edit.kind !== "create") Object.assign(entry, { number: edit.pull.number, url: edit.pull.url });
    if (edit.kind === "update") entry.base = edit.base ?? entry.base;
    if (edit.kind === "close" && this.lacks("reopening"))
      this.session.note(
        `${this.api.name} cannot reopen a pull request that is closed. \`git stack submit --new\` opens another.`,
      );
    const actions = actionsOf(edit).filter(
      (action) => action !== "updated" || !entry.actions.includes("created"),
    );
    entry.actions.push(...actions.filter((action) => !entry.actions.includes(action)));
  }
}

const ACTIONS = {
  create: "created",
  draft: "drafted",
  ready: "readied",
  close: "closed",
  reviewers: "review-requested",
  labels: "labelled",
  assignees: "assigned",
  comment: "commented",
};

function actionsOf(edit: PullEdit): string[] {
  if (edit.kind !== "update") return [ACTIONS[edit.kind]];
  return [
    ...(edit.base ? ["retargeted"] : []),
    ...(edit.title !== undefined || edit.body !== undefined ? ["updated"] : []),
  ];
}
