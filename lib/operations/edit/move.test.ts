import { inBothWorkflows, lines, onGitHub, scenario } from "../../../fixtures/scenario.ts";

inBothWorkflows("move and reorder keep IDs, files and uncommitted work", async ({ t, repo }) => {
  const [a, b, c] = await repo.ids();
  repo.write({ "README.md": "dirty\n" });
  await repo.stack("move", "3", "--before", "1");
  t.same([await repo.shape(), await repo.ids()], ["c<main:C a<c:A b<a:B", [c, a, b]]);
  await repo.stack("move", "c", "--after", "a");
  t.equal(await repo.shape(), "a<main:A c<a:C b<c:B");
  await repo.stack("reorder", "b", "a");
  t.equal(await repo.shape(), "b<main:B c<b:C a<c:A");
  await repo.withEditor('tac "$1" >"$1.new"; mv "$1.new" "$1"').stack("reorder");
  t.equal(await repo.shape(), "a<main:A c<a:C b<c:B");
  t.equal(repo.git("status", "--porcelain"), " M README.md");
});

scenario(
  "patches join the layer they land in; --onto takes the layers above along",
  async ({ t, repo, refuses }) => {
    repo.branches("a:A1,A2", "b:B1,B2", "c");
    await repo.stack("move", "4", "--after", "1");
    t.equal(await repo.shape(), "a<main:A1,B2,A2 b<a:B1 c<b:C");
    await repo.stack("reorder", "4", "3");
    t.equal(await repo.shape(), "a<main:A1,B2,B1 b<a:A2 c<b:C");
    await refuses(repo, ["move", "a", "--onto", "c"], 5, /c builds on a/);
    await refuses(repo, ["move", "a", "--after", "a"], 5, /after itself/);
    await refuses(repo, ["move", "a"], 5, /needs one destination/);
    await repo.stack("move", "b", "--onto", "main");
    t.equal(await repo.shape("--all"), "a<main:A1,B2,B1 b<main:A2 c<b:C");
    await repo.stack("move", "a", "--onto", "b");
    t.equal(await repo.shape(), "b<main:A2 a<b:A1,B2,B1 c<b:C");
  },
);

scenario("a layer with no branch gets one when it moves to the top", async ({ t, repo, world }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  const other = world.clone("author");
  other.git("switch", "b");
  await other.stack("move", "a", "--after", "b");
  t.same([await other.shape(), other.localBranches()], ["b<main:B a<b:A", "a b main"]);
});

inBothWorkflows("drop", async ({ t, repo }) => {
  t.match(await repo.stack("drop", "b"), /Dropped \w+ "B"/);
  t.equal(await repo.shape(), "a<main:A c<a:C");
  await repo.stack("drop", "c");
  t.same([await repo.shape(), repo.git("ls-files")], ["a<main:A", "A.txt\nREADME.md"]);
});

inBothWorkflows("fold, squash, and split the layer again", async ({ t, repo }) => {
  const [a, , c] = await repo.ids();
  await repo.stack("fold", "b");
  t.equal(await repo.shape(), "a<main:A,B c<a:C");
  await repo.stack("split", "--at", "2", "--name", "x");
  t.equal(await repo.shape(), "a<main:A x<a:B c<x:C");
  await repo.stack("fold", "x");
  await repo.stack("squash", "a");
  t.same([await repo.shape(), await repo.ids()], ["a<main:A c<a:C", [a, c]]);
  t.equal(repo.message("HEAD~"), `A\n\nB\n\nPatch-Id: ${a}\nStack-Branch: a`);
});

scenario("squash --auto", async ({ t, repo }) => {
  repo.branches("a", "b");
  repo.commit("fixup! A", { "A.txt": "fixed\n" });
  repo.commit("squash! B\n\nMore on B", { "B.txt": "more\n" });
  repo.commit("amend! A\n\nNew A", { extra: "x\n" });
  repo.commit("fixup! Nothing", { other: "x\n" });
  const tree = repo.tip("HEAD^{tree}");
  t.match(await repo.stack("squash", "--auto"), /"fixup! Nothing" names no patch/);
  t.same([await repo.shape(), repo.tip("HEAD^{tree}")], ["a<main:New A b<a:B,fixup! Nothing", tree]);
  t.equal(repo.git("show", "a:A.txt", "a:extra"), "fixed\nx");
  t.match(repo.message("b~"), /^B\n\nMore on B\n/);
});

