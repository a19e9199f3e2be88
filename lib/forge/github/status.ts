import type { CommitId } from "../../model/commits/ids.ts";
import type { BaseRules, Check, MergeMethod, PullStatus } from "../../model/merge-rules.ts";
import { type Nodes, nodesIn } from "./nodes.ts";

/** What newer hosts have. An older one fails the whole query over such a field, and names it. */
export const NEWER_FIELDS = {
  stackMerges: /includeStack/,
  stacks: /field.{1,3}stack\b/i,
  ruleMethods: /allowedMergeMethods/,
  rulesets: /field.{1,3}rules\b|\w+Parameters/i,
};
export type Newer = Record<keyof typeof NEWER_FIELDS, boolean>;

export function statusFields({ rulesets, ruleMethods }: Newer): string {
  const rules = `rules(first: 30) { nodes { type parameters {
    ... on RequiredStatusChecksParameters { requiredStatusChecks { context } strictRequiredStatusChecksPolicy }
    ... on PullRequestParameters { requiredApprovingReviewCount ${ruleMethods ? "allowedMergeMethods" : ""} }
  } } }`;
  return `reviewDecision mergeable mergeStateStatus isMergeQueueEnabled
    counted: latestOpinionatedReviews(first: 20, writersOnly: true) { nodes { state } }
    baseRef {
      refUpdateRule { requiredStatusCheckContexts requiredApprovingReviewCount requiresLinearHistory }
      ${rulesets ? rules : ""}
    }
    latest: commits(last: 1) { nodes { commit { oid statusCheckRollup { state }
      named: statusCheckRollup { contexts(first: 100) { totalCount nodes {
        ... on CheckRun { name conclusion detailsUrl } ... on StatusContext { context state targetUrl }
      } } }
    } } }`;
}

interface RuleNode {
  type: string;
  parameters?: {
    requiredStatusChecks?: { context: string }[];
    strictRequiredStatusChecksPolicy?: boolean;
    requiredApprovingReviewCount?: number;
    allowedMergeMethods?: string[] | null;
  } | null;
}

type ContextNode = {
  name?: string;
  conclusion?: string | null;
  context?: string;
  state?: string;
  detailsUrl?: string | null;
  targetUrl?: string | null;
};

export interface StatusNode {
  state: string;
  headRefOid: CommitId;
  reviewDecision?: "APPROVED" | "CHANGES_REQUESTED" | "REVIEW_REQUIRED" | null;
  mergeable?: "MERGEABLE" | "CONFLICTING" | "UNKNOWN";
  mergeStateStatus?: string;
  isMergeQueueEnabled?: boolean;
  counted?: Nodes<{ state: string }>;
  baseRef?: {
    refUpdateRule: {
      requiredStatusCheckContexts: (string | null)[] | null;
      requiredApprovingReviewCount: number | null;
      requiresLinearHistory: boolean;
    } | null;
    rules?: Nodes<RuleNode>;
  } | null;
  latest?: Nodes<{
    commit: {
      oid: CommitId;
      statusCheckRollup: { state: string } | null;
      named?: { contexts: Nodes<ContextNode> & { totalCount: number } } | null;
    };
  }>;
}

/** What holds for every branch of the repository. */
export interface RepositoryRules {
  /** The one that the user last chose comes first. */
  readonly methods: readonly MergeMethod[];
  readonly mayMerge: boolean;
}

export function statusOf(
  node: StatusNode,
  repository: RepositoryRules,
  areChecksHidden: boolean,
): PullStatus {
  const { reviewDecision, mergeable, mergeStateStatus: state = "UNKNOWN" } = node;
  const rules = rulesOf(node, repository);
  const reviews = nodesIn(node.counted).map((review) => review.state);
  const approvals = reviews.filter((each) => each === "APPROVED").length;
  const isUnknown = mergeable === "UNKNOWN" || state === "UNKNOWN";
  const fit =
    mergeable === "CONFLICTING"
      ? "conflict"
      : isUnknown
        ? "checking"
        : state === "BEHIND"
          ? "behind"
          : "clean";
  const { checks, areAllNamed, checksAre } = checksOf(node, areChecksHidden);
  return {
    rules: areAllNamed ? rules : { ...rules, requiredChecks: undefined },
    checks,
    checksAre,
    // Where GitHub gives a decision, that is the one which counts.
    approvals: reviewDecision === "APPROVED" ? Math.max(approvals, rules.approvals ?? 0, 1) : approvals,
    hasObjection: reviewDecision
      ? reviewDecision === "CHANGES_REQUESTED"
      : reviews.includes("CHANGES_REQUESTED"),
    lacksApproval: reviewDecision === "REVIEW_REQUIRED",
    fit,
    unmet: fit === "clean" && !["CLEAN", "HAS_HOOKS", "UNSTABLE"].includes(state) ? "" : undefined,
  };
}

