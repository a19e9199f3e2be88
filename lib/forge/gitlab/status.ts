import type { Check, PullStatus } from "../../model/merge-rules.ts";
import { stateOf } from "../rest/rest-forge.ts";
import type { MergeRequestJson } from "./json.ts";
import { PIPELINE, type Project } from "./project.ts";

const FITS: Record<string, PullStatus["fit"]> = {
  mergeable: "clean",
  checking: "checking",
  unchecked: "checking",
  preparing: "checking",
  approvals_syncing: "checking",
  conflict: "conflict",
  need_rebase: "behind",
};

export async function readStatus(project: Project, json: MergeRequestJson): Promise<PullStatus> {
  const { detailed_merge_status: status = "unchecked", head_pipeline: pipeline } = json;
  type Approvals = { approvals_left?: number; approvals_required?: number; approved_by?: unknown[] };
  const path = project.path(`merge_requests/${json.iid}/approvals`);
  const { body } = await project.request<Approvals>("GET", path, undefined, [403, 404]);
  const { approvals_left: left, approvals_required: needed = 0, approved_by: by = [] } = body;
  const { rules } = project;
  const isOwed = status === "ci_must_pass" || status === "ci_still_running";
  const checks: Check[] = pipeline
    ? [{ name: PIPELINE, state: pipelineState(pipeline.status), url: pipeline.web_url }]
    : isOwed
      ? [{ name: PIPELINE, state: status === "ci_must_pass" ? "missing" : "pending" }]
      : [];
  return {
    rules: {
      ...rules,
      requiredChecks: isOwed ? [{ name: PIPELINE }] : rules.requiredChecks,
      approvals: needed,
      mayMerge: json.state === "opened" ? json.user?.can_merge : undefined,
    },
    checks,
    checksAre: (await ranOnEarlierHead(project, json)) ? "earlier" : undefined,
    // Someone who is no eligible approver is listed too.
    approvals: left ? Math.max(0, needed - left) : Math.max(by.length, needed),
    hasObjection: status === "requested_changes",
    lacksApproval: status === "not_approved" || Boolean(left),
    fit: FITS[status] ?? "clean",
    unmet: status in FITS ? undefined : status.replaceAll("_", " "),
  };
}

function pipelineState(status: string): Check["state"] {
  return status === "manual" ? status : stateOf(status, ["success", "skipped"], ["failed", "canceled"]);
}

/** A pipeline for merged results, or on a train, runs on a merge that has the head among its parents. */
async function ranOnEarlierHead(project: Project, { state, sha, head_pipeline: pipeline }: MergeRequestJson) {
  if (state !== "opened" || !pipeline) return false;
  const kind = /^refs\/merge-requests\/\d+\/(merge|train)$/.exec(pipeline.ref ?? "")?.[1];
  if (kind !== "merge") return !kind && pipeline.sha !== sha;
  const path = project.path(`repository/commits/${encodeURIComponent(pipeline.sha)}`);
  const { body } = await project.request<{ parent_ids?: string[] }>("GET", path, undefined, [403, 404]);
  return body.parent_ids !== undefined && !body.parent_ids.includes(sha);
}
