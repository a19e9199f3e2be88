import { lines, scenario } from "../../../fixtures/scenario.ts";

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

scenario("a layer that was split off and emptied follows the one below", async ({ t, repo }) => {
  repo.branches("a:A,B");
  await repo.stack("split", "--at", repo.tip(), "--name", "b");
  await repo.stack("drop", repo.tip("b"));
  repo.git("switch", "a");
  await repo.stack("reword", "-m", "Reworded");
  t.equal(repo.tip("b"), repo.tip("a"));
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

for (const [program, make] of Object.entries({
  "git branch": (repo) => repo.git("branch", "part", "topic~"),
  "git update-ref": (repo) => repo.git("update-ref", "refs/heads/part", "topic~"),
  "a program with its own words": (repo) =>
    repo.git("update-ref", "-m", "export", "refs/heads/part", "topic~"),
  "a program that writes no reflog": (repo) =>
    repo.write({ ".git/refs/heads/part": `${repo.tip("topic~")}\n` }),
}))
  scenario(`a branch in the middle of a layer cuts it, made by ${program}`, async ({ t, repo }) => {
    repo.branches("topic:A,B");
    await repo.stack("push");
    make(repo);
    t.equal(await repo.shape(), "part<main:A topic<part:B");
  });

scenario("a branch that alone has a patch is not called a copy", async ({ t, repo }) => {
  repo.branches("one:First,Second");
  repo.git("branch", "two");
  repo.git("reset", "--hard", "HEAD~");
  repo.commit("Third");
  for (const args of [["ls"], ["why", "two"]]) {
    const output = await repo.stack(...args);
    t.same([/"Second"/.test(output), /copy/.test(output)], [true, false]);
  }
});
