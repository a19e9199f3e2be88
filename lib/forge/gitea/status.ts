import type { BaseRules, Check, PullStatus, Strategy } from "../../model/merge-rules.ts";
import { globPattern } from "../../text/glob.ts";
import { stateOf } from "../rest/rest-forge.ts";
import type { RepositoryApi } from "./api.ts";
import type { BranchJson, PullJson, RepositoryJson, ReviewJson } from "./json.ts";

interface ProtectionJson {
  block_on_outdated_branch?: boolean;
  block_on_official_review_requests?: boolean;
  ignore_stale_approvals?: boolean;
  enable_approvals_whitelist?: boolean;
  approvals_whitelist_username?: string[] | null;
  approvals_whitelist_teams?: string[] | null;
}

interface CombinedJson {
  state: string;
  statuses: { context: string; status: string; target_url?: string }[] | null;
}

const PAGE = 50;

export async function readStatus(
  api: RepositoryApi,
  repository: RepositoryJson,
  json: PullJson,
): Promise<PullStatus> {
  const [reviews, checks, branch] = await Promise.all([
    api.reviews(json.number),
    readChecks(api, json.head.sha, json.html_url.split("/", 3).join("/")),
    api.branch(json.base.ref),
  ]);
  const ruleName = branch?.effective_branch_protection_name;
  const rule = ruleName
    ? await api.find<ProtectionJson>(`branch_protections/${encodeURIComponent(ruleName)}`)
    : undefined;
  const counted = lastOfEach(reviews.filter(({ state }) => state !== "COMMENT")).filter(
    ({ official = true, dismissed }) => official && !dismissed,
  );
  // A review is marked as official by the rules of the base that it had then, which may have been another layer.
  const isListed = ({ user }: ReviewJson) =>
    !rule?.enable_approvals_whitelist ||
    Boolean(
      rule.approvals_whitelist_teams?.length ||
        rule.approvals_whitelist_username?.includes(user?.login ?? ""),
    );
  // Asking someone again takes that mark from their answer, which is not to withdraw it.
  const answers = lastOfEach(reviews.filter(({ state }) => /^(APPROVED|REQUEST_CHANGES)$/.test(state)));
  const stillObjects = ({ user, state, dismissed }: ReviewJson) =>
    state === "REQUEST_CHANGES" && !dismissed && counted.some((each) => each.user?.login === user?.login);
  const has = (wanted: string) => counted.some(({ state }) => state === wanted);
  return {
    rules: rulesOf(repository, branch, rule),
    checks,
    approvals: counted.filter(
      (review) =>
        review.state === "APPROVED" && isListed(review) && !(review.stale && rule?.ignore_stale_approvals),
    ).length,
    hasObjection: answers.some(stillObjects),
    fit: json.mergeable ? "clean" : "checking",
    baseTip: json.base.sha || undefined,
    unmet:
      rule?.block_on_official_review_requests && has("REQUEST_REVIEW")
        ? "a review that was asked for is open"
        : undefined,
  };
}

/** A team's request has no user. */
export function lastOfEach(reviews: readonly ReviewJson[]): ReviewJson[] {
  return [...new Map(reviews.map((each) => [each.user?.login ?? each.id, each])).values()];
}

function rulesOf(
  repository: RepositoryJson,
  branch: BranchJson | undefined,
  rule: ProtectionJson | undefined,
): BaseRules {
  const names = branch?.status_check_contexts?.length ? branch.status_check_contexts : ["*"];
  return {
    strategies: strategiesOf(repository),
    requiredChecks: branch?.enable_status_check
      ? names.map((name) => ({ name, pattern: globPattern(name, { choices: true }) }))
      : [],
    approvals: branch?.required_approvals,
    needsUpToDate: rule?.block_on_outdated_branch,
    mayMerge: branch?.user_can_merge,
  };
}

function strategiesOf(repository: RepositoryJson): Strategy[] {
  const all: [Strategy, boolean | undefined][] = [
    [{ id: "merge", method: "merge" }, repository.allow_merge_commits],
    [{ id: "squash", method: "squash" }, repository.allow_squash_merge],
    [{ id: "rebase", method: "rebase" }, repository.allow_rebase],
    [
      { id: "fast-forward-only", method: "fast-forward", needsUpToDate: true },
      repository.allow_fast_forward_only_merge,
    ],
    [{ id: "rebase-merge", method: "semi-linear" }, repository.allow_rebase_explicit],
  ];
  const isDefault = ({ id }: Strategy) => Number(id === repository.default_merge_style);
  return all
    .flatMap(([strategy, isAllowed]) => (isAllowed ? strategy : []))
    .sort((a, b) => isDefault(b) - isDefault(a));
}

async function readChecks(api: RepositoryApi, head: string, origin: string): Promise<Check[]> {
  const checks = new Map<string, Check>();
  for (let page = 1, hasMore = true; hasMore; page++) {
    const path = `commits/${head}/status?limit=${PAGE}&page=${page}`;
    const { headers, body } = await api.request<Partial<CombinedJson> | null>(
      "GET",
      path,
      undefined,
      [403, 404],
    );
    const before = checks.size;
    // A warning stops a merge only on the servers that let it show in the combined state.
    const warning = body?.state === "warning" ? "failure" : "success";
    for (const { context: name, status, target_url } of body?.statuses ?? [])
      checks.set(name, {
        name,
        // The server's own Actions give only a path.
        url: target_url?.replace(/^\/(?!\/)/, `${origin}/`) || undefined,
        state: stateOf(status === "warning" ? warning : status, ["success", "skipped"], ["failure", "error"]),
      });
    hasMore =
      checks.size - before === PAGE ||
      (checks.size > before && checks.size < Number(headers.get("x-total-count")));
  }
  return [...checks.values()];
}
