import type { ListedLayer } from "../../../lib/operations/look/listing.ts";
import { type Child, element } from "./element.ts";

type Pull = NonNullable<ListedLayer["pull"]>;
type Badge = readonly [words: string, tone: string];

const REMOTE: Record<ListedLayer["remote"], Badge | undefined> = {
  pushed: undefined,
  unpushed: ["unpushed", "plain"],
  changed: ["changed since pushed", "info"],
  ahead: ["remote is ahead", "bad"],
  diverged: ["diverged from remote", "bad"],
  unrelated: ["name taken on remote", "bad"],
};

const VERDICTS: Record<NonNullable<Pull["review"] | Pull["checks"]>, Badge> = {
  approved: ["approved", "good"],
  "changes-requested": ["changes requested", "bad"],
  required: ["review required", "warn"],
  passing: ["✓ checks passing", "good"],
  failing: ["✗ checks failing", "bad"],
  unknown: ["checks unknown", "plain"],
  pending: ["checks pending", "warn"],
};

const badge = (given: Badge | false | null | undefined) =>
  given && element(`span.badge.${given[1]}`, given[0]);

export function pullLink({ url, number, state, draft, queued }: Pull): HTMLElement {
  const word = queued ? "queued" : state === "open" && draft ? "draft" : state;
  const tone = { open: "good", draft: "plain", queued: "warn", merged: "landed", closed: "bad" }[word];
  const link = element(
    `a.badge.pull.${tone}`,
    `${url.includes("/merge_requests/") ? "!" : "#"}${number} ${word}`,
  );
  if (/^https?:\/\//.test(url))
    Object.assign(link, { href: url, target: "_blank", rel: "noreferrer", draggable: false });
  return link;
}

export function badgesOf(layer: ListedLayer): Child[] {
  const { pull, merged, patches, verifications = [] } = layer;
  return [
    badge(pull?.checks && VERDICTS[pull.checks]),
    badge(pull?.review && VERDICTS[pull.review]),
    badge(Boolean(pull?.unresolved) && [`${pull?.unresolved} unresolved`, "warn"]),
    badge(pull?.armed && ["set to merge", "info"]),
    badge(merged && ["merged", "landed"]),
    badge(!merged && layer.needsRestack && ["needs restack", "warn"]),
    badge(!merged && (patches.length > 0 ? REMOTE[layer.remote] : ["empty", "plain"])),
    badge(layer.worktree !== undefined && [`in ${layer.worktree}`, "info"]),
    badge(layer.foreign && [layer.owner ? "a teammate's" : "shared", "plain"]),
    badge(layer.bases.length > 1 && [`carries ${layer.bases.join(", ")}`, "plain"]),
    badge(layer.reviewBranch !== layer.name && [`pushed as ${layer.reviewBranch}`, "plain"]),
    ...verifications.map(({ type, stale }) =>
      badge(stale ? [`${type} stale`, "warn"] : [`${type} verified`, "good"]),
    ),
  ];
}
