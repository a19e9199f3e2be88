import type { CommitId } from "../../model/commits/ids.ts";
import type { History, Issue, Site } from "../forge.ts";
import type { Client } from "./client.ts";
import { Document } from "./client.ts";
import { pullFragment } from "./pull-fields.ts";
import type { Newer } from "./status.ts";

async function numbered<Found>(
  client: Client,
  repository: string,
  field: string,
  numbers: readonly number[],
  fields: string,
) {
  const document = new Document();
  const lookups = numbers.map(
    (number, index) => `n${index}: ${field}(number: ${document.variable("Int!", number)}) { ${fields} }`,
  );
  const reply = await client.query<{ repository: Record<string, Found | null> | null }>(
    document.repository(repository, lookups.join(" ")),
  );
  return numbers.map((_, index) => reply.repository?.[`n${index}`] ?? undefined);
}

export async function readIssue(
  client: Client,
  repository: string,
  number: number,
): Promise<Issue | undefined> {
  return (await numbered<Issue>(client, repository, "issue", [number], "number title body url"))[0];
}

export async function countOpenThreads(client: Client, repository: string, numbers: readonly number[]) {
  type Found = { reviewThreads: { nodes: { isResolved: boolean }[] } };
  const pulls = await numbered<Found>(
    client,
    repository,
    "pullRequest",
    numbers,
    "reviewThreads(last: 100) { nodes { isResolved } }",
  );
  return pulls.map((pull) => pull?.reviewThreads.nodes.filter((thread) => !thread.isResolved).length);
}

export async function readHistory(client: Client, repository: string, number: number): Promise<History> {
  type Commit = { oid: CommitId } | null;
  type Found = {
    reviews: { nodes: { viewerDidAuthor: boolean; submittedAt: string | null; commit: Commit }[] };
    timelineItems: { nodes: { createdAt: string; beforeCommit: Commit; afterCommit: Commit }[] };
  };
  const fields = `reviews(last: 100) { nodes { viewerDidAuthor submittedAt commit { oid } } }
    timelineItems(last: 100, itemTypes: [HEAD_REF_FORCE_PUSHED_EVENT]) {
      nodes { ... on HeadRefForcePushedEvent { createdAt beforeCommit { oid } afterCommit { oid } } }
    }`;
  const [found] = await numbered<Found>(client, repository, "pullRequest", [number], fields);
  const pushes = found?.timelineItems.nodes ?? [];
  const version = (commit: Commit, time?: string) =>
    commit ? [{ head: commit.oid, since: time ? Date.parse(time) : 0 }] : [];
  const review = found?.reviews.nodes.findLast((each) => each.viewerDidAuthor && each.submittedAt);
  return {
    versions: pushes.flatMap(({ beforeCommit, afterCommit, createdAt }, index) => [
      ...version(beforeCommit, pushes[index - 1]?.createdAt),
      ...version(afterCommit, createdAt),
    ]),
    review: review && { at: Date.parse(review.submittedAt ?? ""), head: review.commit?.oid },
  };
}

export async function findOrMakeLabel(client: Client, repository: string, name: string): Promise<string> {
  type Labelled = { id: string; label: { id: string } | null };
  const query = new Document();
  query.repository(repository, `id label(name: ${query.variable("String!", name)}) { id }`);
  const { id, label } = (await client.query<{ repository: Labelled }>(query)).repository;
  if (label) return label.id;
  const creation = new Document().mutation(
    "createLabel",
    { repositoryId: id, name, color: "ededed" },
    "label { id }",
  );
  return Object.values(await client.mutate<Record<string, Labelled>>(creation))[0]?.label?.id ?? "";
}

const WHAT_FOR: Record<string, string> = {
  statusCheckRollup: "read checks (Checks and Commit statuses), so `land` goes by GitHub's summary of them",
  reviewRequests: "read the teams that are asked for a review (Members, or read:org)",
};

/** A token shows what it lacks only by being refused, so this reads the latest pull request in full. */
export async function missingPermissions(
  client: Client,
  { repository, fork }: Site,
  newer: Newer,
): Promise<string[]> {
  const document = new Document().repository(
    repository,
    "viewerPermission pullRequests(last: 1) { nodes { ...pull } }",
  );
  const everything = pullFragment({ status: true, reviewers: true, labels: true, assignees: true, newer });
  const reply = await client.query<{ repository: { viewerPermission: string | null } | null }>(
    document,
    everything,
  );
  const onlyReads = ["READ", "TRIAGE"].includes(reply.repository?.viewerPermission ?? "");
  return [
    ...(onlyReads && !fork ? [`write to ${repository}`] : []),
    ...[...client.forbidden].map((field) => WHAT_FOR[field] ?? `read ${field}`),
  ];
}
