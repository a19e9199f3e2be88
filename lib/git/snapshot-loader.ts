import type { Commit } from "../model/commit.ts";
import { type DeriveOptions, derive } from "../model/derive.ts";
import type { Graph } from "../model/graph.ts";
import type { CommitId, PatchId } from "../model/ids.ts";
import { formerNamesIn, type ReflogEntry, sinceCopied, withoutUndone } from "../model/reflog.ts";
import type { Branch, Diff, Preferences, Snapshot, Wants } from "../model/snapshot.ts";
import { stampOf } from "../model/stamp.ts";
import { StackError } from "../stack-error.ts";
import { digestDiffs, spanOf } from "./diffs.ts";
import { dormantBranches } from "./dormant.ts";
import { isAncestor, listCommits } from "./history.ts";
import { decodeCommit } from "./raw-commit.ts";
import { readReflog } from "./reflogs.ts";
import { listRefs, refsUnder, resolveCommit } from "./refs.ts";
import type { Repository } from "./repository.ts";
import { findRemotes, findTrunks, ignoredBranches, readPreferences } from "./settings.ts";
import type { FetchedRefs } from "./transport.ts";

export const MOST_PATCHES = 10_000;

export interface LoadOptions {
  readonly preferences?: Partial<Preferences>;
  /** Read as if this branch were checked out, as it was before a rebase detached HEAD. */
  readonly currentBranch?: string;
  /** The caller needs no other stack, so old branches need not be traced back to trunk. */
  readonly onlyStackAtHead?: boolean;
  /** Read as if this fetch had happened. */
  readonly fetched?: FetchedRefs;
}

type Refs = Omit<Snapshot, "commits" | "settled" | "remoteReflogs" | "diffs" | "containing" | "remoteIds">;

/** Reads a snapshot from Git, and adds to it whatever a derivation turns out to want. */
export class SnapshotLoader {
  readonly #commits = new Map<CommitId, Commit>();
  readonly #settled = new Map<CommitId, Commit | undefined>();
  readonly #remoteReflogs = new Map<string, readonly ReflogEntry[]>();
  readonly #diffs = new Map<CommitId, Diff>();
  readonly #containing = new Map<CommitId, string[]>();
  #remoteIds?: Map<PatchId, string[]>;

  private constructor(
    private readonly repo: Repository,
    private refs: Refs,
  ) {}

  static async open(repo: Repository, options: LoadOptions = {}): Promise<SnapshotLoader> {
    const loader = new SnapshotLoader(repo, await readRefs(repo, options));
    await loader.#loadBranches(options.onlyStackAtHead);
    await loader.#pretendFetched(options.fetched ?? new Map());
    return loader;
  }

  get snapshot(): Snapshot {
    return {
      ...this.refs,
      commits: this.#commits,
      settled: this.#settled,
      remoteReflogs: this.#remoteReflogs,
      diffs: this.#diffs,
      containing: this.#containing,
      remoteIds: this.#remoteIds,
    };
  }

