import {
  lines,
  onBothForges,
  onGitHub,
  pullsOn,
  scenario,
  teammateBuildsOn,
  teammatePushes,
} from "../../../fixtures/scenario.ts";

const rolesIn = async (clone, ...args) =>
  (await clone.json("why", ...args)).branches.map(({ name, role }) => `${name}:${role}`).join(" ");

/** A teammate who never uses this tool pushes these branches, each on the one before. */
function pushedByTeammate(world, ...branches) {
  const teammate = world.clone();
  teammate.branches(...branches);
  teammate.git("push", "-u", "origin", ...branches.map((each) => each.split(":")[0]));
  world.repo.git("fetch");
  return teammate;
}

onGitHub("git-flow needs no configuration", async ({ t, repo, remote, world, forge }) => {
  repo.branches("develop:D", "release/1.0:R");
  repo.git("push", "-u", "origin", "develop", "release/1.0");
  repo.branches("fix");
  repo.git("switch", "develop");
  repo.branches("a", "b");
  repo.git("branch", "backup");
  t.equal(
    await rolesIn(repo, "--all"),
    "main:trunk develop:base release/1.0:base a:layer b:layer fix:layer backup:bookmark",
  );
  t.match(
    await repo.stack("why", "develop"),
    /base +It is on the remote, unstamped.*\n +`git stack adopt develop`/,
  );
  await repo.stack("submit", "--all");
  t.equal(pullsOn(forge), "1:a>develop 2:b>a 3:fix>release/1.0");

  // A release puts the stack's base on main too, though not on main's own line.
  const other = world.clone();
  other.git("merge", "--no-ff", "-m", "Release", "origin/develop");
  other.git("push");
  world.commitOnRemote("develop", "D2");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  t.equal(await laptop.shape(), "a<develop:A b<a:B");
  await repo.stack("sync", "--all", "--push");
  await repo.stack("land", "--all", "--yes");
  t.same(
    [remote.git("ls-tree", "--name-only", "develop"), remote.subjects("main..release/1.0")],
    ["A.txt\nB.txt\nD.txt\nD2.txt\nREADME.md", "R"],
  );
  t.equal(repo.git("branch", "--show-current"), "develop");
});

scenario(
  "where two trunks are at one commit, a stack is for the one that it was started on",
  async ({ t, repo, world }) => {
    repo.git("switch", "-c", "develop");
    repo.git("push", "-u", "origin", "develop");
    repo.branches("a");
    repo.git("switch", "main");
    repo.branches("hotfix");
    world.commitOnRemote("develop", "D");
    await repo.stack("sync", "--all");
    t.equal(await repo.shape("--all"), "a<develop:A hotfix<main:HOTFIX");
    await repo.stack("move", "a", "--onto", "main");
    await repo.stack("sync", "--all");
    t.equal(repo.subjects("main..a"), "A");
  },
);

scenario("a layer that was merged into staging to be tried has not landed", async ({ t, repo, world }) => {
  repo.git("push", "origin", "main:staging");
  repo.branches("a", "b");
  await repo.stack("push");
  const other = world.clone();
  other.git("switch", "staging");
  other.git("merge", "--no-ff", "-m", "Try a", "origin/a");
  other.git("push");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.equal(await repo.shape(), "a<main:A b<a:B");
  t.equal(repo.subjects("b"), "Start,T,A,B");
});

scenario("a layer that was pushed to a host which deploys has not landed", async ({ t, repo, world }) => {
  repo.git("init", "--bare", "../host.git");
  repo.git("remote", "add", "host", "../host.git");
  repo.branches("a:A,A2");
  repo.git("push", "host", "a:main");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.equal(repo.subjects("a"), "Start,T,A,A2");
});

scenario(
  "a backport has not landed, and a release that is not pushed yet stays",
  async ({ t, repo, world }) => {
    pushedByTeammate(world, "2.x:R");
    const fix = world.commitOnRemote("main", "Fix");
    repo.git("fetch");
    repo.git("switch", "-c", "stable", "origin/main~");
    repo.git("push", "-u", "origin", "stable");
    repo.git("merge", "origin/main");
    repo.git("switch", "-c", "backport", "origin/2.x");
    repo.git("cherry-pick", fix);
    await repo.stack("sync", "--all");
    t.same([await repo.shape(), repo.tip("stable")], ["backport<2.x:Fix", fix]);
  },
);

