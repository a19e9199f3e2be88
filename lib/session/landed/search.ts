import { groupBy } from "../../collections/group-by.ts";
import { commitsChanging, type StretchOf, stretchesIn } from "../../git/history/bisect-paths.ts";
import { changedFiles, digestDiffs, spanOf } from "../../git/history/diffs.ts";
import { sharingLines } from "../../git/history/sharing-lines.ts";
import type { Repository } from "../../git/repository.ts";
import { type Commit, isMerge } from "../../model/commits/commit.ts";
import type { FileChange } from "../../model/commits/hunks.ts";
import type { Bytes, CommitId } from "../../model/commits/ids.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import {
  attested,
  couldChange,
  isMerged,
  type Landing,
  type Landings,
  mentions,
  type Proof,
  type Run,
  runOf,
  runsOf,
  runsWithin,
} from "../../model/landing.ts";
import { changesOf } from "../../model/queries.ts";
import { Picker } from "../../rewrite/picker.ts";
import { type FormerVersion, formerVersions, type VersionSources } from "./former-versions.ts";

export interface LandingOptions extends Omit<VersionSources, "fromReflog"> {
  /** Look at every version that a layer has had, not only at the one that was pushed. */
  readonly thorough?: boolean;
  /** Pass over trunk commits that change none of the lines that the patches change now. That is quicker. */
  readonly asTheyAre?: boolean;
  /** For a caller that walks trunk too, and can share the walk. */
  readonly stretchOf?: StretchOf;
}

const MOST_FORMER_TIPS = 30;
/** Of those, the ones whose paths are watched too, in case an edit since has moved the change to other files. */
const RECENT_TIPS = 5;

/** Which patches have landed on trunk, judged by their content. */
export async function findLandings(
  repo: Repository,
  graph: Graph,
  layers: readonly Layer[],
  options: LandingOptions = {},
): Promise<Landings> {
  const search = new LandingSearch(repo, graph, options);
  const behind = layers.filter((layer) => layer.base !== layer.trunk.oid && layer.patches.length > 0);
  for (const stack of groupBy(behind, (layer) => layer.base + layer.trunk.oid).values()) {
    const { base, trunk } = stack[0] as Layer;
    const [stretch, paths] = await Promise.all([
      (options.stretchOf ?? stretchesIn(repo))(base, trunk.oid),
      search.pathsIn(stack),
    ]);
    const changes = await commitsChanging(repo, stretch, base, trunk.oid, paths);
    const candidates = options.asTheyAre
      ? await sharingLines(repo, changes, search.filesOf(stack))
      : [...changes.keys()];
    await search.among(stack, candidates, trunk.oid);
  }
  return search.found;
}

/** Which patches of these layers are in these commits, as when a pull request is merged into the layer below. */
export async function findAbsorbed(
  repo: Repository,
  graph: Graph,
  layers: readonly Layer[],
  commits: readonly Commit[],
  under: CommitId,
): Promise<Landings> {
  const search = new LandingSearch(repo, graph, { thorough: true });
  await search.among(
    layers,
    commits.map((commit) => commit.oid),
    under,
  );
  return search.found;
}

class LandingSearch {
  readonly found = new Map<Layer["patches"][number], Landing>();
  readonly #files = new Map<CommitId, readonly FileChange[]>();
  readonly #commitsOf = new Map<Layer, readonly Commit[]>();
  readonly #picker: Picker;

  constructor(
    private readonly repo: Repository,
    private readonly graph: Graph,
    private readonly options: LandingOptions,
  ) {
    this.#picker = new Picker(repo);
  }