  /** Derives the graph, of the branches as they are or as they would be. */
  async graph(options: DeriveOptions = {}, branches = this.refs.branches): Promise<Graph> {
    for (;;) {
      const { graph, wants } = derive({ ...this.snapshot, branches }, options);
      if (!(await this.#supply(wants))) return graph;
    }
  }

  /** Makes sure that the snapshot has the commits from trunk up to these. */
  async load(tips: Iterable<CommitId>): Promise<void> {
    const unknown = [...tips].filter((oid) => !this.#commits.has(oid) && !this.#settled.has(oid));
    if (unknown.length > 0) await this.#add(unknown, await this.#offTrunk(unknown));
  }

  async #pretendFetched(fetched: FetchedRefs): Promise<void> {
    if (fetched.size === 0) return;
    const prefix = `refs/remotes/${findRemotes(this.repo)?.push}/`;
    for (const [name, from] of refsUnder(await listRefs(this.repo.git), prefix)) {
      const to = fetched.get(prefix + name);
      const entry = to && { from, to, time: 0, message: "fetch" };
      if (entry) this.#remoteReflogs.set(name, [...(await readReflog(this.repo, prefix + name)), entry]);
    }
  }

  #offTrunk(tips: readonly CommitId[]): Promise<Map<CommitId, CommitId[]>> {
    const trunks = this.refs.trunks.map((trunk) => trunk.oid);
    return listCommits(this.repo.objects.gitSeeing(tips), tips, trunks);
  }

  async #loadBranches(onlyStackAtHead = false): Promise<void> {
    const { head, trunks } = this.refs;
    const dormant = onlyStackAtHead ? await dormantBranches(this.repo, this.refs) : new Set<string>();
    const branches = this.refs.branches.filter(({ name }) => !dormant.has(name));
    const parents = await this.#offTrunk([head.oid, ...branches.map((branch) => branch.tip)]);
    const heights = heightsAboveTrunk(parents);
    const isStack = (tip: CommitId) => (heights.get(tip) ?? 0) <= MOST_PATCHES;
    if (head.branch && !isStack(head.oid))
      throw notAStack(head.branch, heights.get(head.oid), trunks[0].name);
    const unread = this.refs.branches
      .filter(({ name, tip }) => dormant.has(name) || !isStack(tip))
      .map(({ name }) => name);
    this.refs = { ...this.refs, branches: branches.filter((branch) => isStack(branch.tip)), unread };
    const tips = this.refs.branches.map((branch) => branch.tip);
    for (const trunk of trunks) this.#settled.set(trunk.oid, undefined);
    await this.#add(tips, parents);
    const onTrunk = tips.filter((tip) => !parents.has(tip));
    for (const commit of await Promise.all(onTrunk.map((tip) => this.repo.reader.commit(tip)))) {
      this.#settled.set(commit.oid, commit);
    }
  }

  async #add(tips: readonly CommitId[], parents: ReadonlyMap<CommitId, CommitId[]>): Promise<void> {
    const fresh = new Set<CommitId>();
    const pending = [...tips];
    for (let oid = pending.pop(); oid; oid = pending.pop()) {
      if (this.#commits.has(oid) || this.#settled.has(oid) || fresh.has(oid)) continue;
      const next = parents.get(oid);
      if (next) fresh.add(oid);
      else this.#settled.set(oid, undefined);
      pending.push(...(next ?? []));
    }
    for (const commit of await Promise.all([...fresh].map((oid) => this.repo.reader.commit(oid)))) {
      // Git's view of the parents, which a shallow clone cuts short.
      this.#commits.set(commit.oid, { ...commit, parents: parents.get(commit.oid) ?? [] });
    }
  }

  /** Diffs wait for the rest, since a fuller past often makes them needless. */
  async #supply({ tips, remoteReflogs, containing, remoteIds, diffs }: Wants): Promise<boolean> {
    const { repo } = this;
    if (tips.size + remoteReflogs.size + containing.size + remoteIds.size > 0) {
      if (remoteIds.size > 0) this.#remoteIds = await branchesById(repo, this.refs.remoteBranches);
      const remote = findRemotes(repo)?.push;
      for (const name of remoteReflogs)
        this.#remoteReflogs.set(name, await readReflog(repo, `refs/remotes/${remote}/${name}`));
      for (const oid of containing) {
        const holds = await Promise.all(
          this.refs.trunks.map((trunk) => isAncestor(repo.git, oid, trunk.oid)),
        );
        this.#containing.set(
          oid,
          this.refs.trunks.filter((_, index) => holds[index]).map((trunk) => trunk.name),
        );
      }
      await this.load(tips);
      for (const name of remoteReflogs) {
        const tip = this.refs.remoteBranches.get(name) as CommitId;
        if (this.#settled.has(tip)) this.#settled.set(tip, await repo.reader.commit(tip));
      }
      return true;
    }
    const spans = [...diffs].map(spanOf);
    const digests = await digestDiffs(repo, spans);
    for (const [index, { to, from }] of spans.entries())
      this.#diffs.set(to, to === from ? to : (digests[index] ?? to));
    return diffs.size > 0;
  }
}

