import { lines, scenario } from "../../fixtures/scenario.ts";

scenario("a patch that is dropped under a merge is not taken out of the other side", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a:A,Both");
  world.commitOnRemote("main", "Both");
  repo.git("pull", "-q", "--no-rebase", "--no-edit", "origin", "main");
  await repo.stack("drop", repo.tip("a~"));
  t.equal(repo.git("diff", "--name-status", "origin/main", "a"), "A\tA.txt");
});

scenario("a resolved merge of trunk does not undo a patch that has landed under it", async (scene) => {
  const { t, repo, world } = scene;
  repo.commit("Base", { file: lines() });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines({ 1: "ours" }) });
  repo.commit("Landed", { file: lines({ 1: "ours", 15: "landed" }) });
  world.commitOnRemote("main", "Landed", { file: lines({ 15: "landed" }) });
  world.commitOnRemote("main", "Theirs", { file: lines({ 1: "theirs", 15: "landed" }) });
  t.throws(() => repo.git("pull", "-q", "--no-rebase", "origin", "main"));
  const resolved = lines({ 1: "both", 15: "landed" });
  repo.commit("Merge", { file: resolved });
  await repo.stack("sync");
  t.same([repo.read("file"), repo.subjects("origin/main..a")], [resolved, "A"]);
});

for (const style of ["merge", "diff3"])
  scenario(`a drop under a resolved merge leaves trunk's copy in that file (${style})`, async (scene) => {
    const { t, repo, world } = scene;
    repo.git("config", "merge.conflictStyle", style);
    repo.commit("Base", { file: lines() });
    repo.git("push");
    repo.git("switch", "-c", "a");
    repo.commit("A", { file: lines({ 1: "ours" }) });
    const both = repo.commit("Both", { file: lines({ 1: "ours", 15: "both" }) });
    world.commitOnRemote("main", "Theirs", { file: lines({ 1: "theirs", 15: "both" }) });
    t.throws(() => repo.git("pull", "-q", "--no-rebase", "origin", "main"));
    const resolved = lines({ 1: "resolved", 15: "both" });
    repo.commit("Merge", { file: resolved });
    await repo.stack("drop", both);
    t.same([repo.read("file"), repo.subjects("origin/main..a").includes("Both")], [resolved, false]);
  });

scenario("a new conflict in a file that a merge resolved is refused, and leaves no marker", async (scene) => {
  const { t, repo, world } = scene;
  repo.commit("Base", { file: lines() });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines({ 1: "ours" }) });
  repo.git("switch", "-c", "b");
  repo.commit("B");
  world.commitOnRemote("main", "Theirs", { file: lines({ 1: "theirs", 15: "theirs" }) });
  t.throws(() => repo.git("pull", "-q", "--no-rebase", "origin", "main"));
  repo.commit("Merge", { file: lines({ 1: "resolved", 15: "theirs" }) });
  repo.amend("a", { file: lines({ 1: "ours", 15: "ours" }) });
  const before = repo.tip("b");
  t.match(await repo.attempt("restack"), { stderr: /cannot be recreated/ });
  t.equal(repo.tip("b"), before);
});

scenario("the hint for a merge that is in the way leads to an ordinary conflict", async (scene) => {
  const { t, repo, world, refuses } = scene;
  repo.git("config", "rebase.rebaseMerges", "true");
  repo.branches("a", "side:S");
  repo.git("switch", "-c", "b", "a");
  repo.commit("B", { "A.txt": "b\n" });
  repo.git("merge", "--no-edit", "side");
  repo.git("branch", "-D", "side");
  world.commitOnRemote("main", "Trunk");
  repo.git("pull", "-q", "--no-rebase", "--no-edit", "origin", "main");
  repo.amend("a", { "A.txt": "a\n" });
  const { stderr } = await refuses(repo, ["restack"], 8, /cannot be recreated/);
  repo.git(.../`git (.*)`/.exec(stderr)[1].split(" "));
  t.match(await repo.attempt("restack"), { output: /A\.txt/ });
  repo.stage({ "A.txt": "both\n" });
  await repo.stack("continue");
  t.equal(await repo.shape(), "a<main:A b<a:B,S");
});

scenario("a layer that begins with a merge of the one below keeps no old version of that", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a");
  await repo.stack("create", "b");
  repo.git("switch", "a");
  repo.commit("More");
  repo.git("switch", "b");
  repo.git("merge", "--no-ff", "--no-edit", "a");
  repo.commit("B");
  repo.amend("a", { "Other.txt": "new\n" });
  await repo.stack("restack");
  t.equal(repo.subjects("a..b"), "B");
});
