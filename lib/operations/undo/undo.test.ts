import { onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

scenario(
  "undo and redo go several steps, over created, deleted and renamed branches",
  async ({ t, repo }) => {
    repo.branches("a", "b");
    const states = [];
    const step = async (...args) => {
      states.push(repo.state());
      await repo.stack(...args);
    };
    repo.stage({ "C.txt": "C\n" });
    await step("create", "c", "-m", "C");
    await step("reword", "b", "-m", "New B");
    await step("rename", "a", "x");
    await step("move", "c", "--before", "b");
    await step("drop", "b");
    await step("fold");
    const end = repo.state();
    t.match(
      await repo.stack("history"),
      /fold +.*-c\n.* drop +-b\n.* move .*\n.* rename +a → x\n.* reword .*\n.* create +\+c/,
    );
    for (const state of states.toReversed()) {
      await repo.stack("undo");
      t.equal(repo.state(), state);
    }
    t.match(await repo.stack("undo"), /^There is nothing to undo. The last change was git commit/);
    for (const _ of states) await repo.stack("redo");
    t.equal(repo.state(), end);
    t.equal(await repo.stack("redo"), "There is nothing to redo.\n");
  },
);

scenario(
  "undo refuses to discard later commits, and a new command ends redo",
  async ({ t, repo, refuses }) => {
    repo.branches("a", "b");
    await repo.stack("reword", "a", "-m", "New");
    repo.commit("Later");
    t.match(
      await repo.followHint(await refuses(repo, ["undo"], 8, /b has changed since that reword/), /git log/),
      { stdout: /Later/ },
    );
    repo.git("reset", "--hard", "HEAD~");
    await repo.stack("undo");
    await repo.stack("reword", "b", "-m", "Other");
    t.equal(await repo.stack("redo"), "There is nothing to redo.\n");
  },
);

onGitHub("undo, then submit, puts the remote and the bases back", async ({ t, repo, remote, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  const pushed = remote.git("rev-parse", "a", "b");
  await repo.stack("reorder", "b", "a");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>b 2:b>main");
  await repo.stack("undo");
  await repo.stack("submit");
  t.same([pullsOn(forge), remote.git("rev-parse", "a", "b")], ["1:a>main 2:b>a", pushed]);
});

onGitHub(
  "undoing a sync brings a deleted branch back, and does not license erasing what it took in",
  async ({ t, repo, world, forge, refuses }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    repo.commit("B2");
    world.commitOnRemote("b", "Theirs");
    await repo.stack("sync");
    await repo.stack("undo");
    await refuses(repo, ["push"], 8, /would erase/);
    repo.git("switch", "a");
    const branches = repo.git("branch", "-v", "--no-abbrev").replace(/\[.*\] /g, "");
    forge.squashMerge(1);
    await repo.stack("sync");
    await repo.stack("undo");
    t.equal(repo.git("branch", "-v", "--no-abbrev").replace(/\[.*\] /g, ""), branches);
  },
);

scenario("a renamed branch that undo brings back is still the same layer", async ({ t, repo }) => {
  repo.branches("a:A1,A2", "b");
  await repo.stack("split", "--at", "2", "--name", "x");
  await repo.stack("rename", "x", "y");
  await repo.stack("fold", "y");
  await repo.stack("undo");
  t.equal(await repo.shape(), "a<main:A1 y<a:A2 b<y:B");
  await repo.stack("undo");
  await repo.stack("undo");
  t.equal(await repo.shape(), "a<main:A1,A2 b<a:B");
});

scenario("a branch that redo makes again is what it was the first time", async ({ t, repo }) => {
  repo.branches("a");
  await repo.stack("create", "empty");
  await repo.stack("undo");
  await repo.stack("redo");
  repo.git("switch", "a");
  t.match(await repo.stack("why", "--all"), /^empty +layer/m);
});
