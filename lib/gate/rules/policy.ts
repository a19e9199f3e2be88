import { isReviewerName, NAME_RULE } from "./verdict.ts";

export const POLICY_FILE = ".gitstack";
export const SIGNERS_FILE = ".gitstack-signers";

export interface Requirements {
  readonly reviewers: readonly string[];
  readonly checks: readonly string[];
}

interface Rule {
  /** A branch name or a glob. Absent in the plain `[review]` section. */
  readonly branch?: string;
  readonly kind: keyof Requirements;
  /** Empty for "nobody". */
  readonly name: string;
}

export interface Policy {
  readonly rules: readonly Rule[];
  /** In OpenSSH's allowed-signers format. */
  readonly signers: string;
}

const KINDS = new Map<string, Rule["kind"]>([
  ["required", "reviewers"],
  ["check", "checks"],
]);

/** The rules, or what is wrong with them. A slip of the pen must not open the gate, so it is strict. */
export function rulesFrom(entries: readonly (readonly [key: string, value?: string])[]): Rule[] | string {
  const rules: Rule[] = [];
  for (const [key, value] of entries) {
    if (/^include(if)?\./.test(key)) return `${key} is not followed, since a policy is this one file`;
    const [, branch, setting = ""] = /^review\.(?:(.*)\.)?([^.]+)$/.exec(key) ?? [];
    const kind = KINDS.get(setting);
    if (!setting && /\.(required|check)$/.test(key)) return `${key} is outside the [review] sections`;
    if (!setting) continue;
    if (!kind) return `${key} is unknown: the keys are required and check`;
    if (value === undefined || (value !== "" && !isReviewerName(value)))
      return `${key} is "${value ?? ""}", but must be one name of ${NAME_RULE} (repeat the key for more)`;
    if (branch !== undefined && /^$|^refs\/|[\s?[]/.test(branch))
      return `[review "${branch}"] must name a branch, such as release or release/*`;
    rules.push({ branch, kind, name: value });
  }
  if (rules.length === 0) return "it sets neither review.required nor review.check";
  const both = rules.find(({ name, kind }) =>
    rules.some((other) => name && other.name === name && other.kind !== kind),
  );
  return both ? `${both.name} is both a reviewer and a check` : rules;
}

/** OpenSSH skips a line that it cannot read, which would only show as a verdict that is never trusted. */
export function faultInSigners(signers: string): string | undefined {
  const isSound = (line: string) => /^\s*(#|$)|^\s*\S+\s(.*\s)?(ssh|sk|ecdsa)-\S+\s+AAAA\S+/.test(line);
  const index = signers.split("\n").findIndex((line) => !isSound(line));
  return index < 0 ? undefined : `line ${index + 1} is not "<name> ssh-ed25519 <public key>"`;
}

function matches(glob: string | undefined, branch: string): boolean {
  const parts = glob?.split(/\*+/).map((part) => part.replace(/[^\w/]/g, "\\$&"));
  return parts !== undefined && new RegExp(`^${parts.join(".*")}$`).test(branch);
}

export function namesBranch({ rules }: Policy, branch: string): boolean {
  return rules.some((rule) => matches(rule.branch, branch));
}

/** The sections that match a branch add up, and replace the plain section key by key. */
export function requirementsFor({ rules }: Policy, branch: string): Requirements {
  const names = (kind: Rule["kind"]) => {
    const all = rules.filter((rule) => rule.kind === kind);
    const own = all.filter((rule) => matches(rule.branch, branch));
    const chosen = own.length > 0 ? own : all.filter((rule) => rule.branch === undefined);
    return [...new Set(chosen.map((rule) => rule.name).filter(Boolean))];
  };
  return { reviewers: names("reviewers"), checks: names("checks") };
}
