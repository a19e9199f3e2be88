import type { PullEdit } from "../../model/pull-request.ts";
import { withTemplate } from "../../model/pull-request.ts";
import type { Document } from "./client.ts";

/** The node IDs that earlier reads found. */
export interface Ids {
  repository: string;
  /** With its name as it is now. The ID is absent if the token cannot see it. */
  fork?: { readonly id?: string; readonly name: string };
  /** Users and teams. */
  readonly people: Map<string, string>;
  readonly labels: Map<string, string>;
}

export function isTeam(reviewer: string): boolean {
  return reviewer.includes("/");
}

/** Each mutation answers with the pull request under the name `pull`, where it can. */
export function addEdit(document: Document, edit: PullEdit, ids: Ids): Document {
  const change = (name: string, input: object, field = "pullRequest") =>
    document.mutation(name, input, `pull: ${field} { ...pull }`);
  if (edit.kind === "create") {
    const { head, base, title, body, template, draft } = edit;
    const headRefName = ids.fork ? `${ids.fork.name.split("/")[0]}:${head}` : head;
    return change("createPullRequest", {
      repositoryId: ids.repository,
      headRepositoryId: ids.fork?.id,
      headRefName,
      baseRefName: base,
      title,
      body: withTemplate(body, template),
      draft,
    });
  }
  const pullRequestId = edit.pull.id;
  switch (edit.kind) {
    case "update":
      return change("updatePullRequest", {
        pullRequestId,
        baseRefName: edit.base,
        title: edit.title,
        body: edit.body,
      });
    case "draft":
      return change("convertPullRequestToDraft", { pullRequestId });
    case "ready":
      return change("markPullRequestReadyForReview", { pullRequestId });
    case "close":
      return change("closePullRequest", { pullRequestId });
    case "labels":
      return change(
        "addLabelsToLabelable",
        { labelableId: pullRequestId, labelIds: edit.names.map((name) => ids.labels.get(name)) },
        "labelable",
      );
    case "assignees":
      return change(
        "addAssigneesToAssignable",
        { assignableId: pullRequestId, assigneeIds: edit.names.map((name) => ids.people.get(name)) },
        "assignable",
      );
    case "reviewers": {
      const idsOf = (teams: boolean) =>
        edit.names.filter((name) => isTeam(name) === teams).map((name) => ids.people.get(name));
      return change("requestReviews", {
        pullRequestId,
        userIds: idsOf(false),
        teamIds: idsOf(true),
        union: true,
      });
    }
    case "comment":
      if (edit.id) return document.mutation("updateIssueComment", { id: edit.id, body: edit.body });
      return document.mutation("addComment", { subjectId: pullRequestId, body: edit.body });
  }
}