onBothForges("a protected branch is a base", async ({ t, repo, remote, forge }) => {
  repo.branches("team:T");
  repo.git("push", "-u", "origin", "team");
  forge.settings.protectedBranches = ["team"];
  const before = repo.tip();
  repo.branches("a");
  t.equal(await rolesIn(repo, "--forge"), "team:base a:layer");
  await repo.stack("push");
  await repo.stack("submit");
  t.same([pullsOn(forge), remote.tip("team"), repo.tip("team")], ["1:a>team", before, before]);
});

for (const tracks of [true, false]) {
  scenario(
    `a fork builds on upstream (main ${tracks ? "follows it" : "follows the fork"})`,
    async ({ t, repo, remote, world }) => {
      repo.git("clone", "--bare", remote.path, "../fork.git");
      repo.git("remote", "rename", "origin", "upstream");
      repo.git("remote", "add", "-f", "origin", "../fork.git");
      if (!tracks) repo.git("branch", "-u", "origin/main");
      world.commitOnRemote("main", "U1");
      repo.git("pull", "upstream", "main");
      repo.branches("a");
      world.commitOnRemote("main", "U2");
      await repo.stack("sync");
      await repo.stack("push");
      const fork = remote.with({}, `${world.root}/fork.git`);
      t.same(
        [fork.localBranches(), fork.subjects("a"), remote.localBranches()],
        ["a main", "Start,U1,U2,A", "main"],
      );
    },
  );
}

for (const prunes of [true, false]) {
  scenario(
    `a renamed trunk is followed (${prunes ? "after" : "with no"} git fetch --prune)`,
    async ({ t, repo, remote, world }) => {
      repo.git("push", "origin", "main:develop");
      repo.branches("a");
      remote.git("branch", "-m", "main", "primary");
      world.commitOnRemote("primary", "T");
      if (prunes) repo.git("fetch", "--prune");
      t.equal(await repo.shape(), `a<${prunes ? "primary" : "main"}:A`);
      // A newer Git finds the remote's HEAD by itself, as it fetches.
      t.match(await repo.stack("sync"), prunes ? /Moved +main/ : /Trunk is now primary/);
      await repo.stack("push", "--all");
      t.same(
        [repo.subjects("a"), repo.subjects("main"), remote.localBranches()],
        ["Start,T,A", "Start,T", "a develop primary"],
      );
    },
  );
}

for (const expires of [false, true]) {
  scenario(
    `a commit that was purged from trunk goes${expires ? ", even with trunk's remote reflog gone" : ""}`,
    async ({ t, repo, remote, world, refuses }) => {
      const other = world.clone();
      other.commit("Leak");
      other.git("push");
      repo.git("pull");
      repo.branches("a");
      other.git("reset", "--hard", "HEAD~");
      other.git("push", "--force");
      repo.git("fetch");
      if (expires) repo.git("reflog", "expire", "--expire=all", "origin/main");
      const refusal = await refuses(repo, ["push"], 8, /removed from main:\n +\w+ "Leak"/);
      t.match(await repo.followHint(refusal, /sync/), {
        stdout: /Left out \w+ "Leak", which has been removed from main/,
      });
      await repo.stack("push", "--all");
      t.same(
        [remote.localBranches(), remote.subjects("a"), repo.subjects("main")],
        ["a main", "Start,A", "Start"],
      );
    },
  );
}

scenario(
  "a layer that reached trunk by mistake is kept, and sent again only if asked",
  async ({ t, repo, remote, refuses }) => {
    repo.branches("a");
    repo.git("push", "origin", "a:main");
    repo.git("push", "--force", "origin", "main");
    await repo.stack("sync");
    t.equal(await repo.shape(), "a<main:A");
    await repo.followHint(await refuses(repo, ["push"], 8, /removed from main/), /--keep/);
    t.equal(remote.subjects("main..a"), "A");
  },
);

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

