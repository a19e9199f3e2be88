import { isAncestor } from "../git/history/commits.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import type { Session } from "../session/session.ts";
import { gateOf, judge } from "./judge.ts";
import { readPolicy, type Tip } from "./policy-files.ts";
import { namesBranch } from "./rules/policy.ts";
import { readServedRefs, type ServedRefs } from "./served-refs.ts";
import { type Judgement, type VerifyReport, verifyReport } from "./verify.ts";

const BRANCHES = "refs/heads/";

interface Update {
  readonly ref: string;
  readonly from?: CommitId;
  readonly to?: CommitId;
}

/** Judges a push from the lines that Git gives the hook. No ref has moved yet, so each meets the old policy. */
export async function preReceive(session: Session, input: string): Promise<VerifyReport> {
  const { repo } = session;
  const served = await readServedRefs(repo);
  const updates = input
    .split("\n")
    .filter(Boolean)
    .map((line) => parseUpdate(line, served));
  const { home } = served;
  if (!home) {
    if (served.tips.size > 0)
      session.note(
        "Nothing is gated, since no branch is trunk. On the server: `git config stack.trunk <branch>`.",
      );
    return verifyReport(session, []);
  }
  // A policy that cannot be read shuts the trunks, yet lets through the review branch that mends it.
  const policy = await readPolicy(repo, home).catch(asFault);
  const isGated = (branch: string) =>
    served.trunks.includes(branch) ||
    (typeof policy === "string" ? policyMayName(served, branch) : policy && namesBranch(policy, branch));

  const targets: Judgement[] = [];
  for (const update of updates) {
    const { ref, to } = update;
    const refusal = (problem: string) => ({ ref, policy: policy ? home.oid : null, problem, patches: [] });
    const disguise = policy && to && disguiseIn(ref, served, isGated);
    if (disguise) targets.push(refusal(disguise));
    else if (ref.startsWith(BRANCHES) && isGated(ref.slice(BRANCHES.length))) {
      const outcome = await judgeUpdate(repo, update, served.tips.get(ref), home).catch(asFault);
      targets.push(typeof outcome === "string" ? refusal(outcome) : outcome);
    }
  }
  return verifyReport(session, targets);
}

function asFault(error: unknown): string {
  if (error instanceof StackError && error.code === "config") return error.message;
  throw error;
}

/** An unreadable policy may name any branch that exists, so only new ones are known to be safe. */
function policyMayName({ tips }: ServedRefs, branch: string): boolean {
  return tips.has(BRANCHES + branch);
}

function parseUpdate(line: string, { aliases }: ServedRefs): Update {
  const [, from, to, ref] = /^([0-9a-f]{40,64}) ([0-9a-f]{40,64}) ([^ ]+)$/.exec(line) ?? [];
  const oid = (hex = "") => (/^0+$/.test(hex) ? undefined : (hex as CommitId));
  if (ref) return { ref: aliases.get(ref) ?? ref, from: oid(from), to: oid(to) };
  throw new StackError("usage", `--pre-receive reads lines of "<old> <new> <ref>", and got "${line}".`, [
    "It is for Git to run. `git stack verify --install <bare repo>` sets that up.",
  ]);
}

/** Refs that are not gated themselves, yet change what people get when they ask for a branch that is. */
function disguiseIn(
  ref: string,
  served: ServedRefs,
  isGated: (branch: string) => unknown,
): string | undefined {
  if (ref.startsWith("refs/replace/"))
    return "A replace ref would show other content in place of what was reviewed.";
  const name = ref.replace(/^refs\/(heads\/|tags\/)?/, "");
  const isBranch = ref.startsWith(BRANCHES);
  if (isBranch && served.usurpers.includes(name))
    return `It would become trunk in place of ${served.home?.name}. On the server, \`git config --replace-all stack.trunk <branch>\` says which is trunk.`;
  if (served.tips.has(ref)) return undefined;
  const twin = [...served.tips.keys()]
    .filter((each) => each.toLowerCase() === (BRANCHES + name).toLowerCase())
    .map((each) => each.slice(BRANCHES.length))
    .find(isGated);
  return twin && `It could be taken for the branch ${twin}. Choose another name.`;
}

async function judgeUpdate(
  repo: Repository,
  { ref, from, to }: Update,
  current: CommitId | undefined,
  home: Tip,
): Promise<Judgement | string> {
  const name = ref.slice(BRANCHES.length);
  if (from !== current) return `${name} has moved meanwhile. Fetch, then push again.`;
  const base = from ?? home.oid;
  const gate = await gateOf(repo, { name, oid: base }, home);
  if (gate && !to) return "A gated branch cannot be deleted.";
  if (gate && to && from && !(await isAncestor(repo.git, from, to)))
    return "A gated branch cannot be forced. Put your patches on top of it with `git stack sync`.";
  // Once a policy that cannot be read had landed, nothing could land after it.
  if (to) await readPolicy(repo, { name: "the pushed commit", oid: to });
  const patches = gate && to ? await judge(repo, gate, [to], [base]) : [];
  return { ref, policy: gate?.source.oid ?? null, patches };
}
