import { lines, onGitHub, scenario, teammateBuildsOn } from "../../../fixtures/scenario.ts";

/** Forty days on, Git's defaults prune the reflog entries of rewritten commits. */
function collectGarbage(repo, world) {
  const now = world.pass(40 * 86_400);
  repo.git(
    "-c",
    `gc.reflogExpire=${now - 90 * 86_400}`,
    "-c",
    `gc.reflogExpireUnreachable=${now - 30 * 86_400}`,
    "gc",
  );
}

scenario(
  "a fresh clone does not choose between two pushed versions",
  async ({ t, repo, remote, world, refuses }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    repo.editBottom({ "A.txt": "edited on b\n" });
    repo.git("push", "--force");
    const laptop = world.clone("author");
    await laptop.stack("get", "b");
    const refusal = await refuses(laptop, ["push"], 6, /edited on both a and b/);
    await laptop.followHint(refusal, new RegExp(`--keep ${repo.tip("b~").slice(0, 8)}`));
    t.equal(remote.git("show", "a:A.txt"), "edited on b");
  },
);

scenario("nor does it hand a patch that one side lacks to the other", async ({ repo, world, refuses }) => {
  repo.branches("a:A,Bad", "b");
  await repo.stack("push");
  repo.git("push", "--force", "origin", "a~:a");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  await refuses(laptop, ["restack"], 6, /"Bad" is on b but not on a/);
});

scenario("after git gc, what was pushed still shows that a patch was dropped", async ({ t, repo, world }) => {
  repo.branches("a:A1,Bad,A3", "b");
  await repo.stack("push");
  repo.git("rebase", "--onto", "a~2", "a~1", "a");
  collectGarbage(repo, world);
  t.match(await repo.stack("push"), /Left out \w+ "Bad"/);
  t.equal(repo.subjects("main..origin/b"), "A1,A3,B");
});

scenario("after git gc, unstamped versions are still one patch", async ({ t, repo, world, refuses }) => {
  repo.branches("a", "b");
  repo.amend("a", { "A.txt": "new\n" });
  collectGarbage(repo, world);
  await repo.followHint(await refuses(repo, ["restack"], 6, /edited on both a and b/), /--keep/);
  t.same([await repo.shape(), repo.git("show", "b:A.txt")], ["a<main:A b<a:B", "new"]);
});

scenario(
  "git commit -C makes another patch, on the same stack or another",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    for (const [name, start] of [
      ["above", "a"],
      ["beside", "main"],
    ]) {
      repo.git("switch", "-c", name, start);
      repo.stage({ [name]: "x\n" });
      repo.git("commit", "-C", "a");
      repo.commit(name.toUpperCase());
    }
    world.commitOnRemote("main", "T");
    await repo.stack("sync", "--all");
    t.equal(await repo.shape("--all"), "a<main:A above<a:A,ABOVE beside<main:A,BESIDE");
    await repo.followHint(await refuses(repo, ["push", "above"], 6, /share the ID/), /doctor/);
    await repo.stack("push", "--all");
    t.same([repo.git("show", "origin/above:above"), repo.git("show", "origin/beside:beside")], ["x", "x"]);
  },
);

