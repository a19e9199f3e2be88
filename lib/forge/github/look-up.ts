import type { MergeMethod } from "../../model/merge-rules.ts";
import type { Access, MergeSettings, PullQuery } from "../forge.ts";
import { noSuchRepository, unknownName } from "../forge.ts";
import type { Client } from "./client.ts";
import { Document } from "./client.ts";
import type { Ids } from "./mutations.ts";
import { isTeam } from "./mutations.ts";
import type { Extras, PullNode } from "./pull-fields.ts";
import { pullFragment } from "./pull-fields.ts";
import type { RepositoryRules } from "./status.ts";

const SETTINGS =
  "id access: viewerPermission viewerDefaultMergeMethod mergeCommitAllowed squashMergeAllowed rebaseMergeAllowed squashMergeCommitMessage deleteBranchOnMerge";

export type Lookup = { branch: string; after?: string } | { number: number } | { into: string };
export type Page = { nodes: (PullNode | null)[]; pageInfo: { hasNextPage: boolean; endCursor: string } };
type Node = { id: string; nameWithOwner?: string; team?: { id: string } | null } | null;
type Reply = Record<string, Node> & { repository: (Record<string, unknown> & { id: string }) | null };

/** One query for these pull requests. It also fills in `ids`, for the names that later edits will use. */
export async function lookUp(
  client: Client,
  access: Access,
  ids: Ids,
  lookups: readonly Lookup[],
  query: PullQuery,
  extras: Extras,
): Promise<{ found: unknown[]; settings: MergeSettings & RepositoryRules }> {
  const people = [...(query.reviewers ?? []), ...(query.assignees ?? [])].filter(
    (name) => !ids.people.has(name),
  );
  const labels = query.labels?.filter((name) => !ids.labels.has(name)) ?? [];
  const document = new Document();
  const text = (value: string | undefined) => document.variable("String!", value);
  const fields = lookups.map((lookup, index) => {
    if ("number" in lookup)
      return `p${index}: pullRequest(number: ${document.variable("Int!", lookup.number)}) { ...pull }`;
    if ("into" in lookup)
      return `p${index}: pullRequests(baseRefName: ${text(lookup.into)}, states: OPEN, first: 100) { nodes { ...pull } }`;
    const page = lookup.after ? `first: 50, after: ${text(lookup.after)}` : "first: 5";
    const filter = `headRefName: ${text(lookup.branch)}, orderBy: { field: CREATED_AT, direction: DESC }`;
    return `p${index}: pullRequests(${filter}, ${page}) { nodes { ...pull } pageInfo { hasNextPage endCursor } }`;
  });
  fields.push(SETTINGS, ...labels.map((label, index) => `l${index}: label(name: ${text(label)}) { id }`));
  document.repository(access.repository, fields.join(" "));
  if (access.fork) document.repository(access.fork, "id nameWithOwner", "fork");
  for (const [index, [login, slug]] of people.map((person) => person.split("/")).entries()) {
    const team = slug && `organization(login: ${text(login)}) { team(slug: ${text(slug)}) { id } }`;
    document.fields.push(`r${index}: ${team || `user(login: ${text(login)}) { id }`}`);
  }

  const reply = await client.query<Reply>(
    document,
    pullFragment({ ...extras, status: query.status, comments: query.comments }),
  );
  const { repository } = reply;
  if (!repository) throw noSuchRepository(access, access.repository);
  ids.repository = repository.id;
  // By ID, since a repository answers to any letter case and to its former names.
  if (reply.fork)
    ids.fork =
      reply.fork.id === repository.id
        ? undefined
        : { id: reply.fork.id, name: reply.fork.nameWithOwner ?? "" };
  for (const [index, label] of labels.entries())
    ids.labels.set(label, idOf(repository[`l${index}`] as Node, "label", label));
  for (const [index, person] of people.entries()) {
    const node = reply[`r${index}`];
    ids.people.set(person, isTeam(person) ? idOf(node?.team, "team", person) : idOf(node, "user", person));
  }
  return { found: lookups.map((_, index) => repository[`p${index}`]), settings: mergeSettingsOf(repository) };
}

function mergeSettingsOf(repository: Record<string, unknown>): MergeSettings & RepositoryRules {
  const allowed: Partial<Record<MergeMethod, unknown>> = {
    squash: repository.squashMergeAllowed,
    merge: repository.mergeCommitAllowed,
    rebase: repository.rebaseMergeAllowed,
  };
  const all = [
    String(repository.viewerDefaultMergeMethod).toLowerCase(),
    ...Object.keys(allowed),
  ] as MergeMethod[];
  return {
    methods: [...new Set(all)].filter((method) => allowed[method]),
    mayMerge: repository.access !== "READ" && repository.access !== "TRIAGE",
    squashesDescription: repository.squashMergeCommitMessage === "PR_BODY",
    deletesBranch: repository.deleteBranchOnMerge === true,
  };
}

function idOf(node: Node | undefined, what: string, name: string): string {
  if (node) return node.id;
  throw unknownName("GitHub", what, name);
}
