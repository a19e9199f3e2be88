import type { Signing } from "../git/objects/commit-writer.ts";
import { CommitWriter } from "../git/objects/commit-writer.ts";
import type { Repository } from "../git/repository.ts";
import { type Commit, describe } from "../model/commits/commit.ts";
import { heldInConflict } from "../model/commits/conflicted.ts";
import type { Bytes, CommitId } from "../model/commits/ids.ts";
import { onReviewBranch } from "../model/commits/subject-marks.ts";
import type { Graph, Layer, Patch } from "../model/graph.ts";
import { changesOf, firstParentLine, numberedPatches, stackOf, withBases } from "../model/queries.ts";
import type { Snapshot } from "../model/snapshot.ts";
import { StackError } from "../model/stack-error.ts";
import { shellQuote } from "../text/shell-quote.ts";
import { Dependencies } from "./dependencies.ts";
import { Picker } from "./picker.ts";

export interface BuildOptions {
  readonly signing?: Signing;
  /** Build on the stack's base even where the remote has the same content on an older one. */
  readonly refresh?: boolean;
}

/** What each layer's review branch should be: its own commits where they lie ready, and otherwise a replay. */
export async function reviewTips(
  repo: Repository,
  graph: Graph,
  snapshot: Snapshot,
  layers: readonly Layer[],
  options: BuildOptions = {},
): Promise<Map<Layer, CommitId>> {
  const picker = new Picker(repo);
  const writer = new CommitWriter(repo, options.signing);
  const all = withBases(layers);
  // A base that stays as it is on the remote could be on an older trunk than a changed layer needs.
  const rebuilt = new Set(
    withBases(layers.filter((layer) => layer.remote.state !== "pushed" || options.refresh)),
  );
  const existing = all.flatMap(({ remote, isBuilt }) =>
    isBuilt && remote.tip ? firstParentLine(snapshot.commits, remote.tip) : [],
  );

  async function place(patch: Patch, onto: CommitId, layer: Layer): Promise<CommitId> {
    const { commit } = patch;
    if (commit.isConflicted) throw heldInConflict([commit], "pushed");
    const message: Bytes = onReviewBranch(commit.message, patch.layer, snapshot.preferences.keepTags);
    const start = await picker.treeOf(onto);
    const { tree, conflicts } = await picker.pick(commit.oid, start);
    const cameToNothing = tree === start && commit.tree !== (await picker.treeOf(commit.parents[0]));
    if (conflicts || cameToNothing) throw await doesNotApply(repo, graph, layer, commit);
    const needsSignature = commit.isSigned && (await writer.wouldSign(commit.oid, {}));
    const isIt = (each: Commit) =>
      each.parents[0] === onto &&
      each.tree === tree &&
      each.message === message &&
      each.author.email === commit.author.email &&
      each.author.name === commit.author.name &&
      each.author.time === commit.author.time &&
      (each.isSigned || !needsSignature);
    return (
      [...existing, commit].find(isIt)?.oid ?? writer.rewrite(commit.oid, { tree, parents: [onto], message })
    );
  }

  const tips = new Map<Layer, CommitId>();
  for (const layer of all) {
    const { bases, remote } = layer;
    const staysOnRemote = !layers.includes(layer) || layer.foreign || remote.waits || !rebuilt.has(layer);
    if (!layer.isBuilt) tips.set(layer, layer.tip);
    else if (remote.tip && staysOnRemote) tips.set(layer, remote.tip);
    else {
      const carried = new Set(bases.length > 1 ? withBases([layer]).flatMap(changesOf) : changesOf(layer));
      const own = new Set(changesOf(layer));
      const ordered = numberedPatches(stackOf(graph, [layer])).filter(
        (patch) => carried.has(patch) && !own.has(patch),
      );
      let tip = (bases.length === 1 && tips.get(bases[0] as Layer)) || layer.base;
      for (const patch of [...ordered, ...own]) tip = await place(patch, tip, layer);
      tips.set(layer, tip);
    }
  }
  return new Map([...tips].filter(([layer]) => layers.includes(layer)));
}

async function doesNotApply(
  repo: Repository,
  graph: Graph,
  layer: Layer,
  commit: Commit,
): Promise<StackError> {
  const ahead = withBases(layer.bases).find(({ remote }) => remote.waits);
  if (ahead)
    return new StackError(
      "refused",
      `${layer.name} does not apply on what the remote now has of ${ahead.name}.`,
      ["Take that in with `git stack sync`, then push again."],
    );
  const patches = numberedPatches(stackOf(graph, [layer]));
  const wanted = withBases([layer]).flatMap(changesOf);
  const earlier = patches
    .slice(
      0,
      patches.findLastIndex((patch) => wanted.includes(patch)),
    )
    .filter((patch) => !wanted.includes(patch));
  const needed =
    (await (
      await Dependencies.among(repo, patches, layer.base)
    ).needed(wanted, earlier, (patch) => [patch])) ?? [];
  const bases = layer.bases.map((base) => base.name).join(" and ") || layer.trunk.name;
  const lines = needed.map((patch) => `  ${patches.indexOf(patch) + 1} ${describe(patch.commit)}`);
  const flags = [...new Set([...layer.bases, ...needed.map((patch) => patch.layer)])].map(
    (base) => `--base ${shellQuote(base.name)}`,
  );
  const indexes = layer.patches.map((patch) => patches.indexOf(patch) + 1).join(",");
  return new StackError(
    "refused",
    [
      `${layer.name} does not apply on ${bases}: ${describe(commit)} needs ${needed.length > 0 ? "these patches:" : "its patches in their present order."}`,
      ...lines,
    ].join("\n"),
    [
      ...(needed.length > 0 ? [`\`git stack submit ${indexes} ${flags.join(" ")}\` builds it on them.`] : []),
      "`git stack plan --suggest` proposes bases for every layer.",
    ],
    { needs: needed.map((patch) => patch.id) },
  );
}
