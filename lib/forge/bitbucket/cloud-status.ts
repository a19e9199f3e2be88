import type { CommitId } from "../../model/commits/ids.ts";
import type { Check, PullStatus, Strategy } from "../../model/merge-rules.ts";
import { globPattern } from "../../text/glob.ts";
import { plural } from "../../text/plural.ts";
import { encodePath } from "../rest/client.ts";
import { stateOf } from "../rest/rest-forge.ts";
import type { CloudApi } from "./cloud-api.ts";
import type { PullJson } from "./cloud-json.ts";

const STRATEGIES: readonly Strategy[] = [
  { id: "merge_commit", method: "merge" },
  { id: "squash", method: "squash" },
  { id: "rebase_fast_forward", method: "rebase" },
  { id: "squash_fast_forward", method: "squash", needsUpToDate: true },
  { id: "fast_forward", method: "fast-forward", needsUpToDate: true },
  { id: "rebase_merge", method: "semi-linear" },
];

interface RestrictionJson {
  kind: string;
  value?: number | null;
  branch_match_kind?: string;
  pattern?: string;
  branch_type?: string;
  users?: { uuid: string }[];
  groups?: unknown[];
}

type ModelJson = Partial<
  Record<"development" | "production", { name?: string; branch?: { name: string } }>
> & {
  branch_types?: { kind: string; prefix: string }[];
};

interface Facts {
  readonly head: CommitId;
  readonly viewer?: string;
  countOpenThreads(): Promise<number>;
}

/** The API gives no verdict on a pull request, so this applies the merge checks as the web page does. */
export async function readStatus(api: CloudApi, json: PullJson, facts: Facts): Promise<PullStatus> {
  const { participants = [], reviewers = [], destination, author, task_count: tasks = 0 } = json;
  const base = destination.branch.name;
  const [checks, strategies, restrictions] = await Promise.all([
    readChecks(api, json.id, facts.head),
    readStrategies(api, base),
    readRestrictions(api, base),
  ]);
  const those = (kind: string) => restrictions?.filter((each) => each.kind === kind) ?? [];
  const has = (kind: string) => those(kind).length > 0;
  const most = (kind: string) => Math.max(0, ...those(kind).map(({ value }) => value ?? 0));
  const approvers = participants.flatMap(({ state, user }) =>
    state === "approved" && user.uuid !== author?.uuid ? user.uuid : [],
  );
  const fromDefault = most("require_default_reviewer_approvals_to_merge");
  const defaults = fromDefault > 0 ? await api.defaultReviewers() : [];
  const builds = most("require_passing_builds_to_merge");
  const unmet = [
    tasks > 0 && (!restrictions || has("require_tasks_to_be_completed")) && plural(tasks, "open task"),
    has("require_all_comments_resolved") && (await facts.countOpenThreads()) > 0 && "unresolved comments",
    checks.length > 0 && checks.length < builds && `${plural(builds, "passing build")} needed`,
  ].filter(Boolean);
  const shutsOut = ({ users = [], groups = [] }: RestrictionJson) =>
    groups.length === 0 && !users.some(({ uuid }) => uuid === facts.viewer);
  return {
    rules: {
      strategies,
      requiredChecks: builds > 0 ? [{ name: "any build", pattern: /./ }] : [],
      // Only an administrator may read the merge checks. For anyone else, reviewers who were asked are waited for.
      approvals: restrictions ? most("require_approvals_to_merge") : Math.min(1, reviewers.length),
      needsUpToDate: those("require_commits_behind").some(({ value }) => !value),
      mayMerge: !(facts.viewer && those("restrict_merges").some(shutsOut)),
      onlyWarns: !has("enforce_merge_checks"),
    },
    checks,
    approvals: approvers.length,
    hasObjection: participants.some(({ state }) => state === "changes_requested"),
    lacksApproval: defaults.filter(({ uuid }) => approvers.includes(uuid)).length < fromDefault,
    fit: "untold",
    unmet: unmet.join(", ") || undefined,
  };
}

/** Those of earlier heads are listed too. */
async function readChecks(api: CloudApi, number: number, head: CommitId): Promise<Check[]> {
  type Json = {
    key?: string;
    name?: string;
    state: string;
    url?: string;
    links?: { commit?: { href: string } };
  };
  return (await api.all<Json>(`${api.path}/pullrequests/${number}/statuses?`))
    .filter(({ links }) => head.startsWith(links?.commit?.href.split("/").at(-1) ?? ""))
    .map(({ name, key, state, url }) => ({
      url,
      name: name || key || "build",
      state: stateOf(state, ["SUCCESSFUL"], ["FAILED", "STOPPED"]),
    }));
}

async function readStrategies(api: CloudApi, base: string): Promise<Strategy[]> {
  type Json = { merge_strategies?: string[]; default_merge_strategy?: string };
  const branch = await api.setting<Json>(`${api.path}/refs/branches/${encodePath(base)}`);
  const allowed = STRATEGIES.filter(({ id }) => branch?.merge_strategies?.includes(id) ?? true);
  const isDefault = ({ id }: Strategy) => Number(id === branch?.default_merge_strategy);
  return allowed.sort((a, b) => isDefault(b) - isDefault(a));
}

async function readRestrictions(api: CloudApi, base: string): Promise<RestrictionJson[] | undefined> {
  const all = await api.settings<RestrictionJson>(`${api.path}/branch-restrictions`);
  const isByType = ({ branch_match_kind }: RestrictionJson) => branch_match_kind === "branching_model";
  const model = all?.some(isByType)
    ? await api.setting<ModelJson>(`${api.path}/effective-branching-model`)
    : undefined;
  const types = [
    ...(["development", "production"] as const).filter(
      (type) => (model?.[type]?.branch ?? model?.[type])?.name === base,
    ),
    ...(model?.branch_types ?? []).flatMap(({ kind, prefix }) => (base.startsWith(prefix) ? kind : [])),
  ];
  return all?.filter((each) =>
    isByType(each) ? types.includes(each.branch_type ?? "") : globPattern(each.pattern ?? "")?.test(base),
  );
}
