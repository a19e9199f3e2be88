import { ORDER_JOB } from "../../forge/forge.ts";
import type { Install } from "./install-step.ts";

const expression = (text: string) => `\${{ ${text} }}`;
const TOKEN = expression("secrets.GIT_STACK_TOKEN || github.token");

function branchesOf(trunks: readonly string[]): string {
  return `[${trunks.map((name) => JSON.stringify(name.replace(/[+!]/g, "\\$&"))).join(", ")}]`;
}

export function github(trunks: readonly string[], install: Install) {
  const path = ".github/workflows/git-stack.yml";
  const stack = 'git -c stack.apiUrl="$(dirname "$GITHUB_GRAPHQL_URL")" stack';
  const text = `# Save as ${path}.
# - ${install.advice}
# - Set the secret GIT_STACK_TOKEN to a fine-grained token that may write Contents, Pull requests and Workflows.
#   Without it the job's own token is used, whose pushes start no checks and may not change a workflow file.
# - Make "${ORDER_JOB}" a required check of trunk. It fails for a pull request into trunk that also carries an
#   unmerged layer, as one from a fork may. It does not stop an upper layer from being merged into the one below.
name: git stack
on:
  push:
    branches: ${branchesOf(trunks)}
  pull_request:
    branches: ${branchesOf(trunks)}
    types: [opened, reopened, synchronize, edited]
  merge_group:
permissions: {}
env:
  GIT_STACK_PACKAGE: ${JSON.stringify(install.place)}
jobs:
  restack:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    concurrency: git-stack-restack
    permissions:
      contents: write
      pull-requests: write
    steps:
      - uses: actions/checkout@v7
        with:
          token: ${TOKEN}
      - run: ${install.command}
      - run: ${stack} ci restack
        env:
          GH_TOKEN: ${TOKEN}
  ${ORDER_JOB}:
    if: github.event_name != 'push'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: read
    steps:
      - uses: actions/checkout@v7
      - run: ${install.command}
      - run: ${stack} ci check
        env:
          GH_TOKEN: ${expression("github.token")}
`;
  return { path, text };
}

/** Forgejo reads this folder too, unless the repository has one of its own. */
export function gitea(trunks: readonly string[], install: Install) {
  const path = ".gitea/workflows/git-stack.yml";
  const text = `# Save as ${path}. The runner needs Node 20.19 and Git 2.38, or later.
# - ${install.advice}
# - Set the secret GIT_STACK_TOKEN to a token with write:repository, write:issue and read:user.
#   Without it the job's own token is used, whose pushes start no checks.
# - Make "git stack / ${ORDER_JOB} (pull_request)" a required check of trunk. It fails for a pull request into trunk that
#   also carries an unmerged layer. It does not stop an upper layer from being merged into the one below.
name: git stack
on:
  push:
    branches: ${branchesOf(trunks)}
  pull_request:
    branches: ${branchesOf(trunks)}
    types: [opened, reopened, synchronize, edited]
env:
  GIT_STACK_PACKAGE: ${JSON.stringify(install.place)}
jobs:
  restack:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          token: ${TOKEN}
      - run: ${install.command}
      - run: git -c stack.forge=gitea -c stack.apiUrl="\${GITHUB_SERVER_URL%/}/api/v1" stack ci restack
        env:
          GITEA_TOKEN: ${TOKEN}
  ${ORDER_JOB}:
    if: github.event_name != 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: ${install.command}
      - run: git -c stack.forge=none stack ci check
`;
  return { path, text };
}
