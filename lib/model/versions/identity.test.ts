import { scenario, teammatePushes } from "../../../fixtures/scenario.ts";

scenario("two clones that edit a plainly pushed commit give it one ID", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  repo.commit("Plain");
  repo.git("push");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.amend("a", { theirs: "1\n" });
  await teammate.stack("push");
  repo.amend("a", { ours: "1\n" });
  await repo.stack("reword", repo.tip(), "-m", "Reworded");
  await repo.stack("sync");
  t.same([await repo.shape(), await repo.ids()], ["a<main:A,Reworded", await teammate.ids()]);
  t.equal(repo.git("show", "--format=", "--name-only"), "Plain.txt\nours\ntheirs");
});

scenario(
  "a merge is no version of a patch from the same second",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    world.pass(60);
    repo.branches("c");
    repo.git("switch", "a");
    repo.git("merge", "--no-ff", "--no-edit", "b");
    await repo.stack("drop", repo.tip("c"));
    repo.commit("A2");
    t.match(await repo.shape(), /^a<main:A,Merge[^:]*,A2/);
  },
  { frozenClock: true },
);

scenario(
  "with no reflog, a plain branch is still related to its amended remote",
  async ({ t, repo, world }) => {
    const teammate = teammatePushes(world, "p");
    repo.git("fetch");
    repo.git("switch", "p");
    teammate.amend("p", { edit: "1\n" });
    teammate.git("push", "--force", "origin", "p");
    repo.git("fetch");
    repo.git("reflog", "expire", "--expire=all", "--all");
    t.match((await repo.json("ls")).layers, [{ name: "p", remote: /ahead|diverged/ }]);
  },
);

scenario(
  "a backup with a borrowed ID stays one once that is mended and the reflogs are gone",
  async ({ t, repo }) => {
    repo.branches("a");
    await repo.stack("push");
    repo.stage({ other: "1\n" });
    repo.git("commit", "-C", "HEAD");
    repo.git("branch", "backup");
    await repo.stack("doctor", "--fix");
    repo.git("reflog", "expire", "--expire=all", "--all");
    t.equal(await repo.shape("--all"), "a<main:A,A");
  },
);

scenario("a commit with a borrowed ID goes with the layer that is split off at it", async ({ t, repo }) => {
  repo.branches("a");
  await repo.stack("push");
  repo.git("reflog", "expire", "--expire=all", "--all");
  repo.stage({ copy: "1\n" });
  repo.git("commit", "-C", "HEAD");
  repo.commit("Top");
  await repo.stack("split", "--at", repo.tip("HEAD~"), "--name", "b");
  await repo.stack("restack");
  t.same([await repo.shape(), repo.git("show", "b:copy")], ["a<main:A b<a:A,Top", "1"]);
});

for (const whose of ["ours", "a teammate's"])
  scenario(
    `two branches of ${whose} from one second stay apart when a layer moves between them`,
    async ({ t, repo, world }) => {
      const maker = whose === "ours" ? repo : world.clone();
      for (const name of ["x", "y"]) {
        maker.git("switch", "main");
        maker.branches(name);
        maker.git("push", "-u", "origin", name);
      }
      repo.git("fetch");
      for (const name of ["y", "x"]) repo.git("switch", name);
      world.pass(60);
      repo.branches("b");
      repo.git("rebase", "--onto", "y", "x");
      t.equal(await repo.shape("--all"), "y<main:Y b<y:B x<main:X");
      for (const name of ["x", "y"]) await repo.stack("adopt", name);
      await repo.stack("push", "--all");
      t.same(
        [repo.git("ls-tree", "--name-only", "x"), repo.subjects("main..b")],
        ["README.md\nX.txt", "Y,B"],
      );
    },
    { frozenClock: true },
  );

scenario("an amend! commit is no second patch with the ID", async ({ t, repo }) => {
  repo.branches("a:A1,A2");
  await repo.stack("push");
  const ids = await repo.ids();
  repo
    .withEditor(`sed '3s/.*/Better/' "$1" >../text && mv ../text "$1"`)
    .git("commit", "--fixup=reword:HEAD~");
  t.notMatch(await repo.stack("ls"), /share the ID/);
  repo.rebaseInteractively("main", "", "--autosquash");
  t.same([await repo.shape(), await repo.ids()], ["a<main:Better,A2", ids]);
});

scenario("a push drops a patch that has been cherry-picked into the layer below", async (scene) => {
  const { t, repo, remote } = scene;
  repo.branches("a", "b:B,Fix");
  await repo.stack("push");
  repo.git("switch", "a");
  repo.git("cherry-pick", "b");
  await repo.stack("push");
  t.equal(remote.subjects("main..b"), "A,Fix,B");
});

scenario(
  "a layer that is only on the remote stays one when it is amended there",
  async ({ t, repo, world }) => {
    repo.branches("low");
    repo.git("push", "-u", "origin", "low");
    repo.branches("high");
    repo.git("branch", "-D", "low");
    const laptop = world.clone("author");
    laptop.amend("low", { fix: "1\n" });
    laptop.git("push", "--force");
    await repo.stack("sync");
    t.same([await repo.shape(), repo.tip("high~")], ["low<main:LOW high<low:HIGH", laptop.tip()]);
  },
);

// These two write the reflog entries of commands that only the newest Git has.
scenario("a message that `git history reword` replaces keeps its ID", async ({ t, repo }) => {
  for (const subject of ["A", "B"]) repo.commit(subject);
  await repo.stack("push");
  const ids = await repo.ids();
  repo.git("switch", "--detach");
  repo.git("commit", "--amend", "-m", "Better");
  repo.git("update-ref", "-m", "reword: updating HEAD", "refs/heads/main", "HEAD");
  repo.git("switch", "main");
  t.same([await repo.shape(), await repo.ids()], ["a<main:A b<a:Better", ids]);
});

scenario("patches that `git replay --advance` copies are the branch's own", async ({ t, repo }) => {
  repo.branches("a", "b:B1,B2");
  await repo.stack("push");
  repo.git("branch", "hotfix", "main");
  repo.git("switch", "--detach", "main");
  repo.git("cherry-pick", "a..b");
  repo.git("update-ref", "-m", "replay --advance hotfix", "refs/heads/hotfix", "HEAD");
  repo.git("switch", "hotfix");
  await repo.stack("restack");
  t.equal(await repo.shape(), "hotfix<main:B1,B2");
});
