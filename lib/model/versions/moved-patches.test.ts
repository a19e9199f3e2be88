import { scenario } from "../../../fixtures/scenario.ts";

/** Our patch Moved is on the remote's a, where a teammate then edits it. */
async function editedInOldPlace({ repo, world }) {
  await repo.stack("push", "--all");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.amend("a", { "Moved.txt": "edited\n" });
  teammate.git("push", "--force", "origin", "a");
}

scenario("a teammate's edit follows a patch that has moved up", async ({ t, repo, remote, world }) => {
  repo.branches("a:A,Moved", "b");
  await editedInOldPlace({ repo, world });
  await repo.stack("move", repo.tip("a"), "--after", repo.tip("b"));
  await repo.stack("sync");
  t.same([await repo.shape(), repo.read("Moved.txt")], ["a<main:A b<a:B,Moved", "edited\n"]);
  await repo.stack("push");
  t.same([remote.subjects("a"), remote.git("show", "b:Moved.txt")], ["Start,A", "edited"]);
});

for (const on of ["a", "b"])
  scenario(
    `and one that has moved to another stack, in a sync on ${on}`,
    async ({ t, repo, remote, world }) => {
      repo.branches("b");
      repo.git("switch", "main");
      repo.branches("a:A,Moved");
      await editedInOldPlace({ repo, world });
      await repo.stack("move", repo.tip("a"), "--after", repo.tip("b"));
      repo.git("switch", on);
      await repo.stack("sync");
      repo.git("switch", "a");
      await repo.stack("sync");
      t.same(
        [await repo.shape("--all"), repo.git("show", "b:Moved.txt")],
        ["a<main:A b<main:B,Moved", "edited"],
      );
      await repo.stack("push");
      t.equal(remote.subjects("a"), "Start,A");
    },
  );

scenario("a patch that is reset away goes to one of the empty layers at it", async ({ t, repo }) => {
  repo.branches("a:A1,A2");
  for (const name of ["b", "c"]) {
    await repo.stack("create", name);
    repo.git("switch", "a");
  }
  repo.git("reset", "--hard", "HEAD~");
  repo.git("switch", "b");
  repo.branches("d");
  t.equal(await repo.shape("--all"), "a<main:A1 b<a:A2 c<b: d<b:D");
});

scenario(
  "a patch that a landed layer lacks, and the one above has, is asked about",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a:A,Gone", "b");
    await repo.stack("push");
    repo.git("push", "--force", "origin", "a~:refs/heads/a");
    const laptop = world.clone("author");
    await laptop.stack("get", "b");
    world.commitOnRemote("main", "A");
    const refusal = await refuses(laptop, ["sync"], 6, /"Gone" is on b but not on a/);
    await laptop.followHint(refusal, new RegExp(`--keep ${repo.tip("a~").slice(0, 8)}`));
    t.equal(await laptop.shape(), "b<main:B");
  },
);

scenario(
  "what was split off stays off, when only a later sync's entry shows that it was had",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "H1");
    await repo.stack("sync");
    await repo.stack("split", "--at", repo.tip(), "--name", "s");
    world.commitOnRemote("a", "H2");
    await repo.stack("sync");
    repo.git("reflog", "expire", "--expire=never", "--expire-unreachable=all", "--all");
    await repo.stack("sync");
    t.equal(await repo.shape(), "a<main:A,H2 s<a:H1");
    await repo.stack("push", "a");
  },
);

scenario(
  "a helper's unstamped commit stays dropped when they push another on top of it",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "H1");
    await repo.stack("sync");
    await repo.stack("drop", "2");
    world.commitOnRemote("a", "H2");
    await repo.stack("sync");
    t.equal(await repo.shape(), "a<main:A,H2");
  },
);

