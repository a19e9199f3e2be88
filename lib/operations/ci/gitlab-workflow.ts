import { ORDER_JOB } from "../../forge/forge.ts";
import type { Install } from "./install-step.ts";

/** Every project has the stage `.post`, and GitLab makes no pipeline of that stage alone. */
export function gitlab(trunks: readonly string[], install: Install, project?: string) {
  const path = ".gitlab/git-stack.yml";
  const rule = (condition: string, when?: string) =>
    `    - if: ${JSON.stringify(condition)}${when ? `\n      when: ${when}` : ""}`;
  const onTrunk = trunks.map((name) => `$CI_COMMIT_BRANCH == ${JSON.stringify(name)}`).join(" || ");
  const notInForks = project ? [rule(`$CI_PROJECT_PATH != ${JSON.stringify(project)}`, "never")] : [];
  const ofForks = project
    ? "They do not run in a fork. If the project moves, correct its path in their rules."
    : "In a fork they go by the fork's own trunk.";
  const text = `# Save as ${path}, and include it from .gitlab-ci.yml.
# - ${install.advice}
# - Set the variable GITLAB_TOKEN, protected and masked, to a token with the scopes api and write_repository.
#   CI_JOB_TOKEN cannot retarget, and its pushes start no pipeline.
# - With "Pipelines must succeed", ${ORDER_JOB} stops a merge while a layer below is unmerged.
# Both jobs are in the stage .post, so they join the pipelines that your own jobs make and never stand in for
# them. If trunk has no pipeline, give restack one of your own stages.
# ${ofForks}
.git-stack:
  image: node:22
  stage: .post
  needs: []
  inherit:
    default: [tags]
  variables:
    GIT_STACK_PACKAGE: ${JSON.stringify(install.place)}
  before_script:
    - ${install.command}
restack:
  extends: .git-stack
  rules:
${[...notInForks, rule(onTrunk)].join("\n")}
  resource_group: git-stack-restack
  allow_failure: true
  script:
    - >-
      git -c stack.apiUrl="$CI_API_V4_URL"
      -c remote.origin.pushurl="$CI_SERVER_PROTOCOL://oauth2:$GITLAB_TOKEN@$CI_SERVER_FQDN/$CI_PROJECT_PATH.git"
      stack ci restack
${ORDER_JOB}:
  extends: .git-stack
  rules:
${[...notInForks, rule(onTrunk, "never"), rule("$CI_MERGE_REQUEST_IID || $CI_COMMIT_BRANCH")].join("\n")}
  script:
    - git -c stack.forge=none stack ci check
`;
  return { path, text };
}
