import { type Account, Books, valuesIn } from "../audit/books.ts";
import { auditBranches, type BranchChange, type Departure, type LocalClaims } from "../audit/branches.ts";
import { groupBy } from "../collections/group-by.ts";
import { listCommits } from "../git/history/commits.ts";
import { digestDiffs } from "../git/history/diffs.ts";
import { mergeCommits } from "../git/objects/merge-tree.ts";
import { type Commit, describe, isMerge } from "../model/commits/commit.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import type { Doubt, Graph } from "../model/graph.ts";
import type { Proof } from "../model/landing.ts";
import { downstack } from "../model/queries.ts";
import { wasFetched } from "../model/refs/reflog.ts";
import { StackError } from "../model/stack-error.ts";
import { cite, explainDoubt } from "../plan/doubts.ts";
import type { Move, Plan } from "../plan/plan.ts";
import { Picker } from "../rewrite/picker.ts";
import { listed } from "../text/listed.ts";
import { arrivingFrom, footingsOf, layerOn, leavingWithTheBase, trunkOf } from "./audit-bases.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

/** Runs a check until it has every diff that it asks for. */
export async function withBooks<Result>(
  { loader }: View,
  check: (books: Books) => Result,
  onTrunk: readonly Commit[] = [],
): Promise<Result> {
  for (;;) {
    const { commits, diffs } = loader.snapshot;
    const more = onTrunk.filter(({ oid }) => !commits.has(oid)).map((each) => [each.oid, each] as const);
    const books = new Books(more.length > 0 ? new Map([...commits, ...more]) : commits, diffs);
    const result = check(books);
    if (books.wanted.size === 0) return result;
    await loader.digest(books.wanted);
  }
}

/** Refuses a plan that takes a change off a branch with no receipt. Returns what to say of those that have one. */
export async function auditPlan(session: Session, view: View, plan: Plan): Promise<string[]> {
  const { loader, graph } = view;
  const moves = plan.moves.filter(({ branch, from }) => from && !plan.asked?.branches?.includes(branch));
  if (moves.length === 0) return [];
  await loader.load([...footingsOf(plan), ...(view.options.keep ?? [])]);
  let claims = await claimsOf(session, view, plan, moves);
  const check = (onTrunk?: Commit[]) => withBooks(view, (books) => auditBranches(books, claims), onTrunk);
  let departures = await check();
  // Old versions and remote reflogs are read only when a commit is left without a receipt.
  if (departures.some(({ receipt }) => !receipt)) {
    const remotes = await Promise.all(
      graph.layers.map(({ reviewBranch }) => remoteAccount(view, reviewBranch)),
    );
    const books = new Books(loader.snapshot.commits, loader.snapshot.diffs);
    const copies = loader.snapshot.branches.filter(wasFetched);
    const asFetched = (name: string) => copies.find((each) => each.name === name)?.reflog.slice(0, 1) ?? [];
    const pastOf = ({ name, tip }: Account) =>
      tip ? [...asFetched(name), ...books.declaredPast(name, claims.email)] : [];
    const witnesses = [
      ...claims.witnesses,
      ...remotes.map((each) => ({
        ...each,
        name: `the remote's ${each.name}`,
        reflog: [...pastOf(each), ...each.reflog],
      })),
    ];
    await loader.load(
      witnesses.flatMap(({ tip, reflog }) => [tip, ...valuesIn(reflog)].flatMap((oid) => oid ?? [])),
    );
    claims = {
      ...claims,
      witnesses,
      asked: [...claims.asked, ...(await automaticMerges(session, departures))],
    };
    departures = await check();
  }
  // So is what a branch's own trunk brings, where another version of the commit may have been merged as it is.
  const open = moves.filter(({ branch }) =>
    departures.some((each) => each.branch === branch && !each.receipt),
  );
  for (const [trunk, group] of groupBy(open, ({ branch }) => trunkOf(graph, branch))) {
    const isOfGroup = (each: Departure) => group.some(({ branch }) => branch === each.branch);
    const again = await check(await arrivingFrom(session, view, trunk, group));
    departures = [...departures.filter((each) => !isOfGroup(each)), ...again.filter(isOfGroup)];
  }
  departures.push(...(await leavingWithTheBase(session, view, plan, moves)));
  const lost = departures.filter(({ receipt }) => !receipt);
  if (lost.length > 0) throw doubtBehind(session, graph, lost) ?? wouldLose(graph, lost);
  const shown = new Map(
    departures.filter(({ commit }) => !isMerge(commit)).map((each) => [each.commit.oid, each]),
  );
  return listed([...shown.values()], ({ commit, receipt }) => `Left out ${describe(commit)}, ${receipt}.`);
}

export async function remoteAccount({ loader }: View, name: string): Promise<Account> {
  return { name, tip: loader.snapshot.remoteBranches.get(name), reflog: await loader.remoteReflog(name) };
}

