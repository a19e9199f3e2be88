import type { PullStatus, Strategy } from "../../model/merge-rules.ts";
import { stateOf } from "../rest/rest-forge.ts";
import type { PullJson } from "./data-center-json.ts";

const STRATEGIES: readonly Strategy[] = [
  { id: "no-ff", method: "merge" },
  { id: "ff", method: "merge" },
  { id: "squash", method: "squash" },
  { id: "squash-ff-only", method: "squash", needsUpToDate: true },
  { id: "rebase-ff-only", method: "rebase" },
  { id: "ff-only", method: "fast-forward", needsUpToDate: true },
  { id: "rebase-no-ff", method: "semi-linear" },
];

export interface SettingsJson {
  mergeConfig?: { defaultStrategy: { id: string }; strategies: { id: string; enabled: boolean }[] };
}

export interface MergeabilityJson {
  conflicted?: boolean;
  outcome?: string;
  vetoes?: { summaryMessage: string }[];
}

export interface BuildJson {
  key?: string;
  name?: string;
  url?: string;
  state: string;
}

/** The server's merge checks show only as vetoes, each in its own words. */
export function statusOf(
  { reviewers = [], participants = [] }: PullJson,
  { mergeConfig }: SettingsJson,
  { conflicted, outcome, vetoes = [] }: MergeabilityJson,
  builds: readonly BuildJson[],
): PullStatus {
  const enabled = mergeConfig && [
    mergeConfig.defaultStrategy,
    ...mergeConfig.strategies.filter((each) => each.enabled),
  ];
  const strategies = enabled?.flatMap(({ id }) => STRATEGIES.filter((each) => each.id === id)) ?? STRATEGIES;
  const count = (wanted: string) =>
    [...reviewers, ...participants].filter(({ status }) => status === wanted).length;
  return {
    rules: { strategies: [...new Set(strategies)] },
    checks: builds.map(({ name, key, state, url }) => ({
      url,
      name: name || key || "build",
      state: stateOf(state, ["SUCCESSFUL"], ["FAILED", "CANCELLED"]),
    })),
    approvals: count("APPROVED"),
    hasObjection: count("NEEDS_WORK") > 0,
    fit: conflicted ? "conflict" : outcome === "UNKNOWN" ? "checking" : "clean",
    unmet: vetoes.map(({ summaryMessage }) => summaryMessage).join("; ") || undefined,
  };
}
