import { digestDiffs } from "../../git/history/diffs.ts";
import type { Repository } from "../../git/repository.ts";
import { toText } from "../../model/commits/ids.ts";
import { STACK_VERIFIED } from "../../model/commits/stamp.ts";
import { trailerValues } from "../../model/commits/trailers.ts";
import type { Layer } from "../../model/graph.ts";
import { escapeMarkdown } from "../../plan/pull-requests/text.ts";
import { spanOfCommits } from "../../rewrite/layer-change.ts";
import type { Verification } from "../look/listing.ts";

/** Names a layer's whole change. A clean restack keeps it, and any edit changes it. */
export async function contentOf(repo: Repository, layer: Layer): Promise<string> {
  const span = await spanOfCommits(
    repo,
    layer.patches.map((patch) => patch.commit),
  );
  return (await digestDiffs(repo, span ? [span] : []))[0]?.slice(0, 16) ?? "";
}

export function verifiedLines(layer: Layer): string[] {
  return layer.patches.flatMap(({ commit }) => trailerValues(commit.message, STACK_VERIFIED));
}

export async function verificationsOf(
  repo: Repository,
  layers: readonly Layer[],
): Promise<Map<Layer, Verification[]>> {
  const found = new Map<Layer, Verification[]>();
  for (const layer of layers.filter((each) => verifiedLines(each).length > 0)) {
    const content = await contentOf(repo, layer);
    const fields = verifiedLines(layer).map((line) => toText(line).split(" "));
    found.set(
      layer,
      fields.map(([type = "", run = "", digest]) => ({ type, run, stale: digest !== content })),
    );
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
