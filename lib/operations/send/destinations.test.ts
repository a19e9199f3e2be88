import { onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

function otherRepository({ repo, remote, world }, name) {
  const path = `${world.root}/${name}.git`;
  repo.git("clone", "--bare", remote.path, path);
  return remote.with({}, path);
}

/** The ways to have Git push the branch a to another repository. */
const ROUTES = {
  pushRemote: (repo, { path }) => {
    repo.git("remote", "add", "mine", path);
    repo.git("config", "branch.a.pushRemote", "mine");
  },
  "an upstream": (repo, { path }) => {
    repo.git("remote", "add", "mine", path);
    repo.git("push", "-u", "mine", "a");
  },
  "a push URL": (repo, { path }) => repo.git("remote", "set-url", "--push", "origin", path),
};

for (const [way, route] of Object.entries(ROUTES))
  scenario(`a layer goes where ${way} says, and is synced from there`, async (scene) => {
    const { t, repo, remote, world, refuses } = scene;
    const mine = otherRepository(scene, "mine");
    repo.branches("a");
    route(repo, mine);
    await repo.stack("push");
    world.commitOnRemote("main", "T");
    repo.git("fetch", "--prune", "origin");
    await repo.stack("sync");
    await repo.stack("push");
    t.same([mine.subjects("a"), remote.localBranches()], ["Start,T,A", "main"]);

    const helper = world.clone();
    helper.git("pull", "--no-rebase", mine.path, "a");
    helper.commit("Help");
    helper.git("push", mine.path, "HEAD:a");
    repo.commit("More");
    await refuses(repo, ["push"], 8, /would erase/);
    await repo.stack("sync");
    await repo.stack("push");
    t.same([mine.subjects("a"), remote.localBranches()], ["Start,T,A,Help,More", "main"]);
  });

scenario("each stack goes to its own remote, and a working branch takes its layers along", async (scene) => {
  const { t, repo, remote } = scene;
  const mine = otherRepository(scene, "mine");
  repo.branches("open");
  repo.git("switch", "main");
  repo.commit("Secret");
  repo.git("remote", "add", "mine", mine.path);
  repo.git("config", "branch.main.pushRemote", "mine");
  await repo.stack("push", "--all");
  t.same([mine.localBranches(), remote.localBranches()], ["main secret", "main open"]);
  t.match(await repo.stack("push", "--all"), /up to date/);
});

scenario("a new layer does not carry commits that are kept on another remote", async (scene) => {
  const { t, repo, remote, refuses } = scene;
  const mine = otherRepository(scene, "mine");
  repo.branches("a", "b");
  ROUTES.pushRemote(repo, mine);
  await repo.followHint(await refuses(repo, ["push"], 6, /b would take the commits of a to origin/), /mine/);
  await repo.stack("push");
  t.same([mine.localBranches(), remote.localBranches()], ["a b main", "main"]);
});

scenario("a branch whose remote is a URL is pushed once that has a name", async (scene) => {
  const { t, repo, refuses } = scene;
  const fork = otherRepository(scene, "fork");
  repo.branches("a");
  repo.git("config", "branch.a.pushRemote", fork.path);
  await repo.followHint(await refuses(repo, ["push"], 5, /is no remote of this clone/), /remote add/);
  await repo.stack("push");
  t.equal(fork.localBranches(), "a main");
});

scenario("a push URL that only disables pushing leaves fetching alone", async ({ t, repo, world }) => {
  repo.branches("a");
  repo.git("remote", "set-url", "--push", "origin", "DISABLED");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.equal(repo.subjects("a"), "Start,T,A");
});

for (const way of ["an upstream", "a push URL"])
  onGitHub(`a pull request comes from the fork that ${way} names`, async (scene) => {
    const { t, repo, remote, forge } = scene;
    const fork = otherRepository(scene, "fork");
    forge.addFork({ owner: "author", bare: fork.path });
    repo.git("config", "stack.pushRepository", "author/app");
    repo.branches("a");
    ROUTES[way](repo, fork);
    await repo.stack("submit");
    t.same(
      [pullsOn(forge), forge.pull(1).headOid, remote.localBranches()],
      ["1:a>main", fork.tip("a"), "main"],
    );
  });

for (const [when, hear] of Object.entries({
  "by the push": () => {},
  "by a sync": (repo) => repo.stack("sync"),
  "by git fetch --prune": (repo) => repo.git("fetch", "--prune"),
}))
  scenario(`a deleted branch, noticed ${when}, is made again only if asked`, async (scene) => {
    const { t, repo, remote, refuses } = scene;
    repo.branches("a");
    await repo.stack("push");
    remote.git("branch", "-D", "a");
    await hear(repo);
    repo.stage({ more: "1\n" });
    await repo.stack("amend");
    const question = await refuses(repo, ["push"], 6, /a has been deleted on the remote/);
    t.match(await repo.followHint(question, /--keep/), { status: 0 });
    t.equal(remote.tip("a"), repo.tip());
  });

scenario("push --all passes over another stack's deleted branch", async ({ t, repo, remote }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  remote.git("branch", "-D", "a", "b");
  t.match(await repo.stack("sync"), /a has been deleted on the remote/);
  repo.git("switch", "main");
  repo.branches("c");
  t.match(await repo.stack("push", "--all"), /a has been deleted on the remote.* was not sent/s);
  t.equal(remote.localBranches(), "c main");
});

scenario("a working branch's deleted layer is asked about too", async ({ t, repo, remote, refuses }) => {
  repo.commit("A");
  await repo.stack("push");
  remote.git("branch", "-D", "a");
  repo.stage({ more: "1\n" });
  await repo.stack("amend");
  await refuses(repo, ["push"], 6, /deleted on the remote/);
  await repo.stack("sync");
  await repo.followHint(await refuses(repo, ["push"], 6, /deleted on the remote/), /--keep/);
  t.equal(remote.tip("a"), repo.tip());
});

scenario("a branch that was pushed with no upstream is known to be deleted after a sync", async (scene) => {
  const { repo, remote, refuses } = scene;
  repo.branches("a");
  repo.git("push", "origin", "a");
  remote.git("branch", "-D", "a");
  await repo.stack("sync");
  await refuses(repo, ["push"], 6, /deleted on the remote/);
});

scenario("a deleted branch keeps the upstream that it was started from", async (scene) => {
  const { t, repo, remote, refuses } = scene;
  repo.git("switch", "-c", "a", "origin/main");
  repo.commit("A");
  await repo.stack("push");
  remote.git("branch", "-D", "a");
  await repo.stack("sync");
  repo.commit("More");
  await refuses(repo, ["push"], 6, /deleted on the remote/);
  t.equal(repo.git("config", "branch.a.merge"), "refs/heads/main");
});

scenario("a layer that is given another remote is new there", async (scene) => {
  const { t, repo } = scene;
  const mine = otherRepository(scene, "mine");
  repo.branches("a", "b");
  ROUTES["an upstream"](repo, mine);
  await repo.followHint({ output: await repo.stack("push") }, /pushRemote mine/);
  await repo.stack("push");
  t.equal(mine.localBranches(), "a b main");
});
