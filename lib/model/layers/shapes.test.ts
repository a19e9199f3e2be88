import { lines, onGitHub, scenario } from "../../../fixtures/scenario.ts";

const expireReflogs = (repo) => repo.git("reflog", "expire", "--expire=all", "--all");

for (const stamped of [false, true]) {
  /** Unstamped stacks run on a frozen clock, where the reflog's order is all the evidence there is. */
  const shape = (name, layers, play) =>
    scenario(
      `${name} (${stamped ? "stamped" : "plain Git"})`,
      async (scene) => {
        scene.repo.branches(...layers);
        if (stamped) await scene.repo.stack("push");
        await play(scene);
      },
      { frozenClock: !stamped },
    );

  shape("amend on a", ["a", "b", "c"], async ({ t, repo }) => {
    const amended = repo.amend("a", { "A.txt": "new\n" });
    t.equal(await repo.shape(), "a<main:A b<a:B! c<b:C");
    await repo.stack("restack");
    t.equal(repo.tip("c~2"), amended);
  });

  shape("amend -m on a loses subject and trailers", ["a", "b"], async ({ t, repo }) => {
    const before = await repo.json();
    repo.git("switch", "a");
    repo.git("commit", "--amend", "-m", "Other");
    t.equal(await repo.shape(), "a<main:Other b<a:B!");
    await repo.stack("restack");
    t.equal(repo.subjects("main..b"), "Other,B");
    if (stamped) t.equal((await repo.json()).layers[0].patches[0].id, before.layers[0].patches[0].id);
  });

  shape("commit on a", ["a", "b"], async ({ t, repo }) => {
    repo.git("switch", "a");
    repo.commit("A2");
    t.equal(await repo.shape(), "a<main:A,A2 b<a:B!");
    await repo.stack("restack");
    t.equal(repo.subjects("main..b"), "A,A2,B");
  });

  shape("rebase -i on b edits A", ["a", "b"], async ({ t, repo }) => {
    repo.editBottom({ "A.txt": "edited on b\n" });
    const b = repo.tip();
    t.equal(await repo.shape(), "a<main:A! b<a:B");
    await repo.stack("restack");
    t.same([repo.tip("a"), repo.tip("b")], [repo.tip(`${b}~`), b]);
  });

  shape("rebase -i on c rewords A, and drops part of b", ["a", "b:B1,B2", "c"], async ({ t, repo }) => {
    repo.with({ GIT_EDITOR: "sed -i 1s/A/Reworded/" }).rebaseInteractively("main", "1s/^pick/reword/;2d");
    t.match(await repo.stack("restack"), /Left out \w+ "B1"/);
    t.equal(await repo.shape(), "a<main:Reworded b<a:B2 c<b:C");
  });

  shape("amend on a, then a plain rebase of b on trunk", ["a", "b"], async ({ t, repo, world }) => {
    const amended = repo.amend("a", { "A.txt": "new\n" });
    world.commitOnRemote("main", "T");
    repo.git("fetch");
    repo.git("rebase", "origin/main", "b");
    await repo.stack("restack");
    t.same([repo.tip("a"), repo.tip("b~")], [amended, amended]);
  });

  shape("a plain rebase of b on trunk takes a along", ["a", "b"], async ({ t, repo, world }) => {
    world.commitOnRemote("main", "T");
    repo.git("fetch");
    repo.git("rebase", "origin/main");
    await repo.stack("restack");
    t.equal(repo.subjects("main..a"), "T,A");
    t.equal(await repo.shape(), "a<main:A b<a:B");
  });

  for (const side of ["a", "b"]) {
    shape(`A edited on both, keeping ${side}'s`, ["a", "b"], async ({ t, repo, refuses }) => {
      repo.editBottom({ "A.txt": "b\n" });
      repo.amend("a", { "A.txt": "a\n" });
      t.match(await repo.stack("ls"), /edited on both a and b/);
      const refusal = await refuses(repo, ["restack"], 6, /edited on both a and b/);
      const kept = repo.tip(side === "a" ? "a" : "b~").slice(0, 8);
      t.match(await repo.followHint(refusal, new RegExp(`--keep ${kept}`)), { status: 0 });
      t.same([repo.git("show", "a:A.txt"), repo.git("show", "b:A.txt")], [side, side]);
      t.equal(await repo.shape(), "a<main:A b<a:B");
    });
  }

  shape("different patches edited on each side both count", ["a:A1,A2", "b"], async ({ t, repo }) => {
    repo.editBottom({ "A1.txt": "from b\n" });
    repo.amend("a", { "A2.txt": "from a\n" });
    await repo.stack("restack");
    t.equal(repo.git("show", "b:A1.txt", "b:A2.txt"), "from b\nfrom a");
    t.equal(await repo.shape(), "a<main:A1,A2 b<a:B");
  });

  shape("A dropped from a", ["a:A,A2", "b"], async ({ t, repo }) => {
    repo.git("switch", "a");
    repo.rebaseInteractively("main", "1d");
    t.equal(await repo.shape(), "a<main:A2 b<a:B!");
    t.match(await repo.stack("restack"), /Left out \w+ "A"/);
    t.equal(repo.subjects("main..b"), "A2,B");
  });

  shape("a's top dropped by reset", ["a:A,A2", "b"], async ({ t, repo }) => {
    repo.git("switch", "a");
    repo.git("reset", "--hard", "HEAD~");
    await repo.stack("restack");
    t.equal(repo.subjects("main..b"), "A,B");
  });

  shape("branch, then reset, hands a commit over", ["a:A,A2"], async ({ t, repo }) => {
    repo.git("branch", "b");
    repo.git("reset", "--hard", "HEAD~");
    repo.git("switch", "b");
    t.equal(await repo.shape(), "a<main:A b<a:A2");
  });

  shape("git branch -m a x", ["a", "b"], async ({ t, repo }) => {
    repo.git("branch", "-m", "a", "x");
    repo.amend("x", { "A.txt": "new\n" });
    t.equal(await repo.shape(), "x<main:A b<x:B!");
    t.equal((await repo.json()).layers[0].reviewBranch, stamped ? "a" : "x");
  });

  shape("backups and cherry-picks are left alone", ["a", "b"], async ({ t, repo, remote }) => {
    repo.git("branch", "backup");
    repo.git("branch", "--copy", "a", "a-copy");
    repo.git("switch", "-c", "hotfix", "main");
    repo.commit("H");
    repo.git("cherry-pick", "a");
    repo.amend("hotfix", { "A.txt": "only for the hotfix\n" });
    repo.amend("a", { "A.txt": "new\n" });
    repo.git("switch", "b");
    repo.commit("B2");
    const others = () => repo.git("rev-parse", "backup", "a-copy", "hotfix");
    const before = others();
    await repo.stack("restack");
    await repo.stack("push");
    t.equal(await repo.shape(), "a<main:A b<a:B,B2");
    t.equal(others(), before);
    t.equal(repo.git("show", "b:A.txt"), "new");
    t.equal(remote.localBranches(), "a b main");
    t.match(await repo.stack(), /Left alone: backup, a copy of b/);
  });

  shape("a branch in the middle cuts a layer", ["c:A,B,C"], async ({ t, repo }) => {
    repo.git("branch", "a", "HEAD~2");
    repo.git("branch", "b", "HEAD~1");
    t.equal(await repo.shape(), "a<main:A b<a:B c<b:C");
    repo.amend("a", { "A.txt": "new\n" });
    t.equal(await repo.shape(), "a<main:A b<a:B! c<b:C");
  });

  shape("two rebases swap a and b", ["a", "b"], async ({ t, repo }) => {
    repo.git("rebase", "--onto", "main", "a", "b");
    repo.git("rebase", "--onto", "b", "main", "a");
    t.equal(await repo.shape(), "b<main:B a<b:A");
  });

  shape("a fast-forwarded over b", ["a", "b"], async ({ t, repo }) => {
    repo.git("switch", "a");
    repo.git("merge", "b");
    t.equal(await repo.shape(), "a<main:A,B b<a:");
  });

  shape("rebase -i squashes two patches", ["a:A,A2", "b"], async ({ t, repo }) => {
    const [{ id }] = (await repo.json()).layers[0].patches;
    repo.git("switch", "a");
    repo.rebaseInteractively("main", "2s/^pick/squash/");
    await repo.stack("restack");
    await repo.stack("push");
    t.equal(await repo.shape(), "a<main:A b<a:B");
    t.equal(repo.message("a").match(/Patch-Id/g).length, 1);
    if (stamped) t.match(repo.message("a"), `Patch-Id: ${id}`, "the lower ID lives on");
  });

  shape("stacks fork", ["a", "b"], async ({ t, repo }) => {
    repo.git("switch", "a");
    repo.branches("c");
    repo.amend("a", { "A.txt": "new\n" });
    t.equal(await repo.shape(), "a<main:A b<a:B! c<a:C!");
    await repo.stack("restack");
    t.equal(await repo.shape(), "a<main:A b<a:B c<a:C");
  });

  shape("a new branch with no commits follows its parent", ["a"], async ({ t, repo }) => {
    repo.git("switch", "-c", "b");
    repo.amend("a", { "A.txt": "new\n" });
    repo.git("switch", "b");
    t.equal(await repo.shape(), "a<main:A b<a:!");
    await repo.stack("restack");
    t.equal(repo.tip("b"), repo.tip("a"));
  });
}

