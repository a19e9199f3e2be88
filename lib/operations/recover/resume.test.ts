import { lines, scenario } from "../../../fixtures/scenario.ts";

/** The amend conflicts, since a has no C.txt. An earlier command is there for undo to take back by mistake. */
async function stopAmend(repo, ...args) {
  repo.branches("a", "b", "c");
  await repo.stack("reword", "a", "-m", "A", "-m", "Earlier");
  if (args.includes("detached")) repo.git("switch", "--detach");
  repo.stage({ "A.txt": "staged\n", "C.txt": "staged\n", new: "x\n" });
  repo.write({ "A.txt": "staged\nunstaged\n" });
  const before = repo.state();
  return { before, stop: await repo.attempt("amend", "a") };
}

/** b's patch conflicts in `file`, and so does d's in `high`. */
async function stopRestack(repo) {
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: "a\n", high: "a\n", long: lines() });
  repo.git("switch", "-c", "b");
  repo.commit("B", { file: "b\n" });
  repo.git("switch", "-c", "c");
  repo.commit("C", { long: lines({ 15: "c" }) });
  repo.git("switch", "-c", "d");
  repo.commit("D", { high: "d\n" });
  repo.amend("a", { file: "amended\n", high: "amended\n" });
  repo.git("switch", "d");
  const before = repo.state();
  await repo.attempt("restack");
  return before;
}

scenario("skipping your own changes gives them back as they were", async ({ t, repo }) => {
  const { before, stop } = await stopAmend(repo);
  t.match(stop.stderr, /--skip` leaves this patch as it was, and gives your changes back/);
  const stopped = repo.state();
  t.match(await repo.stack("continue", "--skip", "--dry-run"), /Would leave your changes out of "A"/);
  t.equal(repo.state(), stopped);
  t.match(await repo.stack("continue", "--skip"), /Left your changes out of "A".\n.*back in the files/);
  t.same([repo.state(), repo.git("stash", "list")], [before, ""]);
  t.match(await repo.stack("undo"), /Undid amend/);
  t.equal(repo.state(), before);
});

for (const head of ["on a branch", "detached"]) {
  scenario(
    `after git rebase --skip and a prune, one undo brings them back (${head})`,
    async ({ t, repo }) => {
      await stopAmend(repo, head);
      repo.git("rebase", "--skip");
      repo.git("reset", "--hard");
      repo.git("prune");
      t.match(await repo.stack("undo"), /Undid amend; its changes are staged again/);
      t.equal(repo.git("status", "--porcelain"), "M  A.txt\nM  C.txt\nA  new");
      t.match(repo.message("a"), /Earlier/);
      repo.git("reset", "--hard");
      t.match(await repo.stack("undo"), /Undid reword/);
    },
  );
}

scenario("that undo leaves a later commit alone", async ({ t, repo }) => {
  repo.branches("a", "b");
  await repo.stack("reword", "a", "-m", "A", "-m", "Stamped");
  repo.stage({ "B.txt": "staged\n" });
  await repo.attempt("amend", "a");
  repo.git("rebase", "--skip");
  repo.commit("Later");
  await repo.stack("undo");
  t.equal(repo.git("status", "--porcelain"), "M  B.txt");
});

scenario("what a resolution leaves out is staged again", async ({ t, repo }) => {
  const { before } = await stopAmend(repo);
  repo.git("rm", "-f", "C.txt");
  t.match(await repo.stack("continue"), /changes to C.txt are not in the result, and stay staged/);
  t.equal(repo.git("status", "--porcelain"), " M A.txt\nM  C.txt");
  await repo.stack("undo");
  t.equal(repo.state(), before);
});

scenario("changes that a resolution rewrote are named", async ({ t, repo }) => {
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B", { "A.txt": "b\n" });
  repo.stage({ "A.txt": "staged\n" });
  await repo.attempt("amend", "a");
  repo.stage({ "A.txt": "other\n" });
  await repo.attempt("continue");
  repo.stage({ "A.txt": "another\n" });
  const output = await repo.stack("continue");
  t.match(output, /changes to A.txt are not in the result as you made them/);
  await repo.followHint({ output }, /undo/);
  t.equal(repo.read("A.txt"), "staged\n");
});

scenario(
  "changes for a patch above HEAD come back if they are skipped or resolved away",
  async ({ t, repo }) => {
    repo.branches("a");
    repo.git("switch", "-c", "b");
    repo.commit("B", { "A.txt": "b\n" });
    repo.git("switch", "a");
    for (const [resolution, status] of [
      [undefined, "M  A.txt"],
      ["b\n", "M  A.txt"],
      ["both\n", ""],
    ]) {
      repo.stage({ "A.txt": "staged\n" });
      await repo.attempt("amend", "b");
      if (resolution) repo.stage({ "A.txt": resolution });
      await repo.stack("continue", ...(resolution ? [] : ["--skip"]));
      t.equal(repo.git("status", "--porcelain"), status);
    }
  },
);

for (const args of [
  ["create", "x", "--below"],
  ["create", "x", "--insert"],
  ["commit", "--to", "a"],
]) {
  const goesBelow = !args.includes("--insert");
  scenario(`skipping the new patch of ${args.join(" ")} changes nothing`, async ({ t, repo }) => {
    repo.branches("a", "b", "c");
    if (!goesBelow) repo.amend("a", { "A.txt": "amended\n" });
    repo.git("switch", "b");
    repo.stage({ [goesBelow ? "B.txt" : "A.txt"]: "staged\n" });
    const before = repo.state();
    const stop = await repo.attempt(...args, "-m", "New");
    t.match(stop.stderr, /--skip` makes no commit, and gives your changes back/);
    t.match(await repo.stack("continue", "--skip"), /"New" was not committed/);
    t.equal(repo.state(), before);
  });
}

