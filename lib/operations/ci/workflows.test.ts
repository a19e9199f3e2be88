import { join } from "node:path";
import { parse } from "yaml";
import { BINARY } from "../../../fixtures/clone.ts";
import { onForges, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";
import { faultsOnGitHub, faultsOnGitLab } from "../../../fixtures/workflow-schemas.ts";

onForges(
  ["github", "gitlab", "live"],
  "the workflow fits the schema, and its commands work",
  async ({ t, world, repo, remote, forge, kind }) => {
    const isGitLab = kind === "gitlab";
    const name = kind === "live" ? "gitea" : kind;
    const text = await repo.stack("ci", "init", name);
    const faults = isGitLab ? faultsOnGitLab : faultsOnGitHub;
    t.same(faults(text), []);
    t.notSame(faults(text.replace(/(runs-on|resource_group):/, "misspelt:")), [], "the schema can say no");

    repo.commit("Tarball", { [`.${name}/git-stack.tgz`]: "packed\n" });
    repo.git("push");
    repo.branches("a", "b");
    await repo.stack("submit");
    repo.git("config", "--global", "--unset", "stack.apiUrl");
    const pushUrl = `https://oauth2:${forge.token}@forge.invalid/acme/app.git`;
    repo.git("config", "--global", `url.${remote.path}.insteadOf`, pushUrl);
    // Installing a real one is the package test's matter.
    repo.script("../bin/npm", `test -f "$4" && ln -sf "${BINARY}" "${world.root}/bin/git-stack"`);
    const workflow = parse(text);
    const run = (job, branch) => {
      const { steps } = workflow.jobs?.[job] ?? {};
      const commands = steps?.flatMap((step) => step.run ?? []) ?? [
        ...workflow[".git-stack"].before_script,
        ...workflow[job].script,
      ];
      if (steps)
        t.match(steps[0].uses, "actions/checkout", "the tarball is there by the time that it is needed");
      const env = {
        ...(workflow.env ?? workflow[".git-stack"].variables),
        PATH: `${join(world.root, "bin")}:${world.env.PATH}`,
        GITHUB_GRAPHQL_URL: `${forge.url}/graphql`,
        GITHUB_SERVER_URL: `${forge.origin}/`,
        CI_API_V4_URL: forge.url,
        CI_SERVER_PROTOCOL: "https",
        CI_SERVER_FQDN: "forge.invalid",
        CI_PROJECT_PATH: "acme/app",
        [isGitLab ? "CI_COMMIT_BRANCH" : "GITHUB_HEAD_REF"]: branch,
      };
      return world
        .checkOutForJob(branch)
        .with(env)
        .exec("sh", ["-ec", commands.join("\n")]);
    };
    t.match(await run("stack-order", "b"), { status: 1, stdout: /Merge a first/ });
    forge.squashMerge(1);
    t.match(await run("restack"), { status: 0 });
    t.same([pullsOn(forge), remote.subjects("main..b")], ["1:a>main(MERGED) 2:b>main", "B"]);
    t.match(await run("stack-order", "b"), { status: 0 });
  },
);

onForges(
  ["gitlab"],
  "no job stands in for a project's own, or runs where it cannot work",
  async ({ t, repo }) => {
    const onGitLab = parse(await repo.stack("ci", "init", "gitlab"));
    t.equal(onGitLab[".git-stack"].stage, ".post");
    for (const job of ["restack", "stack-order"])
      t.match(onGitLab[job], {
        stage: undefined,
        rules: [{ if: '$CI_PROJECT_PATH != "acme/tools/app"', when: "never" }],
      });
    for (const forge of ["github", "gitea"]) {
      const text = await repo.stack("ci", "init", forge);
      t.same([parse(text).on.pull_request.branches, /vars\./.test(text)], [["main"], false]);
    }
  },
);

scenario("the place of the package is written in the file, as text", async ({ t, repo, refuses }) => {
  for (const [given, place] of [
    ["tools/a: b #.tgz", "./tools/a: b #.tgz"],
    ["https://example.com/a.tgz?b='c'&d", "https://example.com/a.tgz?b='c'&d"],
  ]) {
    const [onGitHub, onGitLab] = [
      await repo.stack("ci", "init", "github", "--package", given),
      await repo.stack("ci", "init", "gitlab", "--package", given),
    ];
    t.same([faultsOnGitHub(onGitHub), faultsOnGitLab(onGitLab)], [[], []]);
    t.same(
      [parse(onGitHub).env, parse(onGitLab)[".git-stack"].variables],
      Array(2).fill({ GIT_STACK_PACKAGE: place }),
    );
  }
  for (const given of ["git-stack", "../a.tgz", "/a.tgz", "https://me:secret@example.com/a.tgz", "$HOME.tgz"])
    await refuses(repo, ["ci", "init", "github", "--package", given], 5, /neither a tarball/);
});

onGitHub(
  "a stack of GitHub's own passes the check, and a job queues its next layer",
  async ({ t, world, repo, forge }) => {
    forge.settings.mergeQueue = true;
    repo.git("config", "stack.native", "true");
    repo.branches("a", "b");
    await repo.stack("submit");
    t.match(await world.checkOutForJob().stack("ci", "check", "b"), /merges it in order/);
    await repo.stack("land", "--all", "--auto", "--yes");
    t.same(forge.drainQueue(), [1]);
    await world.checkOutForJob().stack("ci", "restack");
    t.same(forge.drainQueue(), [2]);
  },
);

onGitHub("a job that may not push puts the base back", async ({ t, world, repo, remote, forge }) => {
  forge.settings.deleteBranchOnMerge = false;
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.squashMerge(1);
  remote.git("config", "receive.denyNonFastForwards", "true");
  t.match(await world.checkOutForJob().attempt("ci", "restack"), { status: 1 });
  t.same(forge.pull(2).baseHistory, ["a", "main", "a"]);
});