scenario("a helper's commit that we amended is asked about when they take it back", async (scene) => {
  const { t, repo, world, remote, refuses } = scene;
  repo.branches("a");
  await repo.stack("push");
  world.commitOnRemote("a", "H");
  await repo.stack("sync");
  repo.amend("a", { "ours.txt": "ours\n" });
  remote.git("update-ref", "refs/heads/a", "a~");
  const refusal = await refuses(repo, ["sync"], 6, /"H" is on a but not on the remote's a/);
  await repo.followHint(refusal, /--keep/);
  t.equal(repo.read("ours.txt"), "ours\n");
});

scenario("a copy made by commit -C that is moved below its original gets its own ID", async ({ t, repo }) => {
  repo.commit("A");
  await repo.stack("push");
  const [id] = await repo.ids();
  repo.stage({ copy: "copy\n" });
  repo.git("commit", "-C", "HEAD");
  await repo.stack("move", "1", "--after", "2");
  const { layers, problems } = await repo.json("ls");
  t.match([layers[1], problems.length], [{ name: "a", patches: [{ id }] }, 0]);
  t.equal(repo.git("show", "--name-only", "--format="), "A.txt");
});

for (const tool of ["git stack", "plain Git"])
  scenario(
    `a commit pushed with ${tool} stays in its layer, though that has moved above another`,
    async ({ t, repo, remote, world, refuses }) => {
      repo.branches("a", "b");
      await repo.stack("push");
      await repo.stack("move", "a", "--after", "b");
      const teammate = world.clone();
      await teammate.stack("get", "b");
      teammate.git("switch", "a");
      teammate.commit("Help");
      if (tool === "git stack") await teammate.stack("push", "--all");
      else {
        teammate.git("rebase", "a", "b");
        teammate.git("push", "--force", "origin", "a", "b");
      }
      repo.git("fetch");
      repo.amend("a", { "A.txt": "new\n" });
      await refuses(repo, ["push", "--all"], 8, /would erase/);
      await repo.stack("sync");
      await repo.stack("push", "--all");
      t.same([await repo.shape(), remote.subjects("main..a")], ["b<main:B a<b:A,Help", "B,A,Help"]);
    },
  );

scenario("a commit that our review branch was built on is still taken in", async ({ t, repo, world }) => {
  repo.commit("[a] a", { "a.txt": "a\n" });
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "a");
  laptop.commit("More");
  await laptop.stack("push");
  repo.git("fetch");
  repo.commit("b");
  await repo.stack("push");
  await repo.stack("move", repo.tip(), "--before", repo.tip("HEAD~"));
  await repo.stack("sync");
  t.match(repo.subjects("main"), /More/);
});

scenario("a patch that moved up stays when the remote stops sitting on it", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.commit("Help");
  await teammate.stack("push");
  await repo.stack("sync");
  repo.branches("b");
  await repo.stack("push");
  await repo.stack("move", repo.tip("a"), "--after", repo.tip("b"));
  await repo.stack("push", "a");
  await teammate.stack("get", "b");
  teammate.git("rebase", "--onto", "origin/a", "b~", "b");
  teammate.git("push", "--force", "origin", "b");
  await repo.stack("sync");
  t.equal(await repo.shape(), "a<main:A b<a:B,Help");
});

scenario(
  "a layer that was moved up is no news from a remote branch that sits on it",
  async ({ t, repo, world }) => {
    repo.branches("a", "b", "c", "d");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "d");
    repo.amend("b", { edit: "1\n" });
    await repo.stack("push", "--all");
    await repo.stack("move", "d", "--onto", "main");
    await repo.stack("move", "b", "--after", "c");
    await repo.stack("push", "b");
    await laptop.stack("get", "b");
    await laptop.stack("sync");
    t.match(await laptop.shape(), /^a<main:A c<a:C( d<c:D)? b<c:B/);
  },
);

scenario(
  "a patch that another clone moved down is not brought back by a push above",
  async ({ t, repo, world }) => {
    repo.branches("a", "b:B,Moved");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "b");
    repo.git("reset", "-q", "--hard", "HEAD~");
    await repo.stack("push");
    repo.git("switch", "-q", "a");
    repo.git("cherry-pick", "b@{1}");
    await repo.stack("push", "a");
    await laptop.stack("get", "b");
    laptop.git("reset", "-q", "--hard", "origin/b");
    await laptop.stack("sync");
    await laptop.stack("push");
    t.equal(world.remote.tip("b~"), repo.tip("a"));
  },
);