scenario("a fresh clone with only the top checked out shows every layer", async ({ t, repo, world }) => {
  repo.branches("a:A,A2", "b", "c");
  await repo.stack("push");
  const other = world.clone();
  other.git("switch", "c");
  t.equal(await other.shape(), "a<main:A,A2 b<a:B c<b:C");
  const essentials = ({ layers }) =>
    layers.map(({ name, parent, oid, patches }) => ({ name, parent, oid, patches }));
  t.same(essentials(await other.json()), essentials(await repo.json()));
});

scenario("stamping changes no ID, and two clones agree", async ({ t, repo, world }) => {
  repo.branches("a");
  repo.git("push", "origin", "a");
  const other = world.clone();
  other.git("switch", "a");
  const [{ id }] = (await other.json()).layers[0].patches;
  await repo.stack("push");
  t.equal(repo.message("a"), `A\n\nPatch-Id: ${id}\nStack-Branch: a`);
});

scenario("with no reflogs, nothing says which version is the newer", async ({ t, repo, refuses }) => {
  repo.branches("a:A,A2", "b");
  await repo.stack("push");
  repo.amend("a", { "A2.txt": "new\n" });
  repo.rebaseInteractively("main", "1d");
  expireReflogs(repo);
  await refuses(repo, ["restack"], 6, /edited on both a and b|is on b but not on a/);
  await repo.stack("restack", "--keep", "a");
  t.same([repo.subjects("main..b"), repo.git("show", "b:A2.txt")], ["A2,B", "new"]);
});