/** What the plan marks as taken in, of the layers' own commits on the remote branches that this one is pushed to. */
function takenBy(branch: string, { graph, loader }: View, { taken = [] }: Plan): CommitId[] {
  const prefixes = taken.map(({ prefix }) => prefix);
  if (prefixes.length === 0) return [];
  const books = new Books(loader.snapshot.commits, loader.snapshot.diffs);
  return graph.layers
    .filter(({ localBranch, foreign }) => localBranch === branch && !foreign)
    .flatMap(({ reviewBranch, remote }) =>
      [...books.under([remote.tip]).commits]
        .filter(({ oid }) => prefixes.some((prefix) => oid.startsWith(prefix)))
        .filter((commit) => (books.homesOf(commit, remote.tip)[0] ?? reviewBranch) === reviewBranch),
    )
    .map(({ oid }) => oid);
}

async function claimsOf(
  session: Session,
  view: View,
  plan: Plan,
  moves: readonly Move[],
): Promise<LocalClaims> {
  const { graph, loader } = view;
  const { branches, preferences } = loader.snapshot;
  const byName = new Map(branches.map((branch) => [branch.name, branch]));
  const moved = new Set(plan.moves.map(({ branch }) => branch));
  const inStacks = new Set(graph.heads.map(({ branch }) => branch));
  const unmoved = branches.filter(({ name }) => !moved.has(name));
  const landed = await provenLandings(session, plan.landed ?? []);
  const endsAsRemote = (tip: CommitId | undefined, to: Move["to"]) =>
    tip !== undefined && (to === undefined ? landed.some((proof) => proof.to === tip) : to === tip);
  const changeOf = ({ branch, from, to }: Move): BranchChange => ({
    name: branch,
    tip: from as CommitId,
    reflog: byName.get(branch)?.reflog ?? [],
    get remotesBelow() {
      const below = downstack(layerOn(graph, branch)).filter(
        (each) => each.foreign || each.localBranch !== branch,
      );
      return below.flatMap(({ remote }) => remote.tip ?? []);
    },
    followsRemote: endsAsRemote(loader.snapshot.remoteBranches.get(branch), to),
    get footings() {
      return footingsOf(plan, [to]);
    },
    taken: takenBy(branch, view, plan),
  });
  await loader.load(landed.map(({ to }) => to));
  return {
    changes: moves.map(changeOf),
    replayed: plan.steps.flatMap(({ commit, fixups = [] }) => [commit, ...fixups]),
    kept: [...footingsOf(plan), ...unmoved.filter(({ name }) => inStacks.has(name)).map(({ tip }) => tip)],
    bookmarks: unmoved.filter(({ name }) => !inStacks.has(name)),
    landed,
    asked: plan.asked?.commits ?? [],
    chosen: view.options.keep ?? [],
    witnesses: branches,
    email: preferences.email,
  };
}

/** Those whose commit is under the place that it is claimed for, and has the change or holds it among others. */
async function provenLandings({ repo }: Session, claimed: readonly Proof[]): Promise<Proof[]> {
  const picker = new Picker(repo);
  const proofs: Proof[] = [];
  for (const [base, group] of groupBy(new Set(claimed), (proof) => proof.under)) {
    const outside = await listCommits(
      repo.git,
      group.map(({ by }) => by),
      [base],
    );
    proofs.push(...group.filter(({ by }) => !outside.has(by)));
  }
  const commits = await Promise.all(proofs.map(({ by }) => repo.reader.commit(by)));
  const digests = await digestDiffs(repo, [
    ...proofs,
    ...commits.map(({ oid, parents }) => ({ from: parents[0] ?? oid, to: oid })),
  ]);
  const proven: Proof[] = [];
  for (const [index, proof] of proofs.entries()) {
    const { tree } = commits[index] as Commit;
    const isContained = () => picker.isIn(tree, proof.from, proof.to);
    if (proof.isAttested || digests[index] === digests[index + proofs.length] || (await isContained()))
      proven.push(proof);
  }
  return proven;
}

async function automaticMerges({ repo }: Session, departures: readonly Departure[]): Promise<CommitId[]> {
  const automatic: CommitId[] = [];
  for (const { oid, tree, parents } of new Set(departures.map(({ commit }) => commit).filter(isMerge)))
    if ((await mergeCommits(repo, parents[0] as CommitId, parents[1] as CommitId)).tree === tree)
      automatic.push(oid);
  return automatic;
}

/** A doubt about a layer that the command leaves alone, or that has landed, is asked only once something is at stake. */
function doubtBehind({ command }: Session, graph: Graph, lost: readonly Departure[]): StackError | undefined {
  const isAtStake = (doubt: Doubt) =>
    lost.some(({ commit }) => commit.oid === (doubt.kind === "diverged" ? doubt.theirs : doubt.commit).oid);
  const doubt = graph.doubts.find(isAtStake);
  return doubt && explainDoubt(doubt, command === "sync" ? command : "restack");
}

function wouldLose(graph: Graph, lost: readonly Departure[]): StackError {
  const { branch, commit } = lost[0] as Departure;
  const lines = listed(
    lost,
    (each) => `${describe(each.commit)} by ${each.commit.author.name}, from ${each.branch}`,
  );
  return new StackError(
    "refused",
    [
      "This would lose work that nothing shows to have been rewritten, landed or replaced:",
      ...lines.map((line) => `  ${line}`),
    ].join("\n"),
    [
      `Nothing was changed. To go ahead, first put it on a branch: \`git branch kept-${short(commit.oid)} ${short(commit.oid)}\`.`,
      ...cite(layerOn(graph, branch)),
    ],
    { commits: [...new Set(lost.map((each) => each.commit.oid))] },
  );
}