async function readRefs(repo: Repository, options: LoadOptions): Promise<Refs> {
  const [listed, headRef] = await Promise.all([repo.takeRefs(), repo.reader.symbolicRef("HEAD")]);
  // The branch may have been made since that listing was started.
  const refs = headRef && !listed.has(headRef) ? await listRefs(repo.git) : listed;
  for (const [ref, oid] of options.fetched ?? []) {
    if (oid) refs.set(ref, oid);
    else refs.delete(ref);
  }
  const branch = options.currentBranch ?? headRef?.replace("refs/heads/", "");
  const oid = branch ? refs.get(`refs/heads/${branch}`) : await resolveCommit(repo.git, "HEAD");
  if (!oid) {
    throw new StackError(
      "no-stack",
      `${refs.size > 0 ? `The branch ${branch}` : "This repository"} has no commits yet.`,
      ["Make one with `git commit`."],
    );
  }
  const { push: remote, upstream: source } = findRemotes(repo) ?? {};
  const trunks = await findTrunks(repo, refs);
  const isIgnored = ignoredBranches(repo);
  const readBranch = async ([name, tip]: [string, CommitId]): Promise<Branch> => {
    const tracksRemote = [remote, source].includes(repo.config.get(`branch.${name}.remote`));
    const upstream = tracksRemote
      ? repo.config.get(`branch.${name}.merge`)?.replace("refs/heads/", "")
      : undefined;
    const reflog = sinceCopied(await readReflog(repo, `refs/heads/${name}`));
    return { name, tip, upstream, reflog: withoutUndone(reflog), formerNames: formerNamesIn(name, reflog) };
  };
  const locals = [...refsUnder(refs, "refs/heads/")].filter(([name]) => name === branch || !isIgnored(name));
  return {
    trunks,
    head: { branch, oid },
    branches: await Promise.all(locals.map(readBranch)),
    remoteBranches: remote ? refsUnder(refs, `refs/remotes/${remote}/`) : new Map(),
    preferences: { ...readPreferences(repo), ...options.preferences },
  };
}

async function branchesById(
  { objects }: Repository,
  branches: Snapshot["remoteBranches"],
): Promise<Map<PatchId, string[]>> {
  const found = new Map<PatchId, string[]>();
  const read = async ([name, tip]: [string, CommitId]) =>
    [name, stampOf(decodeCommit(tip, await objects.read(tip))).id] as const;
  for (const [name, id] of await Promise.all([...branches].map(read)))
    if (id) found.set(id, [...(found.get(id) ?? []), name]);
  return found;
}

/** Along first parents. A commit that never reaches trunk is infinitely high. */
function heightsAboveTrunk(parents: ReadonlyMap<CommitId, CommitId[]>): Map<CommitId, number> {
  const heights = new Map<CommitId, number>();
  for (const start of parents.keys()) {
    const path: CommitId[] = [];
    let oid: CommitId | undefined = start;
    for (; oid && parents.has(oid) && !heights.has(oid); oid = parents.get(oid)?.[0]) path.push(oid);
    let height = oid ? (heights.get(oid) ?? 0) : Number.POSITIVE_INFINITY;
    for (const each of path.reverse()) heights.set(each, ++height);
  }
  return heights;
}

function notAStack(branch: string, height: number | undefined, trunk: string): StackError {
  const hint = `If ${trunk} is the wrong trunk, name the right one: \`git config stack.trunk <branch>\`.`;
  return Number.isFinite(height)
    ? new StackError(
        "config",
        `${branch} is ${height} commits ahead of ${trunk}; a stack holds at most ${MOST_PATCHES}.`,
        [hint],
      )
    : new StackError("no-stack", `${branch} shares no history with ${trunk}.`, [
        hint,
        "In a shallow clone, run `git fetch --unshallow`.",
      ]);
}