scenario(
  "what a teammate takes back stays out, and what is ours is asked about",
  async ({ t, repo, remote, world, refuses }) => {
    repo.branches("a:A,A2", "b");
    await repo.stack("push");
    world.commitOnRemote("a", "Leak");
    await repo.stack("sync");
    await repo.stack("push");
    remote.git("branch", "-f", "a", "a~");
    repo.amend("b", { "B.txt": "new\n" });
    repo.git("fetch");
    await refuses(repo, ["push"], 8, /remote has replaced/);
    t.match(await repo.stack("sync"), /Left out \w+ "Leak", which the remote's a no longer has/);
    await repo.stack("push");
    t.equal(remote.subjects("main..b"), "A,A2,B");

    remote.git("branch", "-f", "a", "a~");
    world.commitOnRemote("main", "T");
    await repo.followHint(
      await refuses(repo, ["sync"], 6, /"A2" is on a but not on the remote's a/),
      /--keep/,
    );
    await repo.stack("push");
    t.equal(remote.subjects("main..a"), "A,A2");
  },
);

scenario(
  "an old version that is forced back onto the remote does not win",
  async ({ repo, remote, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    const old = repo.tip();
    repo.amend("a", { "A.txt": "new\n" });
    await repo.stack("push");
    remote.git("branch", "-f", "a", old);
    await refuses(repo, ["sync"], 6, /edited on both a and the remote's a/);
  },
);

scenario("two people start on one empty branch", async ({ t, repo, remote, world }) => {
  repo.git("switch", "-c", "topic");
  repo.git("push", "-u", "origin", "topic");
  const teammate = world.clone();
  teammate.git("switch", "topic");
  teammate.commit("Theirs");
  repo.commit("Mine");
  await repo.stack("push");
  await teammate.stack("sync");
  await teammate.stack("push");
  t.equal(remote.subjects("main..topic"), "Mine,Theirs");
});

for (const hasForge of [true, false]) {
  onGitHub(
    `a stale machine does not send again what review removed (${hasForge ? "with" : "no"} forge)`,
    async ({ t, repo, remote, world, forge, refuses }) => {
      repo.git("switch", "-c", "a");
      repo.commit("A", { "A.txt": "A\n", debug: "x\n" });
      await repo.stack("submit");
      const laptop = world.clone("author");
      await laptop.stack("get", "a");
      repo.amend("a", { debug: null });
      await repo.stack("submit");
      forge.squashMerge(1);
      if (hasForge) t.match(await laptop.stack("sync"), /"A", which has landed in a later version/);
      else {
        laptop.git("config", "stack.forge", "none");
        laptop.git("fetch", "--prune");
        await refuses(laptop, ["push"], 8, /has been merged/);
        await laptop.followHint(
          await refuses(laptop, ["sync"], 6, /landed on main in another version/),
          /--keep/,
        );
      }
      t.same([laptop.localBranches(), remote.localBranches()], ["main", "main"]);
    },
  );
}

onGitHub(
  "nor a whole patch, nor where the squash kept only a title",
  async ({ t, repo, world, forge, refuses }) => {
    repo.branches("a:A,Debug");
    repo.git("switch", "-c", "b", "main");
    repo.commit("B", { "B.txt": "B\n", debug: "x\n" });
    await repo.stack("submit", "--all");
    const laptop = world.clone("author");
    laptop.git("config", "stack.forge", "none");
    for (const name of ["a", "b"]) await laptop.stack("get", name);
    repo.git("branch", "-f", "a", "a~");
    repo.amend("b", { debug: null });
    await repo.stack("submit", "--all");
    forge.settings.squashMessage = "BLANK";
    for (const name of ["a", "b"]) forge.squashMerge(forge.pull(name).number);
    await laptop.followHint(await refuses(laptop, ["sync", "a"], 6, /without \w+ "Debug"/), /--keep/);
    await laptop.followHint(await refuses(laptop, ["sync", "b"], 6, /"B" has landed/), /--keep/);
    t.equal(laptop.localBranches(), "main");
  },
);

onGitHub("an edit that merged unseen is not reverted", async ({ t, repo, world, forge }) => {
  forge.settings.deleteBranchOnMerge = false;
  repo.branches("a");
  await repo.stack("submit");
  const teammate = world.clone();
  teammate.amend("a", { theirs: "x\n" });
  teammate.git("push", "--force");
  forge.merge(1);
  repo.amend("a", { ours: "x\n" });
  repo.git("fetch");
  await repo.stack("sync");
  t.equal(repo.git("ls-files"), "A.txt\nREADME.md\nours\ntheirs");
});

onGitHub("a file that is renamed after its patch merged stays renamed", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  forge.squashMerge(1);
  repo.git("fetch", "--prune");
  repo.amend("a", { "A.txt": null, "renamed.txt": "A\n" });
  repo.git("config", "stack.forge", "none");
  await repo.stack("sync");
  t.equal(repo.git("ls-files"), "README.md\nrenamed.txt");
});

onGitHub("a landed layer goes though its name has been used again", async ({ t, repo, world, forge }) => {
  repo.branches("fix", "b");
  await repo.stack("submit");
  forge.squashMerge(1);
  const laptop = world.clone("author");
  laptop.branches("fix:Other");
  await laptop.stack("submit");
  await repo.stack("sync");
  t.equal(await repo.shape(), "b<main:B");
});

for (const method of ["squashMerge", "merge"]) {
  onGitHub(`a layer that went into the one below by ${method} is deleted`, async ({ t, repo, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    forge[method](2);
    await repo.stack("sync");
    t.same([repo.localBranches(), repo.git("ls-files")], ["a c main", "A.txt\nB.txt\nC.txt\nREADME.md"]);
  });
}

onGitHub(
  "sync goes on up the stack when merge commits have landed its bottom",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    forge.merge(1);
    forge.merge(2);
    repo.git("switch", "a");
    repo.git("fetch");
    await repo.stack("sync");
    t.same([repo.git("branch", "--show-current"), repo.tip("c~")], ["c", repo.tip("origin/main")]);
  },
);

scenario("a layer that is merged into its parent hands its patches over", async ({ t, repo, world }) => {
  repo.branches("a", "b", "c");
  repo.git("switch", "a");
  repo.commit("A2");
  repo.git("merge", "-m", "Merge b", "b");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.same(
    [repo.tip("b"), repo.tip("c~"), repo.git("ls-tree", "--name-only", "a")],
    [repo.tip("a"), repo.tip("a"), "A.txt\nA2.txt\nB.txt\nREADME.md\nT.txt"],
  );
});

scenario("an amend reaches a branch that merged the layer", async ({ t, repo }) => {
  repo.branches("a");
  repo.git("switch", "main");
  repo.branches("all");
  repo.git("merge", "-m", "Merge a", "a");
  repo.stage({ "A.txt": "edited\n" });
  await repo.stack("amend", "a");
  t.same(
    [repo.read("A.txt"), repo.tip("all^2"), repo.git("status", "--porcelain")],
    ["edited\n", repo.tip("a"), ""],
  );
  repo.amend("a", { "A.txt": "by Git\n" });
  await repo.stack("restack");
  t.same([repo.git("show", "all:A.txt"), repo.tip("all^2")], ["by Git", repo.tip("a")]);
});

for (const side of ["trunk", "the layer below"]) {
  scenario(
    `what was resolved in a merge of ${side} goes to the patch that conflicted`,
    async ({ t, repo, world }) => {
      repo.commit("Base", { file: lines() });
      repo.git("push");
      repo.branches("low");
      repo.git("switch", "-c", "a");
      repo.commit("A1", { file: lines({ 2: "ours" }) });
      repo.commit("A2", { file: lines({ 2: "ours", 15: "later" }) });
      const theirs = { file: lines({ 2: "theirs" }) };
      if (side === "trunk") world.commitOnRemote("main", "T", theirs);
      else repo.amend("low", theirs);
      repo.git("fetch");
      repo.git("switch", "a");
      t.throws(() => repo.git("merge", side === "trunk" ? "origin/main" : "low"));
      repo.commit("Merge", { file: lines({ 2: "both", 15: "later" }) });
      world.commitOnRemote("main", "U");
      await repo.stack("sync");
      t.equal(await repo.shape(), "low<main:LOW a<low:A1,A2");
      t.same(
        [`${repo.git("show", "a~:file")}\n`, repo.read("file")],
        [lines({ 2: "both" }), lines({ 2: "both", 15: "later" })],
      );
    },
  );
}

scenario("a corrected author reaches an independent review branch", async ({ t, repo, remote }) => {
  for (const subject of ["A", "B"]) repo.commit(subject);
  await repo.stack("push", "--independent");
  repo.git("commit", "--amend", "--no-edit", "--author", "Full Name <author@example.com>");
  await repo.stack("push");
  t.equal(remote.git("log", "-1", "--format=%an", "b"), "Full Name");
});

scenario("sync on a detached HEAD that is in no stack takes them all", async ({ t, repo, world }) => {
  repo.branches("a");
  repo.git("switch", "--detach", "main");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.same([repo.subjects("main"), repo.subjects("a")], ["Start,T", "Start,T,A"]);
});

scenario("a sync that rewrites a merge of trunk leaves the stack on trunk", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  world.commitOnRemote("main", "T");
  repo.git("pull", "--no-rebase", "--no-edit", "origin", "main");
  world.commitOnRemote("a", "H");
  await repo.stack("sync");
  t.equal(repo.git("ls-files"), "A.txt\nH.txt\nREADME.md\nT.txt");
});

scenario(
  "a dropped top patch stays dropped, though another machine has rebased the layer",
  async ({ t, repo, world }) => {
    repo.branches("a:A,Dropped");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "a");
    world.commitOnRemote("main", "T");
    await laptop.stack("sync");
    await laptop.stack("push");
    await repo.stack("drop", "2");
    await repo.stack("sync");
    t.equal(repo.subjects("a"), "Start,T,A");
  },
);

scenario("an edit from another machine is taken in after a reorder here", async ({ t, repo, world }) => {
  repo.commit("A");
  repo.commit("B");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  laptop.amend("a", { "A.txt": "edited\n" });
  await laptop.stack("push");
  await repo.stack("reorder", "2", "1");
  await repo.stack("sync");
  t.same([repo.subjects("main"), repo.read("A.txt")], ["Start,B,A", "edited\n"]);
});

scenario(
  "a patch moved down past a teammate's layer outlasts a plain rebase of the top",
  async ({ t, repo, world }) => {
    repo.branches("a:A1,A2");
    await repo.stack("push");
    await teammateBuildsOn(world, "a", "t");
    repo.branches("b:B,Moved");
    await repo.stack("push");
    await repo.stack("move", repo.tip(), "--before", repo.tip("a~"));
    world.commitOnRemote("main", "New");
    repo.git("fetch");
    repo.git("rebase", "origin/main", "b");
    t.match(await repo.shape(), /^a<main:Moved,A1,A2/);
  },
);

scenario(
  "adopting a layer that sits on another version of ours asks which counts",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    await teammateBuildsOn(world, "a", "t");
    const edited = repo.amend("a", { "A.txt": "edited\n" });
    repo.git("push", "--force", "origin", "a");
    repo.git("reflog", "expire", "--expire=all", "--all");
    const refusal = await refuses(repo, ["adopt", "t", "--no-submit"], 6, /edited on both a and t/);
    await repo.followHint(refusal, new RegExp(`--keep ${edited.slice(0, 8)}`));
    t.same([await repo.shape(), repo.git("show", "t:A.txt")], ["a<main:A t<a:T", "edited"]);
  },
);

