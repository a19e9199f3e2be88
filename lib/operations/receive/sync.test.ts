import { lines, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

/** Three commits that edit one another's lines, so that replaying any of them over the merge would conflict. */
function layerOfThree(repo) {
  repo.git("switch", "-c", "a");
  for (const n of [1, 2, 3]) repo.commit(`A${n}`, { file: lines({ 1: `a${n}` }) });
  repo.git("switch", "-c", "b");
  repo.commit("B", { file: lines({ 1: "a3", 10: "b" }) });
}
const offline = (repo) => repo.git("config", "stack.forge", "none");

for (const [method, squashMessage] of [
  ["squashMerge", "COMMIT_MESSAGES"],
  ["squashMerge", "PR_BODY"],
  ["squashMerge", "BLANK"],
  ["rebaseMerge"],
  ["merge"],
]) {
  onGitHub(
    `${method} ${squashMessage ?? ""}: only B is replayed, with no forge to ask`,
    async ({ t, repo, world, forge }) => {
      layerOfThree(repo);
      await repo.stack("submit");
      world.commitOnRemote("main", "Before");
      if (squashMessage) forge.settings.squashMessage = squashMessage;
      forge[method](1);
      world.commitOnRemote("main", "After", { file: lines({ 1: "trunk" }) });
      offline(repo);
      t.match(await repo.json("sync"), { merged: ["a"] });
      t.same(
        [await repo.shape(), repo.localBranches(), repo.tip("main")],
        ["b<main:B", "b main", repo.tip("origin/main")],
      );
      t.equal(repo.read("file"), lines({ 1: "trunk", 10: "b" }));
    },
  );
}

onGitHub("a dry run sees the merge and moves no ref", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.squashMerge(1);
  const before = repo.state();
  t.match(await repo.stack("sync", "--dry-run"), /Would delete +a/);
  t.equal(repo.state(), before);
  repo.git("fetch");
  t.match(await repo.stack(), /○ a {2}merged[\s\S]*Next: git stack sync/);
});

onGitHub("a commit made after the push stays when the rest merges", async ({ t, repo, forge }) => {
  repo.branches("a:A1,A2");
  await repo.stack("submit");
  repo.commit("Later");
  forge.squashMerge(1);
  await repo.stack("sync");
  t.equal(await repo.shape(), "a<main:Later");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:a>main");
});

scenario("a vanished remote branch proves nothing", async ({ t, repo, remote }) => {
  repo.branches("a");
  await repo.stack("push");
  remote.git("branch", "-D", "a");
  await repo.stack("sync");
  t.match(await repo.json(), { layers: [{ name: "a", remote: "unpushed", merged: false }] });
});

for (const method of ["squashMerge", "merge"]) {
  onGitHub(`an amend after the ${method} stays, as a patch with a new ID`, async ({ t, repo, forge }) => {
    repo.git("switch", "-c", "a");
    repo.commit("A", { file: lines() });
    await repo.stack("submit");
    const [{ id }] = (await repo.json()).layers[0].patches;
    forge[method](1);
    repo.amend("a", { file: lines({ 5: "after" }) });
    offline(repo);
    await repo.stack("sync");
    t.equal(repo.git("diff", "--shortstat", "main", "a"), " 1 file changed, 1 insertion(+), 1 deletion(-)");
    t.not((await repo.json()).layers[0].patches[0].id, id);
  });
}

onGitHub("A is dropped cleanly, and B stops on its real conflict", async ({ t, repo, world, forge }) => {
  layerOfThree(repo);
  await repo.stack("submit");
  forge.squashMerge(1);
  world.commitOnRemote("main", "T", { file: lines({ 1: "a3", 10: "trunk" }) });
  repo.git("switch", "a");
  t.match(await repo.json("sync"), {
    error: { code: "conflict", conflict: { subject: "B", files: ["file"] } },
  });
  t.match(repo.read("file"), /^a3\n[\s\S]*<<<<<<<.*\ntrunk\n=======\nb\n/);
  repo.stage({ file: lines({ 1: "a3", 10: "both" }) });
  await repo.stack("continue");
  t.same(
    [await repo.shape(), repo.localBranches(), repo.git("branch", "--show-current")],
    ["b<main:B", "b main", "b"],
  );
});

