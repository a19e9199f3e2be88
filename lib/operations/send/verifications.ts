import { digestDiffs, type Span } from "../../git/history/diffs.ts";
import { proverOf } from "../../git/proof/prover.ts";
import type { Repository } from "../../git/repository.ts";
import type { Commit } from "../../model/commits/commit.ts";
import { type CommitId, toText } from "../../model/commits/ids.ts";
import { STACK_VERIFIED, stampOf } from "../../model/commits/stamp.ts";
import { trailerValues } from "../../model/commits/trailers.ts";
import type { Layer } from "../../model/graph.ts";
import { escapeMarkdown } from "../../plan/pull-requests/text.ts";
import { spanOfCommits } from "../../rewrite/layer-change.ts";
import type { Verification } from "../look/listing.ts";

/** A digest of a layer's whole change. A clean restack keeps it, and so does moving an edit to a like place. */
export async function contentOf(repo: Repository, layer: Layer): Promise<string> {
  const span = await spanOfCommits(
    repo,
    layer.patches.map((patch) => patch.commit),
  );
  return span ? digestOf(repo, span) : "";
}

async function digestOf(repo: Repository, span: Span): Promise<string> {
  return (await digestDiffs(repo, [span]))[0]?.slice(0, 16) ?? "";
}

export function verifiedLines(layer: Layer): string[] {
  return layer.patches.flatMap(({ commit }) => trailerValues(commit.message, STACK_VERIFIED));
}

/** Compares the layer with the first version in its reflog that has this line. Without one, the digest has to do. */
async function hasChangedSince(repo: Repository, layer: Layer, line: string): Promise<boolean> {
  const read = (oid: CommitId | undefined) =>
    oid ? repo.reader.commit(oid).catch(() => undefined) : undefined;
  const tips = await Promise.all(layer.formerTips.map(read));
  const commits: Commit[] = [];
  let commit = tips.findLast((tip) => tip && trailerValues(tip.message, STACK_VERIFIED).includes(line));
  for (
    ;
    commit && commit.oid !== layer.base && stampOf(commit).layer === layer.reviewBranch;
    commit = await read(commit.parents[0])
  )
    commits.unshift(commit);
  const [then, now] = await Promise.all(
    [commits, layer.patches.map((patch) => patch.commit)].map((each) => spanOfCommits(repo, each)),
  );
  // Trailers may reach into an earlier use of the branch's name, so the digest also has to show that this is the version.
  const isVerified = then && line.endsWith(` ${await digestOf(repo, then)}`);
  return Boolean(isVerified && now && !(await proverOf(repo).isSame(then, now)));
}

export async function verificationsOf(
  repo: Repository,
  layers: readonly Layer[],
): Promise<Map<Layer, Verification[]>> {
  const found = new Map<Layer, Verification[]>();
  for (const layer of layers.filter((each) => verifiedLines(each).length > 0)) {
    const content = await contentOf(repo, layer);
    const list = verifiedLines(layer).map(async (line) => {
      const [type = "", run = "", digest] = toText(line).split(" ");
      return { type, run, stale: digest !== content || (await hasChangedSince(repo, layer, line)) };
    });
    found.set(layer, await Promise.all(list));
  }
  return found;
}

/** Lines for the layers' blocks. */
export async function remarksOnLayers(
  repo: Repository,
  layers: readonly Layer[],
): Promise<Map<Layer, string[]>> {
  const remark = ({ type, run, stale }: Verification) =>
    `Verified: ${escapeMarkdown(`${type}, run ${run}`)}${stale ? " (**stale**: the content has changed since)" : ""}`;
  return new Map(
    [...(await verificationsOf(repo, layers))].map(([layer, list]) => [layer, list.map(remark)]),
  );
}
