import type { Check, PullStatus, Strategy } from "../../model/merge-rules.ts";
import { stateOf } from "../rest/rest-forge.ts";
import type { CheckJson, EvaluationJson, IterationJson, PullJson } from "./json.ts";

/** The kinds of policy, by their fixed IDs. */
const CHECKS = ["0609b952-1397-4640-95ec-e00a01b2c241", "cbdc66da-9728-4af8-aada-9a5a32e4a226"];
const REVIEWS = ["fa4e907d-c16b-4a4c-9dfa-4906e5d171dd", "fd2167ab-b0be-447a-8ec8-39368250530e"];
/** It is unmet until a merge names its strategy. */
const STRATEGY = ["fa4e907d-c16b-4a4c-9dfa-4916e5d171ab"];

/** In the order of the web's menu, each with its name in a policy. */
const STRATEGIES = [
  { method: "merge", id: "noFastForward", setting: "allowNoFastForward" },
  { method: "squash", id: "squash", setting: "allowSquash" },
  { method: "rebase", id: "rebase", setting: "allowRebase" },
  { method: "semi-linear", id: "rebaseMerge", setting: "allowRebaseMerge" },
] as const;

const isOf = (kinds: string[]) => (policy: EvaluationJson) => kinds.includes(policy.configuration.type.id);

export function statusOf(
  { mergeStatus, mergeFailureMessage, reviewers = [], lastMergeSourceCommit: head, createdBy }: PullJson,
  all: readonly EvaluationJson[],
  posted: readonly CheckJson[],
  iterations: readonly IterationJson[],
  projectUrl = "",
): PullStatus {
  const policies = all
    .filter(({ status, configuration }) => status !== "notApplicable" && configuration.isEnabled !== false)
    .map((policy) =>
      (policy.context?.lastMergeSourceCommitId ?? head?.commitId) === head?.commitId
        ? policy
        : { ...policy, status: "queued", context: undefined },
    );
  const blocking = policies.filter(({ configuration }) => configuration.isBlocking);
  const unmet = blocking.filter((each) => each.status !== "approved" && !isOf(STRATEGY)(each));
  const byPolicy = policies.filter(isOf(CHECKS)).flatMap((policy) => checkOf(policy, projectUrl));
  const current = iterations.filter(({ sourceRefCommit }) => sourceRefCommit.commitId === head?.commitId);
  const others = postedChecks(posted, current).filter(
    ({ name }) => !byPolicy.some((each) => each.name === name),
  );
  const counts = blocking.filter(isOf(REVIEWS)).map(({ configuration }) => configuration.settings ?? {});
  const isCounted = ({ id, isContainer }: (typeof reviewers)[number]) =>
    !isContainer &&
    (id !== createdBy.id || counts.every(({ creatorVoteCounts }) => creatorVoteCounts !== false));
  const hasFailed = mergeStatus === "failure" || mergeStatus === "rejectedByPolicy";
  const names = unmet.map(({ configuration }) => configuration.type.displayName).join(", ");
  return {
    rules: {
      strategies: strategiesUnder(all.filter(isOf(STRATEGY))),
      requiredChecks: blocking.filter(isOf(CHECKS)).map((policy) => ({ name: nameOf(policy) })),
      approvals: Math.max(0, ...counts.map(({ minimumApproverCount = 0 }) => minimumApproverCount)),
    },
    checks: [...byPolicy, ...others],
    approvals: reviewers.filter((each) => each.vote > 0 && isCounted(each)).length,
    hasObjection: reviewers.some(({ vote }) => vote < 0),
    lacksApproval: unmet.some(isOf(REVIEWS)),
    fit:
      mergeStatus === "conflicts"
        ? "conflict"
        : mergeStatus === "succeeded" || hasFailed
          ? "clean"
          : "checking",
    unmet: names || (hasFailed ? (mergeFailureMessage ?? "") : undefined),
  };
}

/** An older policy has only `useSquashMerge`. */
function strategiesUnder(policies: readonly EvaluationJson[]): Strategy[] {
  const limits = policies
    .filter(({ configuration }) => configuration.isBlocking && configuration.isEnabled !== false)
    .map(({ configuration: { settings = {} } }) =>
      STRATEGIES.some(({ setting }) => settings[setting])
        ? settings
        : { allowSquash: settings.useSquashMerge, allowNoFastForward: !settings.useSquashMerge },
    );
  return STRATEGIES.filter(({ setting }) =>
    limits.every((settings) => (settings as Record<string, unknown>)[setting]),
  ).map(({ method, id }) => ({ method, id }));
}

function nameOf({ configuration: { settings = {}, type }, context }: EvaluationJson): string {
  const posted = settings.statusName && [settings.statusGenre, settings.statusName].filter(Boolean).join("/");
  return posted || settings.displayName || context?.buildDefinitionName || type.displayName;
}

/** `queued` also means that nothing has been started. An optional build that no one is running is no check at all. */
function checkOf(policy: EvaluationJson, projectUrl: string): Check[] {
  const { status, context, configuration } = policy;
  const isUnstarted = status === "queued" && !context?.buildId && configuration.settings?.manualQueueOnly;
  const idle = context?.isExpired ? "expired" : isUnstarted ? "manual" : undefined;
  if (idle && !configuration.isBlocking) return [];
  const url = context?.buildId ? `${projectUrl}/_build/results?buildId=${context.buildId}` : undefined;
  return [
    { name: nameOf(policy), url, state: idle ?? stateOf(status, ["approved"], ["rejected", "broken"]) },
  ];
}

/** Every result that was ever posted is listed. */
function postedChecks(posted: readonly CheckJson[], current: readonly IterationJson[]): Check[] {
  const ofHead = posted
    .filter(({ iterationId }) => !iterationId || current.some(({ id }) => id === iterationId))
    .sort((a, b) => a.id - b.id);
  const last = new Map(
    ofHead.map((each) => [[each.context.genre, each.context.name].filter(Boolean).join("/"), each]),
  );
  return [...last]
    .filter(([, { state }]) => state !== "notApplicable")
    .map(([name, { state = "pending", targetUrl: url }]) => ({
      name,
      url,
      state: stateOf(state, ["succeeded"], ["failed", "error"]),
    }));
}