scenario("split by paths and by hunks: the first part keeps the ID", async ({ t, repo, refuses }) => {
  repo.commit("Base", { file: lines(), gone: "x\n" });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines({ 1: "one", 10: "ten", 20: "twenty" }), "src/new": "y\n", gone: null });
  repo.branches("b");
  const [[id], tree] = [await repo.ids(), repo.tip("HEAD^{tree}")];
  await refuses(repo, ["split", "1"], 5, /needs to know what goes in the first part/);
  await refuses(repo, ["split", "1", "--", "nope"], 5, /takes nothing of/);
  await refuses(repo, ["split", "1", "--hunks", "9"], 5, /no hunk 9/);
  await repo.stack("split", "1", "-m", "Rest", "--", "src", "gone");
  t.match(await repo.stack("split", "2", "--list"), /^1 {2}file:1 {2}-1 \+1 {2}one\n2 .*ten\n3 /);
  await repo.stack("split", "2", "--hunks", "1,3");
  t.same(
    [await repo.shape(), (await repo.ids())[0], repo.tip("HEAD^{tree}")],
    ["a<main:A,Rest,Rest (part 2) b<a:B", id, tree],
  );
  t.equal(repo.git("diff", "--name-only", "main", "a~2"), "gone\nsrc/new");
  t.equal(`${repo.git("show", "a~:file")}\n`, lines({ 1: "one", 20: "twenty" }));
});

onGitHub("pick brings commits in, and later replaces them", async ({ t, repo, world, forge, refuses }) => {
  const other = world.clone();
  other.branches("topic:X,Y");
  other.git("push", "origin", "topic");
  forge.open({ head: "topic", base: "main", title: "Topic", author: "teammate" });
  repo.branches("a");
  await repo.stack("pick", "#1");
  repo.branches("b");
  other.amend("topic", { "Y.txt": "newer\n" });
  other.commit("Z");
  other.git("push", "--force", "origin", "topic");
  repo.git("fetch");
  t.match(await repo.stack("pick", "origin/main..origin/topic"), /"Y", in place of its version on a/);
  t.same([await repo.shape(), repo.git("show", "a:Y.txt")], ["a<main:A,X,Y b<a:B,Z", "newer"]);
  t.equal(repo.git("log", "-1", "--format=%an", "a"), "teammate");
  await refuses(repo, ["pick", "nope..x"], 5, /not a commit, a range or a pull request/);
});

scenario("--only takes a layer out, and leaves its children", async ({ t, repo }) => {
  repo.branches("a", "b", "c");
  await repo.stack("move", "b", "--only");
  t.equal(await repo.shape("--all"), "a<main:A c<a:C b<main:B");
  await repo.stack("move", "a", "--only", "--onto", "c");
  t.equal(await repo.shape(), "c<main:C a<c:A");
});

inBothWorkflows("create --below puts a layer under this one", async ({ t, repo }) => {
  repo.write({ fix: "fix\n", "A.txt": "not staged\n" });
  repo.git("add", "fix");
  await repo.stack("create", "--below", "fix", "-m", "Fix");
  t.equal(await repo.shape(), "a<main:A b<a:B fix<b:Fix c<fix:C");
  t.equal(repo.git("status", "--porcelain"), " M A.txt");
});

for (const where of [
  ["--onto", "b"],
  ["--onto", "other"],
])
  scenario(
    `a patch under both sides of a merge leaves both, with ${where.join(" ")}`,
    async ({ t, repo }) => {
      repo.branches("other");
      repo.git("switch", "main");
      repo.branches("a:A,Moved", "side");
      const moved = repo.tip("a");
      repo.git("switch", "a");
      repo.git("merge", "--no-ff", "--no-edit", "side");
      repo.git("branch", "-D", "side");
      repo.branches("b");
      await repo.stack("move", moved, ...where);
      t.notMatch(repo.git("log", "--format=%s", "a", "--"), /Moved|OTHER/);
      t.equal(repo.git("diff", "--name-only", "main", "a", "--"), "A.txt\nSIDE.txt");
    },
  );