scenario(
  "after git gc, a teammate's layer does not inherit what yours squashed",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    const helper = world.clone("helper");
    helper.git("switch", "a");
    helper.commit("Help");
    helper.git("push");
    const teammate = world.clone("teammate");
    await teammate.stack("get", "a");
    teammate.branches("t");
    await teammate.stack("push", "t");
    await repo.stack("sync");
    await repo.stack("get", "t");
    await repo.stack("squash", "a", "-m", "Squashed");
    await repo.stack("push", "a");
    collectGarbage(repo, world);
    t.equal(await repo.shape(), "a<main:Squashed t<a:T");
  },
);

scenario("a patch that the remote holds through a merge has not been dropped there", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a", "side");
  repo.git("switch", "a");
  repo.commit("A2");
  repo.git("merge", "-m", "Merge", "side");
  repo.git("branch", "-D", "side");
  await repo.stack("push");
  repo.git("rebase", "--force-rebase", "main");
  await repo.stack("reword", repo.tip(), "-m", "SIDE");
  world.commitOnRemote("a", "Help");
  await repo.stack("sync");
  t.equal(repo.subjects("main..a").split(",").sort().join(), "A,A2,Help,SIDE");
});

scenario("a merge that a teammate has rebased away leaves its commits", async (scene) => {
  const { t, repo, world, refuses } = scene;
  repo.branches("a", "side");
  repo.git("switch", "a");
  repo.commit("A2");
  repo.git("merge", "-m", "Merge", "side");
  repo.git("branch", "-D", "side");
  await repo.stack("push");
  const teammate = world.clone("teammate");
  teammate.git("switch", "a");
  teammate.git("rebase", "--force-rebase", "main");
  teammate.git("push", "--force");
  await refuses(repo, ["sync"], 6, /"Merge" is on a but not on the remote's a/);
  await repo.stack("sync", "--keep", teammate.tip("a"));
  t.equal(repo.subjects("main..a"), "A,A2,SIDE");
});

scenario("after git gc, a patch that was moved does not come back to its old layer", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("b");
  repo.git("switch", "main");
  repo.branches("a:A1,A2");
  await repo.stack("push", "--all");
  await repo.stack("move", repo.tip("a"), "--onto", "b");
  world.commitOnRemote("a", "Help");
  repo.git("reflog", "expire", "--expire=all", "refs/heads/a");
  await repo.stack("sync", "--all");
  await repo.stack("push", "--all");
  t.same([repo.subjects("main..origin/a"), repo.subjects("main..origin/b")], ["A1,Help", "B,A2"]);
});

