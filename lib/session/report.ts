import { groupBy } from "../collections/group-by.ts";

/** What a command changed or, in a dry run, would change. `--json` prints it as it is. */
export interface Report {
  readonly version: 1;
  readonly dryRun: boolean;
  /** `from` is null for a new patch, `to` for one that came to nothing. */
  readonly commits: { subject: string; from: string | null; to: string | null }[];
  /** `from` is null for a new branch, `to` for a deleted one. */
  readonly branches: { name: string; from: string | null; to: string | null }[];
  readonly pushes: { branch: string; from: string | null; to: string | null }[];
  readonly pulls: PullReport[];
  /** What the forge puts before a pull request's number. */
  sigil?: string;
  /** Layers found to have landed. */
  readonly merged: string[];
  readonly notes: string[];
  /** The branch or commit that HEAD was moved to. */
  checkedOut?: string;
  /** Where a dry run would stop. */
  conflict?: Conflict;
  /** Of `restack` and `sync`: the first conflict on each line, whether it would stop them or was left. */
  conflicts?: LayerConflict[];
}

export interface PullReport {
  readonly branch: string;
  /** Null for one that a dry run would create. */
  number: number | null;
  url: string | null;
  base: string;
  readonly actions: string[];
}

export interface Conflict {
  readonly commit: string;
  readonly subject: string;
  readonly files: readonly string[];
  /** Where a stop is in its stack: the patch's index, and how many patches there are. */
  readonly index?: number;
  readonly count?: number;
  /** The patches to come that touch those files. */
  readonly later?: readonly Conflict[];
}

export interface LayerConflict extends Conflict {
  readonly layer: string;
}

export function isReport(result: unknown): result is Report {
  return typeof result === "object" && result !== null && "pushes" in result && "branches" in result;
}

export function emptyReport(dryRun: boolean): Report {
  return { version: 1, dryRun, commits: [], branches: [], pushes: [], pulls: [], merged: [], notes: [] };
}

/** For a command made of several steps: each branch once, from where it started to where it ended. */
export function compacted(report: Report): Report {
  const overall = <Entry extends { from: string | null; to: string | null }>(
    entries: Entry[],
    key: (entry: Entry) => string,
  ) =>
    [...groupBy(entries, key).values()].map((group) => ({
      ...(group[0] as Entry),
      to: group.at(-1)?.to ?? null,
    }));
  const merged = [...new Set(report.merged)];
  const pulls = report.pulls.filter((pull) => !merged.includes(pull.branch));
  return {
    ...report,
    merged,
    pulls,
    branches: overall(report.branches, ({ name }) => name),
    pushes: overall(report.pushes, ({ branch }) => branch),
  };
}