scenario(
  "a new patch that plain Git skips takes no other's place, and undo brings it back",
  async ({ t, repo }) => {
    repo.branches("m", "n");
    repo.stage({ "N.txt": "staged\n" });
    const before = repo.state();
    await repo.attempt("create", "a", "--below", "-m", "New");
    repo.git("rebase", "--skip");
    t.match(await repo.shape(), /^m<main:M .*n<.:N/);
    await repo.stack("undo");
    t.equal(repo.state(), before);
  },
);

/** B conflicts with the amended A before it gets its fixup. */
function staleB(repo) {
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B", { "A.txt": "b\n" });
  repo.commit("B2");
  const amended = repo.amend("a", { "A.txt": "amended\n" });
  repo.git("switch", "b");
  return amended;
}

scenario("skipping the patch that your changes were for folds them into no other", async ({ t, repo }) => {
  staleB(repo);
  repo.stage({ new: "x\n" });
  t.match((await repo.attempt("amend", "2")).stderr, /leaves this patch out, and gives back your changes/);
  t.match(await repo.stack("continue", "--skip"), /Left out \w+ "B"/);
  t.same([await repo.shape(), repo.git("status", "--porcelain")], ["a<main:A b<a:B2", "A  new"]);
});

for (const way of ["git rebase --skip", "an empty resolution", "a resolution"]) {
  scenario(`after ${way}, a fixup stays with its own patch`, async ({ t, repo }) => {
    staleB(repo);
    repo.git("config", "notes.rewriteRef", "refs/notes/commits");
    repo.git("notes", "add", "-m", "A note", "b~");
    await repo.attempt("squash", "3");
    if (way.startsWith("git")) repo.git("rebase", "--skip");
    else {
      repo.stage({ "A.txt": way === "a resolution" ? "both\n" : "amended\n" });
      t.notMatch(await repo.stack("continue"), /Dropped/);
    }
    t.same([await repo.shape(), repo.git("ls-tree", "--name-only", "b~", "B2.txt")], ["a<main:A b<a:B", ""]);
    t.same([repo.git("show", "b:B2.txt"), repo.git("notes", "show", "b")], ["B2", "A note"]);
  });
}

scenario(
  "absorb keeps the hunks that went in, and gives back the one that is skipped",
  async ({ t, repo }) => {
    repo.git("switch", "-c", "a");
    repo.commit("A", { one: "a\n" });
    repo.git("switch", "-c", "b");
    repo.commit("B", { two: "b\n", "README.md": "b\n" });
    repo.amend("a", { "README.md": "amended\n" });
    repo.git("switch", "b");
    repo.commit("B2", { three: "b2\n" });
    repo.stage({ one: "staged\n", "README.md": "staged\n", three: "staged\n" });
    await repo.attempt("absorb");
    repo.stage({ "README.md": "b\nand amended\n" });
    t.match((await repo.attempt("continue")).stderr, /leaves this patch as it was/);
    t.match(await repo.stack("continue", "--skip"), /conflict with the result in README.md/);
    t.same(
      [repo.git("show", "a:one", "b:three"), repo.git("status", "--porcelain")],
      ["staged\nstaged", "UU README.md"],
    );
    t.match(repo.read("README.md"), /staged/);
  },
);