  async #pathsOf(commits: readonly Commit[]): Promise<Bytes[]> {
    const unknown = [
      ...new Map(commits.filter(({ oid }) => !this.#files.has(oid)).map((each) => [each.oid, each])).values(),
    ];
    const lists = await changedFiles(this.repo, unknown.map(spanOf));
    for (const [index, { oid }] of unknown.entries()) this.#files.set(oid, lists[index] ?? []);
    return [...new Set(commits.flatMap(this.#known))];
  }

  /** The paths that these layers change, and those that they changed in a version which may be the one that landed. */
  async pathsIn(layers: readonly Layer[]): Promise<Bytes[]> {
    const { thorough, asTheyAre } = this.options;
    const recent = thorough && !asTheyAre ? RECENT_TIPS : 0;
    const versions = thorough || !asTheyAre ? await this.#versions(layers, recent) : [];
    for (const layer of layers) {
      const former = versions.filter((version) => version.layer === layer).flatMap(({ commits }) => commits);
      this.#commitsOf.set(layer, [
        ...changesOf(layer).map((patch) => patch.commit),
        ...former.filter((each) => !isMerge(each)),
      ]);
    }
    return this.#pathsOf(layers.flatMap((layer) => this.#commitsOf.get(layer) ?? []));
  }

  filesOf(layers: readonly Layer[]): FileChange[] {
    return layers
      .flatMap((layer) => this.#commitsOf.get(layer) ?? [])
      .flatMap(({ oid }) => this.#files.get(oid) ?? []);
  }

  readonly #known = (commit: Commit): readonly Bytes[] =>
    this.#files.get(commit.oid)?.map((file) => file.path) ?? [];

  #versions(layers: readonly Layer[], fromReflog: number): Promise<FormerVersion[]> {
    return formerVersions(this.repo, this.graph, layers, { ...this.options, fromReflog });
  }

  async among(layers: readonly Layer[], oids: readonly CommitId[], under: CommitId): Promise<void> {
    const isMergedByForge = (layer: Layer) => this.options.mergedHeads?.has(layer.name);
    if (oids.length === 0 && !layers.some(isMergedByForge)) return;
    const candidates = await Promise.all(oids.map((oid) => this.#picker.commit(oid)));
    const commitsOf = (layer: Layer) =>
      this.#commitsOf.get(layer) ?? changesOf(layer).map((patch) => patch.commit);
    await this.#pathsOf([...candidates, ...layers.flatMap(commitsOf)]);
    const touched = new Set(candidates.flatMap(this.#known));
    const suspects = layers.filter(
      (layer) =>
        isMergedByForge(layer) ||
        commitsOf(layer)
          .flatMap(this.#known)
          .some((path) => touched.has(path)),
    );

    const current = await this.#matching(suspects.flatMap(runsOf), candidates, under);
    for (const patch of layers.flatMap((layer) => layer.patches)) {
      const proof = current.get(patch.commit.oid);
      if (proof) this.found.set(patch, { kind: "landed", proof });
    }

    const left = suspects.filter((layer) => !isMerged(layer, this.found));
    const versions = await this.#versions(left, this.options.thorough ? MOST_FORMER_TIPS : 0);
    const former = await this.#matching(
      versions.flatMap(({ commits }) => runsWithin(commits)),
      candidates,
      under,
    );
    for (const version of versions) {
      const { layer, oid: to, mergedBy: by } = version;
      const byForge = by && { from: layer.base, to, by, under, isAttested: true };
      await this.#compare(version, (commit) => byForge ?? former.get(commit.oid));
    }
    for (const layer of left.filter((each) => !isMerged(each, this.found)))
      await this.#byContainment(layer, versions, candidates, under);
  }

  /** The commits of the runs whose change equals that of one of the candidates. */
  async #matching(
    runs: readonly Run[],
    candidates: readonly Commit[],
    under: CommitId,
  ): Promise<Map<CommitId, Proof>> {
    const all = new Set(await this.#pathsOf(runs.flatMap((run) => run.commits)));
    const pairs = candidates
      .filter((candidate) => this.#known(candidate).every((path) => all.has(path)))
      .flatMap((candidate) => {
        const paths = new Set(this.#known(candidate));
        return runs.filter((run) => couldChange(run, paths, this.#known)).map((run) => ({ run, candidate }));
      });
    const likelyRuns = [...new Set(pairs.map(({ run }) => run))];
    const likelyCommits = [...new Set(pairs.map(({ candidate }) => candidate))];
    const digests = await digestDiffs(this.repo, [...likelyRuns, ...likelyCommits.map(spanOf)]);
    const onTrunk = new Map(likelyCommits.map(({ oid }, index) => [digests[likelyRuns.length + index], oid]));
    return new Map(
      likelyRuns.flatMap(({ commits, from, to }, index) => {
        const by = onTrunk.get(digests[index]);
        const proof = by && { from, to, by, under };
        return proof ? commits.map(({ oid }) => [oid, proof] as const) : [];
      }),
    );
  }

  /**
   * Some commits of another version have landed. Where that was ours, what we have changed since is ours to keep.
   * Where the forge merged someone else's, that replaces the patches which it had been sent.
   */
  async #compare(
    { layer, commits, isOurs, mergedBy }: FormerVersion,
    proofOf: (commit: Commit) => Proof | undefined,
  ): Promise<void> {
    const open = changesOf(layer).filter((patch) => this.found.get(patch)?.kind !== "landed");
    const pairs = open.flatMap((patch) => {
      const version = commits.find((commit) => this.graph.lineageOf(commit) === patch.lineage);
      const proof = version && proofOf(version);
      return version && proof ? [{ patch, version, proof }] : [];
    });
    const digests = await digestDiffs(
      this.repo,
      pairs.flatMap(({ patch, version }) => [spanOf(patch.commit), spanOf(version)]),
    );
    for (const [index, { patch, version, proof }] of pairs.entries()) {
      if (digests[2 * index] === digests[2 * index + 1]) this.found.set(patch, { kind: "landed", proof });
      else if (isOurs && this.found.get(patch)?.kind !== "amended")
        this.found.set(patch, { kind: "amended", version: version.oid });
    }
    if (!mergedBy || isOurs) return;
    const wasSent = this.options.formerTips?.get(layer.name) === layer.tip && layer.remote.tip !== layer.tip;
    for (const { patch } of pairs.filter((pair) => !this.found.has(pair.patch))) {
      const replaced = { ...attested(patch, mergedBy), isReplaced: true };
      this.found.set(patch, wasSent ? replaced : { kind: "nominated", by: mergedBy });
    }
  }

  /** A commit that holds the layer's change and more: merging the layer into it changes nothing. */
  async #byContainment(
    layer: Layer,
    versions: readonly FormerVersion[],
    candidates: readonly Commit[],
    under: CommitId,
  ): Promise<void> {
    const patches = changesOf(layer);
    const paths = await this.#pathsOf(patches.map((patch) => patch.commit));
    const covers = (commit: Commit) =>
      this.options.thorough &&
      patches.length > 1 &&
      paths.every((path) => this.#known(commit).includes(path));
    const nominees = candidates.filter(
      (commit) => patches.some((patch) => mentions(commit, patch)) || covers(commit),
    );
    const proofFor = async (commits: readonly Commit[]): Promise<Proof | undefined> => {
      const run = runOf(commits);
      for (const { oid: by, tree } of run ? nominees.slice(0, 20) : []) {
        const [from, to] = await Promise.all([this.#picker.treeOf(run?.from), this.#picker.treeOf(run?.to)]);
        const merged = await this.#picker.merge(from, tree, to);
        if (run && !merged.conflicts && merged.tree === tree && from !== to)
          return { from: run.from, to: run.to, by, under };
      }
      return undefined;
    };
    const isOpen = () =>
      patches.every((patch) => (this.found.get(patch)?.kind ?? "nominated") === "nominated");
    const whole = isOpen() && (await proofFor(layer.patches.map((patch) => patch.commit)));
    for (const patch of whole ? layer.patches : [])
      this.found.set(patch, { kind: "landed", proof: whole as Proof });
    for (const version of versions.filter((each) => each.layer === layer && each.isOurs)) {
      const proof = isOpen() && (await proofFor(version.commits));
      if (proof) await this.#compare(version, () => proof);
    }
    for (const patch of patches.filter((each) => !this.found.has(each))) {
      const by = nominees.find((commit) => mentions(commit, patch))?.oid;
      if (by) this.found.set(patch, { kind: "nominated", by });
    }
  }
}
