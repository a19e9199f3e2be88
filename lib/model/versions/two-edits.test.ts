import { lines, scenario } from "../../../fixtures/scenario.ts";

/** Pushes layers a and b, and returns the author's other machine, which has got them. */
async function onTwoMachines({ repo, world }) {
  repo.git("switch", "-c", "a");
  repo.commit("A1", { one: lines({}) });
  repo.commit("A2", { two: lines({}) });
  repo.branches("b");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  return laptop;
}

async function edit(clone, patch, files) {
  clone.stage(files);
  await clone.stack("amend", patch);
}

scenario("two edits of one patch become one commit, which the other machine follows", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  const ids = await repo.ids();
  await edit(laptop, "1", { one: lines({ 2: "there" }) });
  await laptop.stack("push");
  await edit(repo, "1", { one: lines({ 18: "here" }) });
  await refuses(repo, ["push"], 8, /git stack sync/);
  await repo.stack("sync");
  await repo.stack("push");
  await laptop.stack("sync");
  t.same([laptop.tip("b"), await laptop.ids()], [repo.tip("b"), ids]);
  t.equal(`${repo.git("show", "a~:one")}\n`, lines({ 2: "there", 18: "here" }));
});

for (const [name, finish] of Object.entries({
  "git stack continue": (repo) => repo.stack("continue"),
  "git rebase --continue": (repo) => repo.git("rebase", "--continue"),
})) {
  scenario(`edits that conflict stop in the files with --resolve, and ${name} goes on`, async (scene) => {
    const { t, repo, remote, refuses } = scene;
    const laptop = await onTwoMachines(scene);
    await edit(laptop, "1", { one: lines({ 2: "there", 10: "theirs" }) });
    await laptop.stack("push");
    await edit(repo, "1", { one: lines({ 10: "ours", 18: "here" }) });
    const stop = await repo.followHint(await refuses(repo, ["sync"], 6, /edited on both/), /--resolve/);
    t.match(stop, { status: 3, output: /"A1":\s+one/ });
    t.match(repo.read("one"), /there\n.*<{7}.*\n(ours|theirs)\n={7}\n(ours|theirs)\n>{7}.*here\n/s);
    const resolved = lines({ 2: "there", 10: "both", 18: "here" });
    repo.stage({ one: resolved });
    await finish(repo);
    await repo.stack("push");
    t.same([await repo.shape(), `${remote.git("show", "a~:one")}\n`], ["a<main:A1,A2 b<a:B", resolved]);
    t.match(await repo.stack("sync"), /up to date/);
  });
}

scenario("an abort of --resolve leaves the question open", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  await edit(laptop, "1", { one: lines({ 10: "theirs" }) });
  await laptop.stack("push");
  await edit(repo, "1", { one: lines({ 10: "ours" }) });
  const before = repo.tip("b");
  t.match(await repo.attempt("sync", "--resolve"), { status: 3 });
  await repo.stack("abort");
  t.equal(repo.tip("b"), before);
  await refuses(repo, ["push"], 8, /would erase/);
  await refuses(repo, ["sync"], 6, /edited on both/);
});

scenario("choosing an edit over a squash keeps what was squashed", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  await edit(laptop, "1", { one: lines({ 10: "theirs" }) });
  await laptop.stack("squash", "a");
  await laptop.stack("push");
  await edit(repo, "1", { one: lines({ 10: "ours" }) });
  await refuses(repo, ["sync"], 6, /edited on both/);
  await repo.stack("sync", "--keep", repo.tip("a~"));
  t.same([await repo.shape(), repo.read("one")], ["a<main:A1,A2 b<a:B", lines({ 10: "ours" })]);
});

scenario("a patch of ours leaves a squash only with a yes", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  await laptop.stack("drop", "2");
  await laptop.stack("push");
  await repo.stack("squash", "a");
  await refuses(repo, ["sync"], 6, /"A2" is on a but not on the remote's a/);
  await repo.stack("sync", "--keep", laptop.tip("a"));
  t.equal(repo.git("ls-files"), "B.txt\nREADME.md\none");
});

scenario("an answer about a patch does not also choose where its layer sits", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  laptop.commit("More");
  await laptop.stack("push");
  await repo.stack("sync");
  await laptop.stack("drop", "4");
  await laptop.stack("create", "x", "--below", "--allow-empty", "-m", "X");
  await laptop.stack("push");
  await repo.stack("move", "b", "--onto", "main");
  const first = await refuses(repo, ["sync"], 6, /"More" is on b but not/);
  const second = await repo.followHint(first, new RegExp(laptop.tip("b").slice(0, 8)));
  t.match(second, { status: 6, output: /b is on trunk here, and on x on the remote/ });
  t.match(await repo.followHint(second, new RegExp(repo.tip("main").slice(0, 8))), { status: 0 });
  t.equal(await repo.shape(), "b<main:B");
});

scenario("a top layer that was split elsewhere gets its new branch here", async (scene) => {
  const { t, repo } = scene;
  const laptop = await onTwoMachines(scene);
  await laptop.stack("drop", "b");
  await repo.stack("drop", "b");
  await laptop.stack("split", "--at", "2", "--name", "upper");
  await laptop.stack("push");
  await edit(repo, "2", { two: lines({ 5: "here" }) });
  await repo.stack("sync");
  t.same(
    [await repo.shape(), `${repo.git("show", "upper:two")}\n`],
    ["a<main:A1 upper<a:A2", lines({ 5: "here" })],
  );
});