onGitHub(
  "other work under a landed layer's name stays apart from what was added here",
  async ({ t, repo, world, forge }) => {
    repo.branches("fix");
    await repo.stack("submit");
    repo.commit("More");
    forge.squashMerge(1);
    const laptop = world.clone("author");
    laptop.branches("fix:Other");
    await laptop.stack("submit");
    await repo.stack("sync");
    await repo.stack("sync");
    t.equal(await repo.shape(), "fix<main:More");
  },
);

scenario(
  "a layer that is here only under a teammate's gets a branch for its news",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    await teammateBuildsOn(world, "a", "t");
    repo.git("branch", "-D", "a");
    await repo.stack("sync");
    t.equal(repo.localBranches(), "main t");
    const added = world.commitOnRemote("a", "Help");
    await repo.stack("sync");
    t.equal(repo.tip("a"), added);
    await repo.stack("undo");
    t.equal(repo.localBranches(), "main t");
  },
);

scenario(
  "a teammate's layer does not move to a copy that was pushed under ours",
  async ({ t, repo, world }) => {
    const teammate = world.clone();
    teammate.branches("t");
    await teammate.stack("push");
    await repo.stack("get", "t");
    repo.branches("a");
    await repo.stack("push");
    const laptop = world.clone("author");
    world.commitOnRemote("main", "New");
    laptop.git("fetch");
    laptop.git("switch", "a");
    laptop.git("rebase", "origin/main");
    laptop.commit("There");
    laptop.git("push", "--force");
    repo.commit("Here");
    await repo.stack("sync");
    t.equal(repo.tip("t"), teammate.tip());
    t.same((await repo.json("sync")).branches, []);
  },
);

scenario("after git gc, a teammate's layer lets go of the old version that it came with", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "t");
  const teammate = world.clones.at(-1);
  repo.amend("a", { edit: "1\n" });
  await repo.stack("push");
  await teammate.stack("sync");
  await teammate.stack("push");
  repo.git("fetch");
  repo.git("reflog", "expire", "--expire=all", "a", "origin/a", "origin/t");
  await repo.stack("sync");
  t.equal(repo.tip("t"), teammate.tip("t"));
});