scenario("backups are bookmarks, however they were made", async ({ t, repo, remote, world }) => {
  repo.branches("a:A,A2", "b");
  await repo.stack("push");
  repo.git("branch", "by-id", repo.tip());
  repo.git("branch", "of-remote", "--no-track", "origin/b");
  repo.git("branch", "forced", "main");
  repo.git("branch", "-f", "forced", "a");
  repo.git("push", "origin", "by-id");
  repo.amend("b", { "B.txt": lines() });
  repo.git("branch", "rescue", "b@{1}");
  repo.commit("B2");
  const tips = () => repo.git("rev-parse", "by-id", "of-remote", "forced", "rescue");
  const before = tips();
  for (const subject of ["T", "U"]) {
    world.commitOnRemote("main", subject);
    await repo.stack("sync", "--all");
    await repo.stack("push", "--all");
    t.same(
      [await repo.shape("--all"), tips(), remote.localBranches()],
      ["a<main:A,A2 b<a:B,B2", before, "a b by-id main"],
    );
    repo.git("reflog", "expire", "--expire=all", "--all");
  }
});

scenario("a backup outlives the layer that it was made of", async ({ t, repo, world }) => {
  repo.branches("a");
  repo.git("branch", "plain");
  await repo.stack("push");
  repo.git("branch", "stamped");
  repo.branches("b");
  const before = repo.git("rev-parse", "plain", "stamped");
  repo.git("branch", "-D", "a");
  world.commitOnRemote("main", "T");
  await repo.stack("sync", "--all");
  t.same([await repo.shape("--all"), repo.git("rev-parse", "plain", "stamped")], ["a<main:A b<a:B", before]);
});

scenario("an old version that is checked out stays the old version", async ({ t, repo, world }) => {
  repo.branches("a", "b");
  repo.amend("b", { "B.txt": "new\n" });
  repo.git("switch", "-c", "rescue", "b@{1}");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.same([repo.git("show", "rescue:B.txt"), repo.git("show", "b:B.txt")], ["B", "new"]);
});

scenario("a layer stays on one that was empty, until it is moved", async ({ t, repo }) => {
  repo.branches("a");
  await repo.stack("create", "b");
  repo.branches("c");
  repo.git("switch", "a");
  repo.commit("A2");
  t.equal(await repo.shape(), "a<main:A,A2 b<a:! c<b:C!");
  await repo.stack("restack");
  repo.git("switch", "b");
  repo.commit("B");
  await repo.stack("restack");
  t.equal(repo.subjects("main..c"), "A,A2,B,C");
  await repo.stack("drop", "3");
  await repo.stack("move", "c", "--onto", "a");
  repo.commit("B2");
  t.equal(await repo.shape(), "a<main:A,A2 b<a:B2 c<a:C");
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

scenario("a backup of a layer that has gone cuts no layer that was above it", async ({ t, repo }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  await repo.stack("move", repo.tip("b"), "--before", repo.tip("a"));
  await repo.stack("move", repo.tip("a"), "--before", repo.tip("a~"));
  repo.git("switch", "b");
  repo.commit("B2");
  repo.git("branch", "backup", "a");
  await repo.stack("move", repo.tip("a"), "--before", repo.tip("b"));
  repo.git("branch", "-D", "a");
  t.notMatch(await repo.shape("--all"), /backup/);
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

scenario("a layer that was split off and emptied follows the one below", async ({ t, repo }) => {
  repo.branches("a:A,B");
  await repo.stack("split", "--at", repo.tip(), "--name", "b");
  await repo.stack("drop", repo.tip("b"));
  repo.git("switch", "a");
  await repo.stack("reword", "-m", "Reworded");
  t.equal(repo.tip("b"), repo.tip("a"));
});

scenario("a review branch that is built by replay loses what was purged from trunk", async (scene) => {
  const { t, repo, remote, world } = scene;
  const before = remote.tip("main");
  world.commitOnRemote("main", "Secret");
  repo.git("pull", "-q");
  for (const message of ["A\n\nStack-Branch: a", "B", "A2\n\nStack-Branch: a"]) repo.commit(message);
  await repo.stack("push");
  remote.git("update-ref", "refs/heads/main", before);
  await repo.stack("sync");
  await repo.stack("push");
  t.equal(remote.subjects("main..b"), "A,A2,B");
});

scenario("after git gc, an emptied branch stays a bookmark when the layer below lands", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a", "b");
  repo.git("switch", "a");
  repo.git("merge", "--no-ff", "--no-edit", "b");
  await repo.stack("push");
  await repo.stack("restack");
  while (repo.git("reflog", "b").includes("\n")) repo.git("reflog", "delete", "b@{1}");
  world.commitOnRemote("main", "Squashed", { "A.txt": "A\n", "B.txt": "B\n" });
  await repo.stack("sync", "--all");
  t.same((await repo.json("sync", "--all")).branches, []);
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
