import { pushedByTeammate, rolesIn } from "../../../fixtures/roles.ts";
import { onGitHub, scenario, teammateBuildsOn, teammatePushes } from "../../../fixtures/scenario.ts";

scenario(
  "a teammate's plain branch is followed and built on, until it is adopted",
  async ({ t, repo, remote, world, refuses }) => {
    const teammate = pushedByTeammate(world, "theirs:T");
    repo.git("switch", "theirs");
    repo.branches("mine");
    teammate.amend("theirs", { "T.txt": "newer\n" });
    teammate.git("push", "--force");
    world.commitOnRemote("main", "U");
    await repo.stack("sync", "--all");
    await repo.stack("push", "--all");
    t.same(
      [remote.tip("theirs"), remote.tip("mine~"), await rolesIn(repo)],
      [teammate.tip(), teammate.tip(), "main:trunk theirs:theirs mine:layer"],
    );

    repo.git("switch", "theirs");
    repo.commit("Help");
    teammate.commit("T2");
    teammate.git("push");
    await repo.stack("sync");
    t.same([repo.subjects("origin/main..mine"), repo.tip("theirs~")], ["T,T2,Help,MINE", teammate.tip()]);
    const refusal = await refuses(repo, ["push"], 8, /not yours to push.*which teammate wrote/s);
    t.match(await repo.followHint(refusal, /adopt/), { status: 0 });
    t.match(remote.message("theirs~"), /Stack-Branch: theirs/);
    t.equal(await rolesIn(world.clone("author"), "theirs"), "theirs:layer");
  },
);

