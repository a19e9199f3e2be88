import { type Account, Books, valuesIn } from "../audit/books.ts";
import { auditPushes, type Finding, type RemoteChange } from "../audit/pushes.ts";
import { memoized } from "../collections/memoized.ts";
import { describe } from "../model/commits/commit.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import type { Layer } from "../model/graph.ts";
import { downstack } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";
import { cite } from "../plan/doubts.ts";
import { listed } from "../text/listed.ts";
import { shellQuote } from "../text/shell-quote.ts";
import { remoteAccount, withBooks } from "./audit-plan.ts";
import type { Session } from "./session.ts";
import type { View } from "./view.ts";

export interface RemoteUpdate {
  readonly branch: string;
  readonly from?: CommitId;
  /** Absent to delete it. */
  readonly to?: CommitId;
  /** The layer that is sent. Without one, any local branch may have seen what the remote has. */
  readonly layer?: Layer;
}

/** Refuses pushes that would erase or revive what they should not. Returns what to say of patches that go. */
export async function auditRemoteUpdates(
  session: Session,
  view: View,
  updates: readonly RemoteUpdate[],
): Promise<string[]> {
  const { loader, graph } = view;
  const { branches, learnt, preferences } = loader.snapshot;
  const names = new Set([
    ...updates.map(({ branch }) => branch),
    ...graph.layers.map((each) => each.reviewBranch),
  ]);
  const remotes = new Map(
    (await Promise.all([...names].map((name) => remoteAccount(view, name)))).map((each) => [each.name, each]),
  );
  const local = memoized(
    (name: string) => branches.find((each) => each.name === name) ?? { name, reflog: [] },
  );
  const seenBy = (layer: Layer) =>
    new Set(
      downstack(layer)
        .map(({ localBranch }) => local(localBranch))
        .reverse(),
    );
  const changes = updates.map(({ branch, from, to, layer }): RemoteChange => {
    const { reflog } = remotes.get(branch) as Account;
    const purged = layer?.trunk.purged ?? new Set();
    return {
      name: branch,
      tip: from,
      to,
      reflog,
      seenBy: layer ? [...seenBy(layer)] : branches,
      remotesBelow: downstack(layer?.parent).flatMap(({ reviewBranch }) => remotes.get(reviewBranch) ?? []),
      others: remotes,
      purged,
      isTakenOver: learnt.takenOver.has(branch),
    };
  });
  const claims = { changes, locals: branches, chosen: view.options.keep ?? [], email: preferences.email };
  const loadAll = (values: readonly (CommitId | undefined)[]) =>
    loader.load(new Set(values.flatMap((oid) => oid ?? [])));
  const othersPushes = changes.flatMap(({ reflog }) =>
    reflog.filter(({ message }) => message !== "update by push"),
  );
  await loadAll([
    ...claims.chosen,
    ...updates.flatMap(({ from, to }) => [from, to]),
    ...valuesIn(othersPushes),
  ]);
  const purged = await Promise.all(
    [...new Set(changes.flatMap((each) => [...each.purged]))].map(session.repo.reader.commit),
  );

  const check = () => withBooks(view, (books) => auditPushes(books, claims), purged);
  let findings = await check();
  if (findings.some(({ kind }) => kind !== "dropped")) {
    const books = new Books(loader.snapshot.commits, loader.snapshot.diffs);
    const tipOf = (branch: string) => changes.find(({ name }) => name === branch)?.tip;
    for (const name of new Set(
      findings.flatMap(({ commit, branch }) => books.homesOf(commit, tipOf(branch))),
    ))
      remotes.set(name, await remoteAccount(view, name));
    const accounts = new Set([...changes.flatMap((change) => change.seenBy), ...remotes.values()]);
    await loadAll([...accounts].flatMap(({ tip, reflog }) => [tip, ...valuesIn(reflog)]));
    findings = await check();
  }
  const fault = findings.find(({ kind }) => kind !== "dropped");
  if (!fault)
    return listed(
      findings,
      ({ commit, branch }) =>
        `${describe(commit)} ${session.dryRun ? "would no longer be" : "is no longer"} on the remote's ${branch}.`,
    );
  // The user is told of commits as they are now, not as stamping or a restack would leave them.
  const asItIs = new Map(
    graph.layers.flatMap(({ patches }) => patches.map((each) => [each.lineage, each.commit])),
  );
  const isArriving = fault.kind === "withdrawn" || fault.kind === "purged";
  const alike = findings
    .filter(({ kind, branch }) => kind === fault.kind && branch === fault.branch)
    .map((each) => ({
      ...each,
      commit: (isArriving && asItIs.get(graph.lineageOf(each.commit))) || each.commit,
    }));
  const isPatch = asItIs.has(graph.lineageOf(fault.commit));
  throw explain(session, alike, updates.find(({ branch }) => branch === fault.branch)?.layer, isPatch);
}

function explain(
  { command }: Session,
  findings: readonly Finding[],
  layer: Layer | undefined,
  isPatch: boolean,
): StackError {
  const { kind, branch } = findings[0] as Finding;
  const keeps = findings.map(({ commit }) => `--keep ${short(commit.oid)}`).join(" ");
  const insist = `To send it all the same, run \`git stack ${command === "submit" ? command : "push"} ${keeps}\`.`;
  const sync = "Take in what happened with `git stack sync`, then try again.";
  const [message, ...hints] = {
    dropped: [],
    unseen: [`The remote's ${branch} has work that this clone has never had:`, sync],
    others: [
      `This would rewrite other people's commits on the remote's ${branch}:`,
      `\`git stack adopt ${shellQuote(branch)}\` takes the branch over.`,
    ],
    withdrawn: [`This would bring back what someone removed from the remote's ${branch}:`, sync, insist],
    purged: [
      `Pushing ${branch} would bring back what has been removed from ${layer?.trunk.name}:`,
      isPatch
        ? `Remove it with \`git stack drop ${findings.map(({ commit }) => short(commit.oid)).join(" ")}\`.`
        : sync,
      insist,
    ],
  }[kind];
  const lines = listed(findings, ({ commit }) => `${describe(commit)} by ${commit.author.name}`);
  return new StackError(
    "refused",
    [message, ...lines.map((line) => `  ${line}`)].join("\n"),
    [...(kind === "others" ? cite(layer) : []), ...hints],
    {
      commits: findings.map(({ commit }) => commit.oid),
    },
  );
}