scenario("one sync takes in a layer that the remote has put back under ours", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.branches("t");
  await teammate.stack("push");
  await repo.stack("get", "t");
  await repo.stack("drop", repo.tip("a"));
  repo.git("rebase", "-q", "--onto", "main", "t~", "t");
  repo.branches("b");
  world.commitOnRemote("main", "New");
  teammate.git("switch", "a");
  teammate.commit("Help");
  await teammate.stack("sync");
  await teammate.stack("push");
  await repo.stack("sync");
  t.same((await repo.json("sync")).branches, []);
  t.equal(repo.subjects("main..a"), "Help");
});

for (const isPushed of [true, false])
  scenario(
    `a moved patch stays moved after a gc, ${isPushed ? "" : "not "}pushed`,
    async ({ t, repo, world }) => {
      repo.branches("a:A1,A2");
      repo.git("switch", "main");
      repo.branches("b");
      await repo.stack("push", "--all");
      await repo.stack("move", repo.tip("a~"), "--after", "b");
      repo.git("reflog", "expire", "--expire=all", "a", "origin/a");
      if (isPushed) await repo.stack("push", "b");
      world.commitOnRemote("a", "Help");
      await repo.stack("sync", "--all");
      t.same([await repo.shape("a"), await repo.shape("b")], ["a<main:A2,Help", "b<main:B,A1"]);
    },
  );

scenario(
  "a layer keeps its remote branch when all that it pushed has moved on",
  async ({ t, repo, remote }) => {
    repo.branches("a");
    await repo.stack("push");
    repo.commit("New");
    await repo.stack("move", repo.tip("a"), "--before", repo.tip("a~"));
    await repo.stack("split", "--at", repo.tip("a"), "--name", "b");
    repo.git("reflog", "expire", "--expire=all", "--all");
    await repo.stack("sync");
    await repo.stack("push");
    t.same([remote.subjects("main..a"), remote.subjects("a..b")], ["New", "A"]);
  },
);

scenario("a layer that does not apply on a base's news points to sync", async (scene) => {
  const { t, repo, remote, world, refuses } = scene;
  for (const subject of ["Z\n\nStack-Branch: z", "A", "B", "C", "Z2\n\nStack-Branch: z"])
    repo.commit(subject);
  await repo.stack("push");
  repo.rebaseInteractively("HEAD~4", "1{h;d};3G");
  world.commitOnRemote("b", "Help");
  repo.git("fetch");
  await repo.followHint(
    await refuses(repo, ["push"], 8, /a does not apply on what the remote now has of b/),
    /sync/,
  );
  await repo.stack("push");
  t.equal(remote.subjects("main..a"), "Z,Z2,B,Help,C,A");
});

scenario("an edit that needs no replay names the layer that its patch was split into", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a:A,Moved");
  await editedInOldPlace(scene);
  const teammate = world.clones.at(-1);
  world.commitOnRemote("main", "New");
  teammate.git("pull", "-q", "--rebase", "origin", "main");
  teammate.git("push", "--force", "origin", "a");
  await repo.stack("split", "--at", repo.tip(), "--name", "b");
  await repo.stack("sync");
  t.same([await repo.shape(), repo.git("show", "b:Moved.txt")], ["a<main:A b<a:Moved", "edited"]);
  t.match(repo.message("b"), /Stack-Branch: b/);
});

scenario("a patch of ours that only a stale layer above still sits on is asked about", async (scene) => {
  const { repo, world, refuses } = scene;
  repo.branches("a:Gone,A", "b");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  laptop.commit("More");
  await laptop.stack("push");
  laptop.git("rebase", "-q", "--onto", "main", "a~", "a");
  laptop.commit("New");
  laptop.git("push", "--force", "origin", "a");
  await refuses(repo, ["sync"], 6, /"Gone" is on a but not on the remote's a/);
});