for (const command of [["restack"], ["move", "b", "--before", "a"], ["split", "1", "--", "extra"]]) {
  scenario(`edits on a layer and on the branch above both stay after ${command[0]}`, async (scene) => {
    const { t, repo, refuses } = scene;
    await onTwoMachines(scene);
    repo.editBottom({ one: lines({ 2: "above" }) });
    repo.git("switch", "a");
    repo.editBottom({ one: lines({ 18: "below" }), extra: "1\n" });
    if (command[0] === "split")
      await repo.followHint(await refuses(repo, command, 6, /on two branches/), /restack/);
    await repo.stack(...command);
    t.equal(`${repo.git("show", "a:one")}\n`, lines({ 2: "above", 18: "below" }));
  });
}

scenario("an edit that is taken back after a merge is followed", async (scene) => {
  const { t, repo } = scene;
  const laptop = await onTwoMachines(scene);
  await edit(laptop, "1", { one: lines({ 2: "there" }) });
  await laptop.stack("push");
  await edit(repo, "1", { one: lines({ 18: "here" }) });
  await repo.stack("sync");
  await repo.stack("push");
  await laptop.stack("sync");
  await edit(laptop, "1", { one: lines({ 18: "here" }) });
  await laptop.stack("push");
  await repo.stack("sync");
  t.equal(repo.tip("b"), laptop.tip("b"));
});

scenario("the branch of a folded layer is not taken for a patch's new home", async (scene) => {
  const { t, repo } = scene;
  const laptop = await onTwoMachines(scene);
  await laptop.stack("fold", "b");
  await laptop.stack("push");
  await repo.stack("sync");
  await laptop.stack("squash", "2-3");
  await laptop.stack("push");
  await edit(repo, "3", { "B.txt": "edited\n" });
  await repo.stack("sync");
  t.same([await repo.shape(), repo.read("B.txt")], ["a<main:A1,A2", "edited\n"]);
});

scenario("two working branches stop pushing over each other after a drop", async ({ t, repo, world }) => {
  for (const subject of ["A", "B", "C"]) repo.commit(subject);
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "c", "--onto-current");
  await repo.stack("drop", "2");
  await repo.stack("push");
  t.match(await laptop.stack("sync"), /Put c on \w+ "A" of a/);
  await laptop.stack("push");
  t.equal(world.remote.tip("c"), repo.tip());
});

scenario("an edit stays when another edit of the patch has landed", async (scene) => {
  const { t, repo, world } = scene;
  const laptop = await onTwoMachines(scene);
  await edit(laptop, "1", { one: lines({ 2: "there" }) });
  await laptop.stack("push");
  world.commitOnRemote("main", "A (#1)", { one: lines({ 2: "there" }), two: lines({}) });
  await edit(repo, "1", { one: lines({ 18: "here" }) });
  await repo.stack("sync");
  t.same([await repo.shape(), repo.read("one")], ["a<main:A1 b<a:B", lines({ 2: "there", 18: "here" })]);
});

scenario("two edits of a patch meet in the layer that it was split into", async (scene) => {
  const { t, repo } = scene;
  const laptop = await onTwoMachines(scene);
  await edit(laptop, "2", { two: lines({ 2: "there" }) });
  await laptop.stack("push");
  await repo.stack("split", "--at", "2", "--name", "upper");
  await edit(repo, "2", { two: lines({ 18: "here" }) });
  await repo.stack("sync");
  t.same(
    [await repo.shape(), repo.read("two")],
    ["a<main:A1 upper<a:A2 b<upper:B", lines({ 2: "there", 18: "here" })],
  );
});

scenario("a patch that was folded and then edited elsewhere is followed", async (scene) => {
  const { t, repo } = scene;
  const laptop = await onTwoMachines(scene);
  await laptop.stack("fold", "b");
  await edit(laptop, "3", { "B.txt": "edited\n" });
  await laptop.stack("push");
  await repo.stack("sync");
  t.same([await repo.shape(), repo.git("show", "a:B.txt")], ["a<main:A1,A2,B", "edited"]);
});

scenario("choosing a version does not also drop a patch, and a drop names all that go", async (scene) => {
  const { t, repo, refuses } = scene;
  const laptop = await onTwoMachines(scene);
  laptop.commit("C");
  laptop.commit("D");
  await laptop.stack("push");
  await repo.stack("sync");
  laptop.git("reset", "-q", "--hard", "HEAD~2");
  laptop.amend("b", { "B.txt": "theirs\n" });
  await laptop.stack("push");
  await edit(repo, "3", { "B.txt": "ours\n" });
  const first = await refuses(repo, ["sync"], 6, /"B" was edited on both/);
  const second = await repo.followHint(first, new RegExp(`keep ${laptop.tip("b").slice(0, 8)}`));
  t.match(second, { status: 6, output: /"C" is on b but not.*drops it, and \w+ "D"/s });
});