scenario("with no evidence at all, a shared commit is not guessed at", async ({ t, repo, refuses }) => {
  repo.branches("a", "b");
  repo.git("switch", "a");
  repo.commit("A2");
  expireReflogs(repo);
  await repo.followHint(
    await refuses(repo, ["push"], 6, /share \w+ "A", and nothing shows whose/),
    /git branch/,
  );
  t.match(await repo.shape(), /^(shared-\w+)<main:A a<\1:A2 b<\1:B$/);
});

scenario("the same lines in another place are another change", async ({ t, repo }) => {
  repo.commit("Base", { file: lines() });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines({ 3: "line 3\nadded" }) });
  repo.branches("b");
  repo.editBottom({ file: lines({ 9: "line 9\nadded" }) });
  repo.git("switch", "a");
  repo.commit("A2");
  await repo.stack("restack");
  t.equal(`${repo.git("show", "b:file")}\n`, lines({ 9: "line 9\nadded" }));
});

scenario("commits on trunk's own branch are one layer each, or as trailers say", async ({ t, repo }) => {
  repo.commit("Add the model");
  repo.commit("One\n\nStack-Branch: pair");
  repo.commit("Two\n\nstack-branch:pair");
  repo.commit("Three\n\nStack-Branch: main");
  t.equal(await repo.shape(), "add-the-model<main:Add the model pair<add-the-model:One,Two three<pair:Three");
});

