import { appendFileSync } from "node:fs";
import { memoized } from "../../collections/memoized.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import { stampOf } from "../../model/commits/stamp.ts";
import type { Layer } from "../../model/graph.ts";
import { isMerged } from "../../model/landing.ts";
import { pullOf } from "../../model/pull-request.ts";
import { withBases } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { obtainCommit } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { withoutForge } from "../../session/learn-from-forge.ts";
import type { Session } from "../../session/session.ts";
import { fetchEverything } from "./job.ts";
import { findStackedBranches, type StandIns, survey } from "./remote-stacks.ts";
import { noSuchBranch, type Subject, subjectOfJob } from "./subject.ts";

/** Where a branch stands among the unmerged layers of its stack. One that is in no stack stands alone. */
export interface Standing {
  readonly version: 1;
  readonly branch: string;
  /** From 1. */
  readonly position: number;
  /** Of the longest line through it. */
  readonly size: number;
  readonly isBottom: boolean;
  readonly isTop: boolean;
  /** The layer below, or else trunk. */
  readonly parent: string;
  /** What has to be merged first, bottom first. */
  readonly below: readonly string[];
}

export const OUTPUTS = ["position", "size", "isBottom", "isTop", "parent"] as const;

/** GitHub's merge queue tests each pull request on such a branch, with those ahead of it. */
const QUEUE = "gh-readonly-queue/";

/** `isNative` where the forge keeps the order itself, and merging one layer takes those below along. */
export async function standingOf(
  session: Session,
  named: string | undefined,
): Promise<Standing & { isNative: boolean }> {
  const subject = await subjectOfJob(session, named);
  await fetchEverything(session);
  const { name, tips } = await branchesAround(session, subject);
  const forge = subject.forkHead
    ? undefined
    : await ForgeSession.openIfAny(session).catch(withoutForge(session));
  const { view, landings } =
    (await survey(session, forge, tips, {}).catch(withoutForge(session))) ??
    (await survey(session, undefined, tips));
  const { graph } = view;
  const layer = graph.heads.find(({ branch }) => branch === name)?.layer;

  const isOpen = (each: Layer) => each.patches.length > 0 && !isMerged(each, landings);
  const isWanted = (each: Layer) =>
    isOpen(each) && pullOf(each, forge?.pulls ?? [], graph)?.state !== "closed";
  const longest = (next: (from: Layer) => readonly Layer[], counts: (each: Layer) => boolean) => {
    const beyond: (from: Layer) => number = memoized((from: Layer) =>
      Math.max(0, ...next(from).map((each) => Number(counts(each)) + beyond(each))),
    );
    return layer ? beyond(layer) : 0;
  };
  const under = longest(({ bases }) => bases, isOpen);
  const above = longest((from) => graph.layers.filter(({ bases }) => bases.includes(from)), isWanted);
  const below = withBases(layer?.bases ?? [])
    .filter(isOpen)
    .map(({ reviewBranch }) => reviewBranch);
  return {
    version: 1,
    branch: subject.branch,
    position: under + 1,
    size: under + 1 + above,
    isBottom: under === 0,
    isTop: above === 0,
    parent: below.at(-1) ?? (layer?.trunk ?? graph.trunks[0]).name,
    below,
    isNative: Boolean(layer && pullOf(layer, forge?.pulls ?? [], graph)?.nativeStack),
  };
}

async function branchesAround(
  session: Session,
  { branch, forkHead }: Subject,
): Promise<{ name?: string; tips: StandIns }> {
  const { repo } = session;
  if (forkHead) {
    const tip = await obtainCommit(repo, requireRemotes(repo).upstream, forkHead);
    if (!tip)
      throw new StackError("network", `Could not fetch ${forkHead}, the head of this pull request.`, [
        "Run the job again.",
      ]);
    const name = stampOf(await repo.reader.commit(tip)).layer ?? `pull/${branch}`;
    return { name, tips: new Map([[name, [tip]]]) };
  }
  if (branch.startsWith(QUEUE)) return { tips: new Map() };
  const { stacked, all } = await findStackedBranches(session);
  const tip = all.get(branch);
  if (!tip) throw noSuchBranch(session, branch);
  return { name: branch, tips: stacked.has(branch) ? stacked : stacked.set(branch, [tip]) };
}

/** A branch's name has no line break, so each value stays on its line. */
export function writeOutputs({ repo, dryRun }: Session, standing: Standing): void {
  const path = repo.git.env.GITHUB_OUTPUT;
  if (path && !dryRun) appendFileSync(path, OUTPUTS.map((key) => `${key}=${standing[key]}\n`).join(""));
}