onGitHub(
  "the update-branch button is recognised, and nothing of trunk is reverted",
  async ({ t, repo, remote, world, forge, refuses }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    world.commitOnRemote("main", "T");
    forge.updateBranch(1, "merge");
    await repo.stack("sync", "--push");
    t.same([await repo.shape(), remote.git("show", "b:T.txt")], ["a<main:A b<a:B", "T"]);
    world.commitOnRemote("main", "U");
    forge.updateBranch(1, "merge");
    repo.git("switch", "a");
    repo.commit("A2");
    await refuses(repo, ["submit"], 8, /would erase/);
    await repo.stack("sync", "--push");
    t.match(remote.subjects("main..b"), /^A,.*A2,B$/);
    t.same([forge.diff(1), remote.git("show", "b:U.txt")], ["A.txt\nA2.txt", "U"]);
  },
);

onGitHub("A is rebased on the forge, then merged", async ({ t, repo, world, forge }) => {
  layerOfThree(repo);
  await repo.stack("submit");
  world.commitOnRemote("main", "T");
  forge.updateBranch(1, "rebase");
  forge.merge(1);
  offline(repo);
  await repo.stack("sync");
  t.same([await repo.shape(), repo.localBranches()], ["b<main:B", "b main"]);
});

onGitHub(
  "a reviewer's edit that was merged unseen is known from the forge",
  async ({ t, repo, world, forge }) => {
    layerOfThree(repo);
    await repo.stack("submit");
    world.commitOnRemote("a", "Suggestion", { file: lines({ 1: "better" }) });
    forge.settings.squashMessage = "BLANK";
    forge.squashMerge(1);
    await repo.stack("sync");
    t.same([await repo.shape(), repo.read("file")], ["b<main:B", lines({ 1: "better", 10: "b" })]);
  },
);

onGitHub(
  "a squash that holds the layer and more is known by its content",
  async ({ t, repo, world, forge }) => {
    layerOfThree(repo);
    await repo.stack("submit");
    world.commitOnRemote("a", "Extra");
    forge.settings.squashMessage = "BLANK";
    forge.squashMerge(1);
    offline(repo);
    await repo.stack("sync");
    t.same([await repo.shape(), repo.localBranches()], ["b<main:B", "b main"]);
  },
);

scenario("an ID on trunk only nominates", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  world.commitOnRemote("main", repo.message("a"), { other: "not the same change\n" });
  await repo.stack("sync");
  t.equal(repo.git("diff", "--name-only", "main", "a"), "A.txt");
});

onGitHub("two lower layers merge at once", async ({ t, repo, forge }) => {
  repo.branches("a", "b", "c");
  await repo.stack("submit");
  forge.settings.deleteBranchOnMerge = false;
  forge.edit(2, { base: "main" });
  forge.squashMerge(2);
  await repo.stack("sync", "--push");
  t.same([repo.localBranches(), forge.pull(3).base, forge.diff(3)], ["c main", "main", "C.txt"]);
});

for (const method of ["squashMerge", "merge"]) {
  onGitHub(
    `B merged into A's branch by ${method} has not landed: A takes it in`,
    async ({ t, repo, forge }) => {
      repo.branches("a");
      repo.git("switch", "-c", "b");
      for (const n of [1, 2]) repo.commit(`B${n}`, { file: `b${n}\n` });
      repo.branches("c");
      await repo.stack("submit");
      forge[method](2);
      t.same((await repo.json("sync", "--push")).merged, []);
      t.equal(repo.git("show", "a:file"), "b2");
      t.equal(pullsOn(forge), "1:a>main 2:b>a(MERGED) 3:c>a");
      t.same([forge.diff(1), forge.diff(3)], ["A.txt\nfile", "C.txt"]);
    },
  );
}