/** A branch faces its classic protection and all of its rulesets at once. */
function rulesOf(
  { baseRef, isMergeQueueEnabled }: StatusNode,
  { methods, mayMerge }: RepositoryRules,
): BaseRules {
  const [classic, rules] = [baseRef?.refUpdateRule, nodesIn(baseRef?.rules)];
  const parameters = rules.flatMap((rule) => rule.parameters ?? []);
  const isLinear =
    classic?.requiresLinearHistory || rules.some(({ type }) => type === "REQUIRED_LINEAR_HISTORY");
  const isAllowed = (method: MergeMethod) =>
    !(isLinear && method === "merge") &&
    parameters.every(({ allowedMergeMethods: some }) => !some?.length || some.includes(method.toUpperCase()));
  const names = new Set([
    ...(classic?.requiredStatusCheckContexts ?? []).flatMap((name) => name ?? []),
    ...parameters.flatMap(({ requiredStatusChecks = [] }) =>
      requiredStatusChecks.map(({ context }) => context),
    ),
  ]);
  return {
    strategies: methods.filter(isAllowed).map((method) => ({ method, id: method.toUpperCase() })),
    // A ruleset can also require a whole workflow, whose checks it does not name.
    requiredChecks:
      names.size > 0 && !rules.some(({ type }) => type === "WORKFLOWS")
        ? [...names].map((name) => ({ name }))
        : undefined,
    approvals: Math.max(...[classic, ...parameters].map((each) => each?.requiredApprovingReviewCount ?? 0)),
    needsUpToDate: parameters.some(
      (each) => each.strictRequiredStatusChecksPolicy && each.requiredStatusChecks?.length,
    ),
    mayMerge,
    usesQueue: isMergeQueueEnabled,
  };
}

function stateOf(result: string | null | undefined): Check["state"] {
  if (!result || result === "PENDING") return "pending";
  if (result === "EXPECTED") return "missing";
  return ["SUCCESS", "NEUTRAL", "SKIPPED"].includes(result) ? "passing" : "failing";
}

function checksOf({ latest, headRefOid, state, mergeStateStatus }: StatusNode, areHidden: boolean) {
  const commit = nodesIn(latest)[0]?.commit;
  const rollup = commit?.statusCheckRollup;
  const contexts = nodesIn(commit?.named?.contexts);
  const areAllNamed = contexts.length >= (commit?.named?.contexts.totalCount ?? 0);
  const listed: Check[] =
    contexts.length > 0 && areAllNamed
      ? contexts.map((each) => ({
          name: each.name ?? each.context ?? "",
          url: each.detailsUrl ?? each.targetUrl ?? undefined,
          state: stateOf(each.conclusion ?? each.state),
        }))
      : rollup
        ? [{ name: "", state: stateOf(rollup.state === "EXPECTED" ? "PENDING" : rollup.state) }]
        : [];
  // A cancelled duplicate of a run that passed stays in the list.
  const isClean = mergeStateStatus === "CLEAN" || mergeStateStatus === "HAS_HOOKS";
  const isCancelled = (name: string, index: number) =>
    contexts[index]?.conclusion === "CANCELLED" &&
    contexts.some((other) => other.name === name && other.conclusion !== "CANCELLED");
  const checks = listed
    .filter(({ name }, index) => !isCancelled(name, index))
    .map((check): Check => (isClean && check.state === "failing" ? { ...check, state: "passing" } : check));
  if (mergeStateStatus === "UNSTABLE" && checks.length === 0) checks.push({ name: "", state: "pending" });
  const isEarlier = commit && commit.oid !== headRefOid && state === "OPEN";
  const checksAre: PullStatus["checksAre"] = isEarlier
    ? "earlier"
    : areHidden && !rollup
      ? "hidden"
      : undefined;
  return { checks, areAllNamed, checksAre };
}