scenario("stack.ignore hides branches", async ({ t, repo }) => {
  repo.branches("a", "wip/x:X");
  repo.git("switch", "a");
  repo.git("config", "stack.ignore", "wip/*");
  t.equal(await repo.shape(), "a<main:A");
});

scenario("a stack belongs to the trunk that it grew from", async ({ t, repo, world }) => {
  repo.git("push", "origin", "main:release");
  world.commitOnRemote("release", "R");
  repo.git("fetch");
  for (const trunk of ["main", "release"]) repo.git("config", "--add", "stack.trunk", trunk);
  repo.git("switch", "--detach", "origin/release");
  repo.branches("fix");
  t.equal(await repo.shape(), "fix<release:FIX");
});

scenario("a fixup in a layer leaves nothing behind on an empty branch above it", async ({ t, repo }) => {
  repo.branches("a:A1,A2");
  repo.git("branch", "next");
  repo.rebaseInteractively("main", "2s/^pick/fixup/");
  repo.git("switch", "next");
  await repo.stack("restack");
  t.same([await repo.shape(), repo.tip()], ["a<main:A1 next<a:", repo.tip("a")]);
});

scenario("a layer that was emptied stays above its parent when that grows", async ({ t, repo }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  await repo.stack("drop", "2");
  repo.git("switch", "a");
  repo.commit("A2");
  await repo.stack("restack");
  t.same([await repo.shape(), repo.tip("b")], ["a<main:A,A2 b<a:", repo.tip("a")]);
});

scenario(
  "a child that is merged down, and then rebased with its parent, is one patch",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    repo.git("switch", "a");
    repo.git("merge", "--no-ff", "--no-edit", "b");
    world.commitOnRemote("main", "T");
    repo.git("pull", "--rebase", "origin", "main");
    t.equal(await repo.shape(), "a<main:A,B b<a:!");
    await repo.stack("restack");
    t.equal(repo.tip("b"), repo.tip("a"));
  },
);

scenario(
  "an empty layer stays on an empty parent that moves along trunk and grows",
  async ({ t, repo, world }) => {
    await repo.stack("create", "a");
    await repo.stack("create", "b");
    world.commitOnRemote("main", "T");
    repo.git("switch", "a");
    repo.git("pull", "--rebase", "origin", "main");
    repo.commit("A");
    await repo.stack("sync", "--all");
    t.same([await repo.shape("--all"), repo.tip("b")], ["a<main:A b<a:", repo.tip("a")]);
  },
);

scenario("a branch that was left at an old version of a folded layer is no layer", async ({ t, repo }) => {
  repo.branches("a", "b:Dropped,B");
  await repo.stack("push");
  repo.git("branch", "old", "main");
  repo.git("switch", "old");
  repo.commit("Tried");
  repo.git("reset", "--hard", "b");
  repo.git("switch", "b");
  await repo.stack("drop", repo.tip("b~"));
  await repo.stack("fold", "b");
  t.equal(await repo.shape("--all"), "a<main:A,B");
  repo.git("switch", "old");
  t.equal(await repo.shape(), "a<main:A,B old<a:!", "nor does it bring a patch back");
});

onGitHub(
  "a layer that was merged down stays a bookmark when the one below lands",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b");
    repo.git("switch", "a");
    repo.git("merge", "--no-ff", "--no-edit", "b");
    await repo.stack("submit", "--all");
    await repo.stack("restack", "--all");
    forge.squashMerge(1);
    await repo.stack("sync", "--all");
    const tip = repo.tip("b");
    await repo.stack("sync", "--all");
    t.same([await repo.shape("--all"), repo.tip("b")], ["", tip]);
  },
);

scenario("an empty layer is not merged because trunk's tip names it", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  await repo.stack("drop", "1");
  const teammate = world.clone();
  teammate.commit("T");
  teammate.git("cherry-pick", "origin/a");
  teammate.git("push");
  await repo.stack("sync");
  const after = repo.localBranches();
  await repo.stack("sync");
  t.equal(repo.localBranches(), after);
});

