import { onGitHub, pullsOn, scenario } from "../../fixtures/scenario.ts";

const isDetachedAt = (repo, revision) =>
  repo.git("branch", "--show-current") === "" && repo.tip() === repo.tip(revision);

onGitHub("at a layer's tip, HEAD stays there through every command", async ({ t, repo, world, forge }) => {
  repo.branches("a", "b:B1,B2", "c");
  repo.git("switch", "--detach", "b");
  repo.write({ "B1.txt": "B1\nedited\n" });
  world.commitOnRemote("main", "T");
  const commands = [
    ["submit"],
    ["sync"],
    ["undo"],
    ["redo"],
    ["move", "2", "--after", "3"],
    ["reword", "1", "-m", "New"],
    ["submit"],
    ["land", "a", "--yes"],
  ];
  for (const args of commands) {
    await repo.stack(...args);
    t.ok(isDetachedAt(repo, "b"), args.join(" "));
  }
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main 3:c>b");
  t.equal(repo.git("status", "-s"), " M B1.txt");
  await repo.stack("land", "--yes");
  t.ok(isDetachedAt(repo, "c"), "from a layer that has landed it goes on to the next");
});

scenario(
  "under a branch, HEAD follows its patch, or the one below if that has gone",
  async ({ t, repo, world }) => {
    for (const subject of ["A", "B", "C"]) repo.commit(subject);
    await repo.stack("down");
    await repo.stack("push");
    t.ok(isDetachedAt(repo, "main~"));
    world.commitOnRemote("main", "B again", { "B.txt": "B\n" });
    await repo.stack("sync");
    t.same([repo.subjects("origin/main..main"), isDetachedAt(repo, "main~")], ["A,C", true]);
  },
);

scenario(
  "commits on no branch come along, and are named when they are not sent or are left",
  async ({ t, repo }) => {
    repo.branches("a");
    repo.git("switch", "--detach");
    repo.commit("Loose");
    t.match(await repo.stack("ls"), /● a[\s\S]*On no branch, at HEAD: \w+ "Loose"/);
    t.match(await repo.stack("push"), /Not sent, being on no branch: \w+ "Loose"/);
    t.same([repo.tip("HEAD~"), repo.subjects("a..")], [repo.tip("origin/a"), "Loose"]);
    const oid = repo.tip().slice(0, 8);
    t.match(
      await repo.stack("top"),
      `Left behind on no branch: ${oid} "Loose". After \`git switch --detach ${oid}\``,
    );
    repo.git("switch", "--detach", oid);
    t.notMatch(await repo.stack("create", "b"), /Left behind/);
    t.equal(await repo.shape(), "a<main:A b<a:Loose");
  },
);

scenario(
  "restack carries in what was amended and committed, and keeps what the patch has gained",
  async (scene) => {
    const { t, repo, refuses } = scene;
    repo.branches("a:A1,A2", "b");
    const first = repo.tip("a~");
    repo.stage({ "gained.txt": "gained\n" });
    await repo.stack("amend", "1");
    repo.git("switch", "--detach", first);
    repo.stage({ "A1.txt": "fixed\n" });
    repo.git("commit", "--amend", "-m", "Fixed");
    repo.commit("Extra");
    await refuses(repo, ["amend"], 2, /on no branch.\nhint: `git stack restack` puts that in a/);
    const before = repo.state();
    t.match(await repo.stack("restack"), /Put \w+ "Extra", \w+ "Fixed" in a/);
    t.equal(await repo.shape(), "a<main:Fixed,Extra,A2 b<a:B");
    t.same([repo.git("show", "b:A1.txt", "b:gained.txt"), isDetachedAt(repo, "a~")], ["fixed\ngained", true]);
    await repo.stack("undo");
    t.equal(repo.state(), before);
  },
);

scenario("a branch that is dropped beside a detached HEAD comes back", async ({ t, repo }) => {
  repo.branches("a", "b");
  repo.git("switch", "--detach", "a");
  await repo.stack("drop", "b");
  await repo.stack("undo");
  t.equal(await repo.shape(), "a<main:A b<a:B");
});

scenario("undo names a commit that was made while detached", async ({ t, repo }) => {
  repo.branches("a");
  repo.git("switch", "--detach");
  repo.stage({ "A.txt": "new\n" });
  await repo.stack("amend");
  repo.commit("Precious");
  t.match(await repo.stack("undo"), /Left behind on no branch: \w+ "Precious"/);
});

scenario("under jj edit, a whole commit is not taken for uncommitted changes", async ({ repo, refuses }) => {
  repo.branches("a", "b");
  // This is how jj leaves Git.
  repo.git("switch", "--detach");
  repo.git("reset", "--intent-to-add", "a");
  repo.write({ ".jj/.gitignore": "/*\n", "A.txt": "new\n" });
  await refuses(repo, ["amend", "1", "-a"], 8, /jj is editing b[\s\S]*jj new/);
});