scenario("a teammate's stack is left to them until it is helped with", async ({ t, repo, remote, world }) => {
  const teammate = world.clone();
  teammate.branches("a", "b");
  await teammate.stack("push");
  world.commitOnRemote("main", "T");
  await repo.stack("get", "b");
  t.match(await repo.stack("sync"), /b is a teammate's layer/);
  await repo.stack("push");
  t.equal(remote.tip("b"), teammate.tip());
  repo.stage({ "A.txt": "helped\n" });
  await repo.stack("amend", "a");
  await repo.stack("push");
  t.same([remote.git("show", "b:A.txt"), await rolesIn(repo)], ["helped", "main:trunk a:layer b:layer"]);
});

scenario(
  "adopt needs neither a forge nor a local branch, and knows what it cannot take",
  async ({ t, repo, remote, world, refuses }) => {
    pushedByTeammate(world, "release/notes:N");
    await refuses(repo, ["adopt", "main"], 5, /main is a trunk/);
    await refuses(repo, ["adopt", "nope"], 5, /no branch nope/);
    await repo.stack("adopt", "release/notes", "--no-submit");
    t.equal(await rolesIn(repo), "main:trunk release/notes:layer");
    await repo.stack("push");
    t.match(remote.message("release/notes"), /Stack-Branch: release\/notes/);
  },
);

scenario("a teammate's branch that they deleted does not come back", async ({ t, repo, remote, world }) => {
  const teammate = pushedByTeammate(world, "theirs:T");
  repo.git("switch", "theirs");
  repo.git("switch", "main");
  teammate.git("push", "origin", ":theirs");
  await repo.stack("sync");
  await repo.stack("push", "--all");
  t.equal(remote.localBranches(), "main");
});

scenario("git push -u under a new name moves the layer there", async ({ t, repo, remote }) => {
  repo.branches("old");
  await repo.stack("push");
  repo.git("branch", "-m", "new");
  repo.git("push", "-u", "origin", "new");
  repo.commit("More");
  await repo.stack("push");
  t.same([remote.subjects("main..new"), remote.subjects("main..old")], ["OLD,More", "OLD"]);
});

scenario("another clone knows the teammate's plain branch under a layer", async ({ t, repo, world }) => {
  const laptop = world.clone("author");
  const teammate = pushedByTeammate(world, "theirs:T");
  repo.git("switch", "theirs");
  repo.branches("a");
  await repo.stack("push");
  teammate.amend("theirs", { "T.txt": "rewritten\n" });
  teammate.git("push", "--force");
  await laptop.stack("get", "a");
  await laptop.stack("sync");
  t.same([await laptop.shape(), laptop.read("T.txt")], ["theirs<main:T a<theirs:A", "rewritten\n"]);
});

scenario("a patch cannot go above a teammate's layer that holds it", async ({ repo, world, refuses }) => {
  repo.branches("a:A1,A2");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "t");
  repo.branches("b");
  await refuses(repo, ["move", "2", "--after", "b"], 5, /t is a teammate's layer that builds on a/);
});

scenario("a renamed layer keeps its remote branch when someone adds to that", async ({ t, repo, world }) => {
  repo.stage({ x: "x\n" });
  await repo.stack("create", "a", "-m", "A");
  await repo.stack("push");
  repo.git("branch", "-m", "b");
  world.commitOnRemote("a", "T");
  repo.git("fetch");
  t.match((await repo.json("ls")).layers, [{ name: "b", reviewBranch: "a", remote: "ahead" }]);
});

scenario(
  "a layer that loses the last patch of ours follows the remote at once",
  async ({ t, repo, world }) => {
    const teammate = world.clone();
    teammate.branches("t");
    await teammate.stack("push");
    await repo.stack("get", "t");
    repo.commit("Help");
    await repo.stack("push");
    await teammate.stack("sync");
    await teammate.stack("squash");
    await teammate.stack("push");
    world.commitOnRemote("main", "M");
    await repo.stack("sync", "--keep", repo.tip());
    t.same([repo.tip(), repo.read("Help.txt")], [teammate.tip(), "Help\n"]);
    t.match(await repo.stack("sync"), /only follows the remote/);
    t.equal(repo.tip(), teammate.tip());
  },
);

scenario("adopting a layer that has been merged and deleted since points to sync", async (scene) => {
  const { t, repo, world, remote, refuses } = scene;
  const teammate = world.clone();
  teammate.branches("theirs");
  await teammate.stack("push");
  await repo.stack("get", "theirs", "--onto-current");
  repo.commit("Mine");
  teammate.git("push", "origin", "theirs:main");
  remote.git("branch", "-D", "theirs");
  await repo.followHint(await refuses(repo, ["adopt", "theirs"], 8, /theirs has been merged/), /sync/);
  t.equal(repo.subjects("origin/main..HEAD"), "Mine");
});

scenario("a teammate's branch that was merged in a later version stays theirs", async (scene) => {
  const { t, repo, remote, world } = scene;
  const teammate = world.clone("teammate");
  teammate.branches("p");
  teammate.git("push", "origin", "p");
  repo.git("fetch");
  repo.git("switch", "p");
  teammate.amend("p", { "P.txt": "later\n" });
  teammate.git("push", "--force", "origin", "p", "p:main");
  repo.git("fetch");
  repo.git("switch", "main");
  repo.branches("mine");
  await repo.stack("push", "--all");
  t.equal(remote.tip("p"), teammate.tip("p"));
});

scenario("renaming a layer does not make a copy of the teammate's under it", async ({ t, repo, world }) => {
  const teammate = world.clone("teammate");
  teammate.branches("t");
  await teammate.stack("push");
  await repo.stack("get", "t");
  repo.stage({ mine: "x\n" });
  await repo.stack("create", "old", "-m", "Mine");
  repo.git("branch", "-m", "new");
  t.match(await repo.stack("why", "--all"), /^t +theirs/m);
  t.notMatch(await repo.stack("ls"), /Left alone/);
});

scenario("a layer that moves to another plain branch says which one it is on", async ({ t, repo, world }) => {
  const teammate = world.clone();
  for (const name of ["p", "q"]) {
    teammate.git("switch", "main");
    teammate.branches(name);
    teammate.git("push", "origin", name);
    repo.git("fetch");
    repo.git("switch", name);
  }
  repo.branches("a");
  await repo.stack("push");
  await repo.stack("move", "a", "--onto", "p");
  t.match(repo.git("log", "-1", "--format=%B", "a", "--"), /^Stack-Below: p$/m);
});

onGitHub(
  "a sync comes to rest once a layer that we helped with has landed",
  async ({ t, repo, world, forge }) => {
    forge.settings.deleteBranchOnMerge = true;
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "Help");
    await repo.stack("sync");
    repo.branches("b", "c");
    await repo.stack("submit");
    forge.rebaseMerge(1);
    const teammate = world.clone();
    await teammate.stack("get", "c");
    teammate.amend("c", { edit: "1\n" });
    await teammate.stack("sync");
    t.equal(teammate.tip("b"), repo.tip("b"));
    t.same((await teammate.json("sync")).branches, []);
  },
);