scenario("a merge that moves up a layer stays a patch", async ({ t, repo }) => {
  repo.branches("a", "side");
  repo.git("switch", "a");
  repo.git("merge", "--no-ff", "--no-edit", "side");
  await repo.stack("restack");
  await repo.stack("push");
  repo.branches("b");
  await repo.stack("move", repo.tip("a"), "--before", repo.tip("b"));
  t.match(await repo.shape(), /b<a:Merge/);
  repo.amend("a", { "A.txt": "edited\n" });
  repo.git("switch", "b");
  await repo.stack("restack");
  t.equal(repo.git("ls-files"), "A.txt\nB.txt\nREADME.md\nSIDE.txt");
});

scenario("a backup cuts no layer in a branch that is younger than it", async ({ t, repo, world }) => {
  repo.branches("a");
  repo.git("branch", "backup", "a@{0}");
  repo.commit("More");
  world.pass(60);
  repo.branches("b");
  await repo.stack("push");
  await repo.stack("move", repo.tip("a~"), "--after", "b");
  repo.git("branch", "-D", "a");
  repo.commit("Top");
  t.match(await repo.json("why", "backup"), { branches: [{ name: "backup", role: "bookmark" }] });
});

scenario(
  "an emptied layer takes no commit from a teammate's branch that grows",
  async ({ t, repo, world }) => {
    const teammate = world.clone();
    teammate.branches("p");
    teammate.git("push", "-u", "origin", "p");
    repo.git("fetch");
    repo.git("switch", "p");
    repo.branches("a");
    await repo.stack("push");
    await repo.stack("drop", repo.tip());
    teammate.commit("More");
    teammate.git("push");
    await repo.stack("sync");
    t.same([await repo.shape(), repo.tip("a")], ["p<main:P,More a<p:", teammate.tip()]);
  },
);

scenario(
  "a clone with only the top branch sees what its merges brought from the layers below",
  async ({ t, repo, world }) => {
    repo.branches("a", "b", "c");
    await repo.stack("push");
    for (const [branch, subject] of [
      ["a", "A2"],
      ["b", "B2"],
      ["a", "A3"],
    ]) {
      repo.git("switch", branch);
      repo.commit(subject);
      await repo.stack("restack", "--strategy", "merge");
      await repo.stack("push");
    }
    const laptop = world.clone("author");
    laptop.git("switch", "c");
    t.equal(await laptop.shape(), "a<main:A,A2,A3 b<a:B,B2 c<b:C");
    t.same((await laptop.json("push")).pushes, []);
    world.commitOnRemote("main", "New");
    await laptop.stack("sync");
    t.equal(laptop.git("rev-list", "--count", "--no-merges", "origin/main..c"), "6");
    t.equal(await laptop.shape(), "a<main:A,A2,A3 b<a:B,B2 c<b:C");
  },
);

scenario("a merge of the branch that holds the layer below is no catch-up", async ({ t, repo }) => {
  repo.branches("a", "c");
  await repo.stack("push");
  repo.git("switch", "-c", "r", "a");
  repo.git("branch", "-D", "a");
  repo.commit("R");
  repo.git("merge", "--no-ff", "-m", "Merge", "c");
  t.match(await repo.shape(), "r<a:R,Merge");
});

scenario(
  "a layer that was merged down stays empty when a rebase ends the merge on its patch",
  async ({ t, repo }) => {
    repo.branches("z", "b");
    await repo.stack("push");
    repo.git("switch", "z");
    repo.git("merge", "--no-ff", "--no-edit", "b");
    await repo.stack("restack");
    await repo.stack("drop", repo.tip("z~"));
    repo.stage({ c: "1\n" });
    await repo.stack("create", "c", "-m", "C", "--insert");
    repo.git("rebase", "--force-rebase", "main", "z");
    await repo.stack("restack");
    t.equal(await repo.shape(), "z<main:B c<z:C b<c:");
  },
);

scenario("a layer that is merged two layers down is empty, as is the one between", async ({ t, repo }) => {
  repo.branches("a", "b", "c");
  repo.git("switch", "a");
  repo.git("merge", "--no-ff", "-m", "Merge", "c");
  t.equal(await repo.shape(), "a<main:A,Merge b<a:! c<b:!");
});