onGitHub("when the whole stack has landed, you end on trunk", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  forge.squashMerge(1);
  await repo.stack("sync");
  t.equal(repo.git("status", "--porcelain", "--branch"), "## main...origin/main");
  t.same([repo.localBranches(), await repo.stack("sync")], ["main", "Already up to date.\n"]);
});

scenario("commits made on local main land, and main stays", async ({ t, repo, world }) => {
  repo.commit("M");
  repo.commit("N");
  world.commitOnRemote("main", "M squashed", { "M.txt": "M\n" });
  await repo.stack("sync");
  t.same([repo.subjects("origin/main..main"), repo.localBranches()], ["N", "main"]);
});

scenario("a new branch with no commits is not taken for merged", async ({ t, repo, world }) => {
  repo.git("branch", "later");
  repo.git("switch", "-c", "new");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.same([repo.localBranches(), repo.tip("new")], ["later main new", repo.tip("origin/main")]);
});

for (const hasLocalBranch of [true, false]) {
  scenario(
    `a teammate rewrites the branch under yours (${hasLocalBranch ? "checked out" : "remote only"})`,
    async ({ t, repo, remote, world }) => {
      const other = world.clone();
      other.branches("theirs:X");
      other.git("push", "-u", "origin", "theirs");
      repo.git("fetch");
      repo.git("switch", ...(hasLocalBranch ? ["theirs"] : ["-c", "mine", "origin/theirs"]));
      if (hasLocalBranch) repo.git("switch", "-c", "mine");
      repo.commit("M");
      await repo.stack("push");
      const rewritten = other.amend("theirs", { "X.txt": "rewritten\n" });
      other.git("push", "--force");
      world.commitOnRemote("main", "T");
      await repo.stack("sync");
      await repo.stack("push");
      t.equal(await repo.shape(), "theirs<main:X mine<theirs:M");
      t.same([remote.tip("theirs"), remote.tip("mine~")], [rewritten, rewritten]);
    },
  );
}

scenario(
  "a teammate's commit that conflicts is taken in for good",
  async ({ t, repo, remote, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "Theirs", { "A.txt": "theirs\n" });
    repo.amend("a", { "A.txt": "mine\n" });
    t.match(await repo.attempt("sync"), { status: 3 });
    await repo.stack("abort");
    await refuses(repo, ["push"], 8, /would erase/);
    await repo.attempt("sync");
    repo.stage({ "A.txt": "both\n" });
    await repo.stack("continue");
    await repo.stack("push");
    t.same([remote.subjects("main..a"), remote.git("show", "a:A.txt")], ["A,Theirs", "both"]);
  },
);

