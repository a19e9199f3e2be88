import { short } from "../../model/commits/ids.ts";
import type { Requirements } from "./policy.ts";
import { isFavourable, type Verdict } from "./verdict.ts";

/** A verdict that holds, or the reason that there is none. */
export type VerdictState = Verdict | "stale" | "untrusted" | "missing";

export interface VerdictStatus {
  readonly reviewer: string;
  readonly state: VerdictState;
  readonly required: boolean;
}

/** How one commit stands with a policy. */
export interface Standing {
  readonly id: string;
  readonly oid: string;
  readonly subject: string;
  readonly ok: boolean;
  readonly reviews: readonly VerdictStatus[];
  /** What no approval can make up for. */
  readonly problem?: string;
}

/** A squash can leave several verdicts by one reviewer. An objection that holds outweighs the rest. */
const WEIGHTIEST_FIRST: readonly VerdictState[] = [
  "denied",
  "changes_requested",
  "failed",
  "approved",
  "passed",
  "untrusted",
  "stale",
];

export function verdictStatusesFrom(
  found: readonly Omit<VerdictStatus, "required">[],
  { reviewers, checks }: Requirements,
): VerdictStatus[] {
  const required = [...reviewers, ...checks];
  return [...new Set([...required, ...found.map((each) => each.reviewer)])].map((reviewer) => {
    const otherKind = checks.includes(reviewer) ? "approved" : reviewers.includes(reviewer) && "passed";
    const isSaid = (state: VerdictState) =>
      state !== otherKind && found.some((each) => each.reviewer === reviewer && each.state === state);
    return {
      reviewer,
      state: WEIGHTIEST_FIRST.find(isSaid) ?? "missing",
      required: required.includes(reviewer),
    };
  });
}

export function isLacking({ required, state }: VerdictStatus): boolean {
  return required && !isFavourable(state);
}

export function describeStatus({ reviewer, state }: Omit<VerdictStatus, "required">): string {
  return `${reviewer} ${state.replace("_", " ")}`;
}

export function describeLack({ oid, subject, problem, reviews }: Standing): string {
  return `${short(oid)} "${subject}": ${problem ?? reviews.filter(isLacking).map(describeStatus).join(", ")}`;
}

export function remediesFor(standings: readonly Standing[]): string[] {
  const states = new Set(
    standings.flatMap(({ reviews }) => reviews.filter(isLacking).map((each) => each.state)),
  );
  const remedies: [boolean, string][] = [
    [states.has("stale"), "A stale verdict was given before the patch was last edited."],
    [
      states.has("untrusted"),
      "An untrusted verdict was not signed for this patch by a key that trunk's .gitstack-signers lists under that name.",
    ],
    [
      states.size > 0,
      "`git stack review` runs your reviewers and checks; a person approves with `git stack review --approve --as <name>`.",
    ],
    [
      standings.some((each) => each.problem),
      "Rebase onto trunk, so that every change is a patch of its own.",
    ],
  ];
  return remedies.flatMap(([applies, text]) => (applies ? [text] : []));
}
