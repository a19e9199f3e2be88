import { pushedByTeammate, rolesIn } from "../../../fixtures/roles.ts";
import { onBothForges, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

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

scenario("a stack stays on develop when the layer below was merged there and released", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("develop:D");
  repo.git("push", "-u", "origin", "develop");
  repo.branches("a", "b");
  await repo.stack("push");
  const other = world.clone();
  for (const [into, from] of [
    ["develop", "origin/a"],
    ["main", "develop"],
  ]) {
    other.git("switch", into);
    other.git("merge", "--no-ff", "--no-edit", from);
    other.git("push");
  }
  await repo.stack("sync");
  t.same([await repo.shape(), repo.tip("b~")], ["b<develop:B", other.tip("develop")]);
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  t.equal(await laptop.shape(), "b<develop:B");
});

for (const how of ["--squash", "--no-ff", "--ff-only"])
  for (const maker of ["create", "git"])
    scenario(
      `a stack stays on develop through a fast-forwarded release (${maker}, ${how})`,
      async (scene) => {
        const { t, repo, world } = scene;
        repo.branches("develop:D");
        repo.git("push", "-u", "origin", "develop");
        repo.branches("a");
        await repo.stack("push");
        if (maker === "git") repo.branches("b");
        else {
          repo.stage({ b: "1\n" });
          await repo.stack("create", "b", "-m", "B");
        }
        const other = world.clone();
        other.git("switch", "develop");
        other.git("merge", how, "--no-edit", "origin/a");
        if (how === "--squash") other.git("commit", "-m", "A");
        other.git("push", "origin", "develop", "develop:main", ":a");
        await repo.stack("sync");
        world.commitOnRemote("develop", "D2");
        await repo.stack("sync");
        t.same([await repo.shape(), repo.subjects("b~2..b")], ["b<develop:B", "D2,B"]);
      },
    );

scenario("a branch that is reset to main is no longer for develop", async ({ t, repo }) => {
  repo.branches("develop:D");
  repo.git("push", "-u", "origin", "develop");
  repo.branches("a", "fix:Early");
  await repo.stack("push");
  repo.git("reset", "--hard", "origin/main");
  repo.commit("Fix");
  t.equal(await repo.shape(), "fix<main:Fix");
});

for (const trunk of ["main", "primary"])
  scenario(`a shallow clone of one branch is told the command that fetches ${trunk}`, async (scene) => {
    const { t, repo, remote, world, refuses } = scene;
    repo.branches("a", "b");
    await repo.stack("push");
    world.commitOnRemote("main", "T");
    remote.git("branch", "-m", "main", trunk);
    const clone = world.clone("author", "--depth=1", "--branch=b");
    const refusal = await refuses(
      clone,
      ["ls"],
      5,
      new RegExp(`Trunk is ${trunk}, which this clone has not`),
    );
    t.match(await clone.followHint(refusal, /fetch/), { status: 0 });
    t.equal(await clone.shape(), `a<${trunk}:A b<a:B`);
    await clone.stack("sync");
    await clone.stack("push");
    t.equal(remote.subjects("b"), "Start,T,A,B");
  });
