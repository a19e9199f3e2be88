import { findSite } from "../../forge/site.ts";
import { USUAL_TRUNKS } from "../../git/refs/remotes.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { gitea, github } from "./actions-workflow.ts";
import { gitlab } from "./gitlab-workflow.ts";
import { packageAt } from "./install-step.ts";

const WORKFLOWS = { github, gitlab, gitea };

export interface Workflow {
  readonly version: 1;
  /** Where it belongs in the repository. */
  readonly path: string;
  readonly text: string;
}

/** `from` is where the job gets git stack: a URL, or a tarball's path in the repository. */
export async function workflowFor(
  session: Session,
  forge: string | undefined,
  from?: string,
): Promise<Workflow> {
  if (forge !== "github" && forge !== "gitlab" && forge !== "gitea")
    throw new StackError("usage", "ci init needs a forge: github, gitlab or gitea.", [
      "Any other CI can run `git stack ci restack` after each push to trunk.",
    ]);
  const install = packageAt(from ?? `.${forge}/git-stack.tgz`);
  const { trunks } = (await look(session, {}, { standIns: new Map() })).graph;
  const landedOn = trunks.filter(
    ({ name, ruling }) => ruling.role === "trunk" || USUAL_TRUNKS.includes(name),
  );
  const names = [...new Set(landedOn.map(({ name }) => name))];
  const site = await findSite(session.repo).catch(() => undefined);
  return {
    version: 1,
    ...WORKFLOWS[forge](names, install, site?.kind === forge ? site.repository : undefined),
  };
}