scenario(
  "the sync that adopt asks for reaches a stack that is not checked out",
  async ({ t, repo, world, refuses }) => {
    teammatePushes(world, "p");
    repo.git("fetch");
    repo.git("switch", "p");
    repo.branches("a");
    repo.git("switch", "main");
    repo.branches("other");
    world.commitOnRemote("main", "Squashed", { "P.txt": "P\n" });
    await repo.followHint(await refuses(repo, ["adopt", "p"], 8, /has been merged/), /sync/);
    t.equal(await repo.shape("a"), "a<main:A");
  },
);

scenario("a layer of ours that is left with a teammate's patch does not take theirs along", async (scene) => {
  const { t, repo, world, remote } = scene;
  repo.branches("a");
  await repo.stack("push");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.commit("Help");
  teammate.branches("t");
  await teammate.stack("push");
  await repo.stack("sync");
  await repo.stack("get", "t");
  await repo.stack("drop", repo.tip("a~"));
  await repo.stack("push", "--all");
  t.same([remote.subjects("main..a"), remote.tip("t")], ["Help", teammate.tip()]);
});

scenario("after git gc, a teammate's amended branch is still the one that was fetched", async (scene) => {
  const { t, repo, world } = scene;
  const teammate = teammatePushes(world, "p");
  repo.git("fetch");
  repo.git("switch", "p");
  repo.branches("a");
  teammate.amend("p", { edit: "1\n" });
  teammate.git("push", "--force", "origin", "p");
  repo.git("fetch");
  repo.git("reflog", "expire", "--expire=all", "origin/p");
  await repo.stack("sync");
  t.same([repo.tip("p"), repo.subjects("p..a")], [teammate.tip(), "A"]);
});

scenario("with no reflogs, a teammate's layer goes once its later version has landed", async (scene) => {
  const { t, repo, world } = scene;
  const teammate = world.clone();
  teammate.branches("t");
  await teammate.stack("push");
  await repo.stack("get", "t");
  teammate.amend("t", { edit: "1\n" });
  await teammate.stack("push");
  repo.git("fetch");
  repo.git("reflog", "expire", "--expire=all", "--all");
  world.commitOnRemote("main", "Squashed", { "T.txt": "T\n", edit: "1\n" });
  await repo.stack("sync");
  t.equal(repo.localBranches(), "main");
});

scenario("a teammate's landed branch goes once the layer above has left it behind", async (scene) => {
  const { t, repo, world } = scene;
  const teammate = world.clone();
  teammate.branches("a", "b");
  await teammate.stack("push");
  await repo.stack("get", "b");
  repo.commit("Help");
  world.commitOnRemote("main", "A");
  teammate.git("switch", "a");
  teammate.git("pull", "-q", "--rebase", "origin", "main");
  teammate.commit("Late");
  await teammate.stack("push");
  teammate.git("push", "origin", ":a");
  world.commitOnRemote("main", "Late");
  repo.git("fetch", "--prune");
  repo.git("rebase", "-q", "--onto", "origin/b", "b~");
  await repo.stack("sync", "--keep", teammate.tip("a"));
  t.same([repo.localBranches(), await repo.shape()], ["b main", "b<main:B,Help"]);
});

scenario("a teammate's layer between two that we changed is pushed with them", async (scene) => {
  const { t, repo, world, remote } = scene;
  repo.branches("a", "b", "c");
  await repo.stack("push");
  const teammate = world.clone();
  await teammate.stack("get", "c");
  teammate.stage({ fix: "1\n" });
  await teammate.stack("amend", "a");
  teammate.commit("More");
  await teammate.stack("push");
  t.same([remote.tip("b~"), remote.tip("c~2")], [remote.tip("a"), remote.tip("b")]);
});
