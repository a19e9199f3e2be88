import { pushedByTeammate, rolesIn } from "../../../fixtures/roles.ts";
import { onBothForges, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

/** A teammate pushes a branch of theirs on this one. */
function buildOn(world, base) {
  const teammate = world.clone();
  teammate.git("switch", base);
  teammate.branches("theirs");
  teammate.git("push", "origin", "theirs");
}

/** The ways in which epic/x comes to be shared. Each leaves the author on it. */
const EPICS = {
  "a teammate has committed to it": ({ world, repo }) => {
    pushedByTeammate(world, "epic/x:E");
    repo.git("switch", "epic/x");
  },
  "a teammate's branch that is not fetched builds on it": ({ world, repo }) => {
    repo.branches("epic/x:E");
    repo.git("push", "-u", "origin", "epic/x");
    buildOn(world, "epic/x");
  },
  "it came by fetch, and is empty": ({ repo }) => {
    repo.git("push", "origin", "main:epic/x");
    repo.git("switch", "epic/x");
  },
};

for (const [sign, share] of Object.entries(EPICS)) {
  onBothForges(`a stack is reviewed against a branch and lands in it when ${sign}`, async (scene) => {
    const { t, repo, remote, world, forge } = scene;
    share(scene);
    const before = remote.tip("epic/x");
    repo.branches("a", "b");
    const trunk = world.commitOnRemote("main", "Unreleased");
    await repo.stack("sync");
    await repo.stack("submit");
    t.same([pullsOn(forge), remote.tip("epic/x")], ["1:a>epic/x 2:b>a", before]);

    const laptop = world.clone("author");
    await laptop.stack("get", "b");
    t.same([await repo.shape(), await laptop.shape()], Array(2).fill("a<epic/x:A b<a:B"));
    await repo.stack("land", "a", "--yes", "--method", "squash");
    await laptop.stack("sync");
    t.same([await repo.shape(), await laptop.shape()], Array(2).fill("b<epic/x:B"));
    await repo.stack("land", "--yes", "--method", "squash");
    t.match(remote.git("ls-tree", "--name-only", "epic/x"), /^A.txt\nB.txt\n(E.txt\n)?README.md$/);
    t.equal(remote.tip("main"), trunk);
  });

  scenario(`with no forge, a stack lands directly in a branch when ${sign}`, async (scene) => {
    const { t, repo, remote, world } = scene;
    share(scene);
    repo.branches("a", "b");
    const trunk = world.commitOnRemote("main", "Unreleased");
    repo.git("config", "stack.checkCommand", "true");
    await repo.stack("sync");
    await repo.stack("push");
    await repo.stack("land", "a", "--direct", "--yes");
    await repo.stack("land", "b", "--direct", "--yes");
    t.match(remote.subjects("epic/x"), /^Start,(E,)?A,B$/);
    t.same([remote.tip("main"), repo.localBranches()], [trunk, "epic/x main"]);
  });

  scenario(`a backport has not landed when ${sign}`, async (scene) => {
    const { t, repo, world } = scene;
    share(scene);
    const fix = world.commitOnRemote("main", "Fix");
    repo.git("fetch", "origin", "main");
    repo.git("switch", "-c", "backport");
    repo.git("cherry-pick", "-x", fix);
    await repo.stack("sync");
    await repo.stack("push");
    t.equal(scene.remote.subjects("epic/x..backport"), "Fix");
  });
}

for (const [writer, picker] of [
  ["teammate", "teammate"],
  ["teammate", "other"],
  ["author", "teammate"],
])
  scenario(`a branch of fixes that ${writer} wrote and ${picker} picked has not landed`, async (scene) => {
    const { t, repo, world } = scene;
    const upstream = world.clone(writer);
    const fixes = ["Other", "First", "Second"].map((subject) => upstream.commit(subject));
    upstream.git("push");
    const keeper = world.clone(picker);
    keeper.git("switch", "-c", "customer/acme", "main~3");
    keeper.git("cherry-pick", fixes[1]);
    keeper.git("push", "origin", "HEAD");
    repo.git("fetch");
    repo.git("switch", "customer/acme");
    repo.git("switch", "-c", "backport");
    repo.git("cherry-pick", fixes[2]);
    await repo.stack("sync");
    await repo.stack("push");
    t.same(
      [scene.remote.subjects("backport"), repo.tip("customer/acme")],
      ["Start,First,Second", keeper.tip()],
    );
  });

onGitHub("a shared branch with a pull request of its own is a teammate's layer", async (scene) => {
  const { t, repo, world, forge } = scene;
  pushedByTeammate(world, "api:T");
  repo.git("switch", "api");
  repo.branches("a");
  await repo.stack("submit");
  forge.open({ head: "api", base: "main", title: "T", author: "teammate" });
  t.equal(await rolesIn(repo, "--forge"), "main:trunk api:theirs a:layer");
  forge.squashMerge(2);
  await repo.stack("sync");
  t.same([await repo.shape(), repo.localBranches()], ["a<main:A", "a main"]);
  t.notMatch(repo.message("a"), /Stack-For/);
});

onGitHub(
  "someone's pull request from a fork shows that a branch is shared",
  async ({ t, repo, remote, forge }) => {
    repo.branches("epic/x:E");
    repo.git("push", "-u", "origin", "epic/x");
    const before = repo.tip();
    forge.open({ head: "help", base: "epic/x", title: "Help", fork: "outsider" });
    repo.branches("a");
    await repo.stack("push");
    t.same([remote.tip("epic/x"), await rolesIn(repo)], [before, "epic/x:base a:layer"]);
  },
);

scenario("a restack here does not get a shared branch pushed", async (scene) => {
  const { t, repo, remote, world } = scene;
  EPICS["a teammate's branch that is not fetched builds on it"](scene);
  const before = repo.tip();
  repo.branches("a");
  world.commitOnRemote("main", "T");
  repo.git("fetch", "origin", "main");
  await repo.stack("restack", "--trunk");
  await repo.followHint(await scene.refuses(repo, ["push"], 8, /rebased here/), /sync/);
  await repo.stack("push");
  t.same(
    [remote.tip("epic/x"), remote.tip("a~"), remote.localBranches()],
    [before, before, "a epic/x main theirs"],
  );
});

scenario("a teammate's merge on a branch of ours makes it shared", async ({ t, repo, remote, world }) => {
  repo.branches("epic/x:E");
  repo.git("push", "-u", "origin", "epic/x");
  world.commitOnRemote("main", "T");
  const teammate = world.clone();
  teammate.git("switch", "epic/x");
  teammate.git("merge", "--no-edit", "main");
  teammate.git("push");
  world.commitOnRemote("main", "U");
  t.match(await repo.stack("sync"), /epic\/x is a teammate's layer, by teammate/);
  await repo.stack("push", "--all");
  t.same([remote.tip("epic/x"), repo.tip()], [teammate.tip(), teammate.tip()]);
});

scenario("a branch that is kept up by merges is changed only from its stack, or by name", async (scene) => {
  const { t, repo, remote, world } = scene;
  repo.branches("deploy");
  world.commitOnRemote("main", "Released");
  repo.git("pull", "--no-rebase", "--no-edit", "origin", "main");
  repo.git("push", "-u", "origin", "deploy");
  const before = repo.tip();
  repo.git("switch", "main");
  world.commitOnRemote("main", "Unreleased");
  t.match(await repo.stack("sync"), /deploy is shared.* kept up by merges/s);
  await repo.stack("push", "--all");
  t.same([repo.tip("deploy"), remote.tip("deploy")], [before, before]);
  await repo.stack("sync", "deploy");
  t.equal(repo.subjects("deploy"), "Start,Released,Unreleased,DEPLOY");
});

scenario("the user's own plain branches stay layers", async ({ t, repo, remote, world }) => {
  repo.branches("a", "b");
  repo.git("push", "-u", "origin", "a", "b");
  world.commitOnRemote("main", "T");
  const laptop = world.clone("author");
  for (const name of ["a", "b"]) laptop.git("switch", name);
  t.equal(await rolesIn(laptop), "main:trunk a:layer b:layer");
  await laptop.stack("sync");
  await laptop.stack("push");
  t.equal(remote.subjects("b"), "Start,T,A,B");
});

scenario("a branch that was made on the web is a layer once it has a commit of ours", async ({ t, repo }) => {
  repo.git("push", "origin", "main:12-fix-login");
  repo.git("switch", "12-fix-login");
  repo.commit("Fix");
  repo.branches("b");
  t.equal(await repo.shape(), "12-fix-login<main:Fix b<12-fix-login:B");
});

for (const how of ["--ff-only", "--no-ff"])
  scenario(`a stack leaves a teammate's branch that has been merged (${how})`, async ({ t, repo, world }) => {
    const teammate = pushedByTeammate(world, "api:T");
    repo.git("switch", "api");
    repo.branches("a");
    teammate.git("switch", "main");
    teammate.git("merge", how, "--no-edit", "api");
    teammate.commit("Later");
    teammate.git("push");
    await repo.stack("sync");
    t.same([await repo.shape(), repo.tip("a~")], ["a<main:A", teammate.tip()]);
  });

scenario("move --onto takes a remote branch, and back", async ({ t, repo, remote, world }) => {
  pushedByTeammate(world, "epic/x:E");
  repo.branches("a");
  await repo.stack("move", "a", "--onto", "epic/x");
  t.same([await repo.shape(), repo.tip("a~")], ["a<epic/x:A", remote.tip("epic/x")]);
  await repo.stack("move", "a", "--onto", "main");
  t.equal(await repo.shape(), "a<main:A");
  t.notMatch(repo.message("a"), /Stack-For/);
});

scenario("adopt takes over a base that is one by its use", async (scene) => {
  const { t, repo, remote, world } = scene;
  EPICS["a teammate's branch that is not fetched builds on it"](scene);
  repo.branches("a");
  await repo.stack("push");
  t.match(await repo.stack("why", "epic/x"), /base .*theirs, by teammate, builds on it|base .*is for it/s);
  await repo.stack("adopt", "epic/x");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  await repo.stack("push");
  t.same([await repo.shape(), remote.subjects("a")], ["epic/x<main:E a<epic/x:A", "Start,T,E,A"]);
});

scenario("from a fork, a stack is for the project's shared branch", async ({ t, repo, remote, world }) => {
  repo.git("clone", "--bare", remote.path, "../fork.git");
  pushedByTeammate(world, "epic/x:E");
  repo.git("remote", "rename", "origin", "upstream");
  repo.git("remote", "add", "-f", "origin", "../fork.git");
  repo.git("switch", "-c", "a", "upstream/epic/x");
  repo.commit("A");
  world.commitOnRemote("epic/x", "E2");
  await repo.stack("sync");
  await repo.stack("push");
  const fork = remote.with({}, `${world.root}/fork.git`);
  t.same(
    [await repo.shape(), fork.localBranches(), fork.subjects("a")],
    ["a<epic/x:A", "a main", "Start,E,E2,A"],
  );
});

scenario(
  "commits on the local copy of a shared branch are layers for it",
  async ({ t, repo, remote, world }) => {
    pushedByTeammate(world, "epic/x:E");
    world.commitOnRemote("epic/x", "Search (#1)");
    repo.git("pull", "-q", "origin");
    repo.git("switch", "epic/x");
    const before = repo.tip();
    repo.stage({ a: "1\n" });
    await repo.stack("commit", "-m", "A");
    await repo.stack("push");
    t.same([await repo.shape(), remote.tip("epic/x"), remote.tip("a~")], ["a<epic/x:A", before, before]);
  },
);

onGitHub(
  "a stack on a teammate's branch is for the shared branch under that",
  async ({ t, repo, world, forge }) => {
    pushedByTeammate(world, "epic/x:E", "api:T");
    forge.open({ head: "api", base: "epic/x", title: "T", author: "teammate" });
    repo.git("switch", "api");
    repo.branches("a");
    await repo.stack("submit");
    const laptop = world.clone("author");
    laptop.git("switch", "a");
    t.same([await repo.shape(), await laptop.shape()], Array(2).fill("api<epic/x:T a<api:A"));
  },
);