scenario(
  "one patch edited here and on the remote needs a choice",
  async ({ t, repo, remote, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    const other = world.clone();
    other.amend("a", { "A.txt": "theirs\n" });
    other.git("push", "--force");
    const mine = repo.amend("a", { "A.txt": "mine\n" });
    const refusal = await refuses(repo, ["sync"], 6, /edited on both a and the remote's a/);
    await repo.followHint(refusal, new RegExp(`--keep ${mine.slice(0, 8)}`));
    t.same((await repo.json("sync", "--keep", mine)).branches, [], "the choice is remembered");
    await repo.stack("push");
    t.equal(remote.git("show", "a:A.txt"), "mine");
  },
  { frozenClock: true },
);

scenario(
  "a teammate's commit that adds nothing here is taken in for good",
  async ({ t, repo, remote, world }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "Same");
    repo.amend("a", { "Same.txt": "Same\n" });
    await repo.stack("sync");
    t.same((await repo.json("sync")).branches, []);
    await repo.stack("push");
    t.same([remote.subjects("main..a"), remote.git("show", "a:Same.txt")], ["A", "Same"]);
  },
);

scenario(
  "a force-push that erased your commit does not erase it here",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    const other = world.clone();
    const mine = repo.commit("A2");
    await repo.stack("push");
    other.git("switch", "a");
    other.commit("Theirs");
    other.git("push", "--force");
    await repo.followHint(
      await refuses(repo, ["sync"], 6, /"A2" is on a but not on the remote's a/),
      /--keep/,
    );
    t.equal(repo.subjects("main..a"), "A,Theirs,A2", `${mine} is kept`);
  },
);

scenario("another clone's reordering and new layer are taken in", async ({ t, repo, world }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  const other = world.clone("author");
  await other.stack("get", "b");
  other.git("rebase", "--onto", "main", "a", "b");
  other.branches("z");
  other.git("rebase", "--onto", "z", "main", "a");
  await other.stack("push");
  await repo.stack("sync");
  t.equal(await repo.shape(), "b<main:B z<b:Z a<z:A");
  t.equal(await repo.stack("push"), "The remote is up to date.\n");
});

scenario("with no remote, sync restacks onto the local trunk", async ({ t, repo }) => {
  repo.git("remote", "remove", "origin");
  repo.branches("a", "b");
  repo.git("switch", "main");
  repo.git("merge", "--squash", "a");
  repo.git("commit", "-m", "Squashed");
  await repo.stack("sync");
  t.same([await repo.shape(), repo.localBranches()], ["b<main:B", "b main"]);
});

scenario(
  "a teammate's layer stays put through our rebase, and goes once it has landed",
  async ({ t, repo, world }) => {
    const teammate = world.clone();
    teammate.branches("theirs");
    await teammate.stack("push");
    await repo.stack("get", "theirs");
    repo.branches("mine");
    teammate.git("switch", "main");
    teammate.commit("Trunk");
    teammate.git("push");
    repo.git("pull", "--rebase", "origin", "main");
    await repo.stack("sync");
    t.equal(repo.git("rev-parse", "theirs", "mine~"), teammate.git("rev-parse", "theirs", "theirs"));
    teammate.git("merge", "--squash", "theirs");
    teammate.git("commit", "-m", "Squashed, and its branch kept");
    teammate.git("push");
    await repo.stack("sync");
    t.same([await repo.shape(), repo.tip("mine~")], ["mine<main:MINE", teammate.tip()]);
  },
);

scenario(
  "a teammate's commit stays in its layer, though the one above has moved off it",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    const teammate = world.clone();
    await teammate.stack("get", "b");
    teammate.git("switch", "a");
    teammate.commit("T");
    await teammate.stack("restack");
    await teammate.stack("push");
    await repo.stack("move", "b", "--onto", "main");
    await repo.stack("sync", "--all");
    t.same([repo.subjects("main..a"), repo.subjects("main..b")], ["A,T", "B"]);
  },
);

for (const [choice, shape] of [
  ["what has landed", "b<main:B,Help"],
  ["our copy", "a<main:A2 b<a:B,Help"],
]) {
  onGitHub(`under our work, a teammate's layer has landed in another version: ${choice}`, async (scene) => {
    const { t, world, repo, forge, refuses } = scene;
    forge.settings.deleteBranchOnMerge = true;
    repo.branches("a:A1,A2", "b");
    await repo.stack("submit");
    repo.amend("a", { "A2.txt": null, "other.txt": "other\n" });
    repo.git("push", "--force", "origin", "a");
    forge.squashMerge(1);
    const helper = world.clone();
    await helper.stack("get", "b");
    helper.commit("Help");
    const refusal = await refuses(helper, ["sync"], 6, /"A2" has landed on main in another version/);
    const kept = choice === "our copy" ? helper.tip("a") : helper.tip("origin/main");
    await helper.followHint(refusal, new RegExp(`sync --keep ${kept.slice(0, 8)}`));
    t.equal(await helper.shape(), shape);
    await helper.stack("submit");
  });
}

scenario(
  "an emptied branch stays a bookmark once the layer under it has gone",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    repo.git("reset", "--hard", "a");
    repo.git("switch", "main");
    world.commitOnRemote("main", "Squashed", { "A.txt": "A\n" });
    for (const _ of [1, 2]) await repo.stack("sync", "--all");
    t.equal(repo.localBranches(), "b main");
  },
);
