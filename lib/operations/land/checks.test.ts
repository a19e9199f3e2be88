import { lagging, pullsOn, scenario } from "../../../fixtures/scenario.ts";

const { onMainForges, onGitHub } = lagging;
const justNow = (clone) => clone.with({ GIT_COMMITTER_DATE: undefined });

for (const [method, deleteBranchOnMerge] of [
  ["squash", false],
  ["merge", true],
]) {
  onMainForges(`no layer merges by ${method} before trunk's CI has passed it`, async ({ t, repo, forge }) => {
    const checksFor = (pull) => (pull.head === "b" ? "FAILURE" : "SUCCESS");
    Object.assign(forge.settings, { checksOnlyForTrunk: true, checksFor, deleteBranchOnMerge });
    repo.branches("a", "b");
    await repo.stack("submit");
    const land = (...flags) => repo.attempt("land", "--all", "--yes", "--method", method, ...flags);
    t.match(await land("--dry-run"), { status: 1, stderr: /Would land a. Cannot land b .*new head/ });
    t.match(await land("--wait"), { status: 1, stderr: /Landed a. Cannot land b .*its checks failed/ });
    t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main");
    t.match(await land("--required-only"), { status: 0 });
  });
}

onMainForges("the checks of the head before do not count", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  forge.setChecks(1, "SUCCESS");
  repo.commit("Broken");
  await justNow(repo).stack("submit");
  forge.setChecks(1, "FAILURE");
  t.match(await repo.attempt("land", "--yes", "--wait"), { status: 1, stderr: /its checks failed/ });
});

onGitHub(
  "a second run still expects checks, and so does a first one with a workflow",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    forge.setChecks(1, "SUCCESS");
    await repo.stack("land", "--yes");
    t.match(await repo.attempt("land", "--yes"), { status: 1, stderr: /no check has reported/ });

    repo.git("switch", "-c", "c", "origin/main");
    repo.commit("CI", { ".github/workflows/ci.yml": "on: pull_request\n" });
    const now = repo.with({ GIT_COMMITTER_DATE: undefined });
    await now.stack("submit");
    let reads = 0;
    forge.onRequest = () => ++reads === 6 && forge.setChecks(3, "FAILURE");
    t.match(await now.attempt("land", "--yes"), { status: 1, stderr: /its checks failed/ });
  },
);

onGitHub(
  "checks that the token cannot see are unknown, and CLEAN beats a red rollup",
  async ({ t, repo, forge, refuses }) => {
    repo.branches("a");
    await repo.stack("submit");
    Object.assign(forge.settings, {
      forbidden: ["Commit.statusCheckRollup"],
      checksFor: () => "FAILURE",
      autoMerge: true,
    });
    t.match(await repo.stack("ls", "--forge"), /checks unknown/);
    await refuses(repo, ["land", "--yes"], 1, /the token may not read its checks/);
    Object.assign(forge.settings, { forbidden: [], checksFor: () => "PENDING" });
    await refuses(repo, ["land", "--yes", "--auto"], 1, /The forge would not wait/);
    Object.assign(forge.settings, { cancelledRuns: true, checksFor: () => "SUCCESS" });
    await repo.stack("land", "--yes");
    t.equal(pullsOn(forge), "1:a>main(MERGED)");
  },
);

onMainForges(
  "a number means that pull request, and one undo a whole landing",
  async ({ t, repo, forge, refuses }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    const before = repo.git("for-each-ref", "refs/heads");
    await repo.stack("land", "--all", "--yes", "--method", "squash");
    t.match(await repo.stack("undo"), /stays merged: a, b, c/);
    t.same([repo.git("for-each-ref", "refs/heads"), repo.git("branch", "--show-current")], [before, "c"]);
    await repo.stack("redo");
    t.equal(repo.localBranches(), "main");

    repo.branches("a:Other");
    await repo.stack("submit");
    await refuses(repo, ["land", "#1", "--yes"], 5, /has other work/);
    forge.closePull(4);
    t.match(await repo.stack("sync"), /4 was closed without merging/);
    await repo.stack("submit", "--new");
    await refuses(repo, ["land", "#4", "--yes"], 5, /That is [#!]5/);
  },
);

onGitHub("a native stack stays whole, through a rename and into a queue", async ({ t, repo, forge }) => {
  repo.git("config", "stack.native", "true");
  repo.branches("a", "b", "c");
  await repo.stack("submit");
  await repo.stack("drop", "c", "--close");
  repo.branches("d");
  await repo.stack("submit");
  t.same(forge.stacks(), [[1, 2, 4]]);
  forge.settings.formerName = "acme/old";
  repo.git("config", "stack.repository", "acme/old");
  await repo.stack("land", "--yes");
  t.same(forge.stacks(), [[1, 2, 4]]);
  forge.settings.mergeQueue = true;
  await repo.stack("land", "--yes", "--auto");
  t.match(forge.pull(2), { queued: true });
});

scenario(
  "GitLab's trains, squash setting and right to merge",
  async ({ t, repo, remote, world, refuses }) => {
    const forge = await world.startGitLab();
    Object.assign(forge.settings, { squashOption: "default_on", mayMerge: false, formerName: "old/app" });
    repo.git("config", "stack.repository", "old/app");
    repo.branches("a:A1,A2");
    await repo.stack("submit");
    for (const flag of ["--dry-run", "--yes"])
      await refuses(repo, ["land", flag], 4, /does not allow you to merge/);
    Object.assign(forge.settings, { mayMerge: true, mergeTrains: "on" });
    await refuses(repo, ["land", "--yes"], 1, /train.*--auto/s);
    await repo.stack("land", "--yes", "--auto", "--method", "merge");
    t.same(forge.drainQueue(), [1]);
    t.match(remote.subjects("main"), /^Start,A1,A2,Merge/);
  },
);

onGitHub(
  "--direct deletes the branches that it landed, and strands no pull request",
  async ({ t, repo, remote, forge }) => {
    repo.git("config", "stack.checkCommand", "true");
    repo.branches("a", "b");
    await repo.stack("submit");
    await repo.stack("land", "--direct", "--yes");
    t.same([remote.localBranches(), pullsOn(forge)], ["b main", "1:a>main(MERGED) 2:b>main"]);
  },
);

onGitHub(
  "checks are awaited on a head that another machine has just pushed",
  async ({ t, repo, world, forge }) => {
    const laptop = world.clone("author");
    repo.branches("a");
    await repo.stack("submit");
    justNow(repo).commit("Broken");
    await justNow(repo).stack("push");
    Object.assign(forge.settings, { staleChecksLag: 0, checksLag: 6 });
    forge.setChecks(1, "FAILURE");
    await laptop.stack("get", "a");
    t.match(await laptop.attempt("land", "--yes", "--wait"), { status: 1, stderr: /its checks failed/ });
  },
);