scenario("an abort with no edits says nothing of them", async ({ t, repo }) => {
  const plain = "Gave up the rebase. The branches are as they were.\n";
  await stopAmend(repo);
  t.equal(await repo.stack("abort"), plain);
  repo.git("reset", "--hard");
  repo.write({ "A.txt": "brought along\n" });
  await repo.stack("edit", "a");
  t.equal(await repo.stack("abort"), plain);
});

scenario("abort names the edits made at the stop, and its hint brings them back", async ({ t, repo }) => {
  const before = await stopRestack(repo);
  repo.stage({ new: "x\n" });
  repo.write({ file: "half resolved\n", long: lines({ 2: "mine" }), intended: "y\n" });
  repo.git("add", "-N", "intended");
  const stopped = [repo.state(), repo.git("reflog"), repo.git("count-objects")];
  const preview = await repo.stack("abort", "--dry-run");
  t.match(preview, /Would discard the edits made at the stop to file, intended, long, new\./);
  t.same([repo.state(), repo.git("reflog"), repo.git("count-objects")], stopped);
  const output = await repo.stack("abort");
  t.equal(repo.state(), before);
  t.equal(/`.*`/.exec(output)[0], /`.*`/.exec(preview)[0]);
  repo.git("prune");
  t.match(await repo.followHint({ output }, /stash apply/), { status: 0 });
  t.same(
    ["file", "long", "new", "intended"].map((name) => repo.read(name)),
    ["half resolved\n", lines({ 2: "mine", 15: "c" }), "x\n", "y\n"],
  );
});

scenario("the hint works where the abort brings other changes to the same file back", async ({ t, repo }) => {
  await stopAmend(repo);
  repo.write({ "A.txt": "at the stop\n" });
  t.match(await repo.followHint({ output: await repo.stack("abort") }, /stash apply/), { status: 0 });
  t.same([repo.read("A.txt"), repo.git("show", "stash:A.txt")], ["at the stop\n", "staged\nunstaged"]);
});

scenario("abort names earlier resolutions, and commits made at an edit stop", async ({ t, repo }) => {
  await stopRestack(repo);
  repo.stage({ file: "resolved\n" });
  await repo.attempt("continue");
  const output = await repo.stack("abort");
  t.match(output, /committed along the way: \w+ "B"\./);
  await repo.followHint({ output }, /git branch/);
  const [kept] = /kept-\w+/.exec(output);
  t.equal(repo.git("show", `${kept}:file`), "resolved");
  repo.git("branch", "-D", kept);

  await repo.stack("edit", "a");
  repo.commit("Extra");
  repo.git("commit", "--amend", "-m", "Extra, amended");
  repo.write({ file: "edited\n" });
  t.match(await repo.stack("abort"), /at the stop to file\..*\n.*along the way: \w+ "Extra, amended"\./);
});

scenario("a skip names the patch and the edits, also when it stops again", async ({ t, repo }) => {
  await stopRestack(repo);
  repo.write({ long: lines({ 2: "mine" }) });
  const stop = await repo.attempt("continue", "--skip");
  t.match(stop, { status: 3, stderr: /Left out \w+ "B".\n.*edits made at the stop to long\./ });
  t.match(await repo.stack("continue", "--skip"), /Left out \w+ "D"/);
  t.match(await repo.followHint(stop, /stash apply/), { status: 0 });
  t.equal(repo.read("long"), lines({ 2: "mine", 15: "c" }));
});

scenario("abort looks after the edits in a rebase of the user's own", async ({ t, repo }) => {
  repo.branches("a:A1,A2");
  repo.rebaseInteractively("main", "1s/^pick/edit/");
  repo.write({ "A1.txt": "edited\n" });
  await repo.followHint({ output: await repo.stack("abort") }, /stash apply/);
  t.equal(repo.git("status", "--porcelain", "--branch"), "## a\n M A1.txt");
});

scenario("a pick that an untracked file held up is not called dropped", async ({ t, repo }) => {
  repo.branches("a", "b");
  await repo.stack("edit", "a");
  repo.stage({ "A.txt": "edited\n" });
  repo.write({ "B.txt": "in the way\n" });
  t.match(await repo.attempt("continue"), { status: 1 });
  repo.write({ "B.txt": null });
  t.notMatch(await repo.stack("continue"), /Dropped/);
  t.equal(await repo.shape(), "a<main:A b<a:B");
});
