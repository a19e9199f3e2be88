import { lines, scenario } from "../../fixtures/scenario.ts";

for (const command of ["amend", "absorb", "squash"]) {
  scenario(`${command} names a patch that it empties, and how to drop it`, async ({ t, repo }) => {
    repo.branches("a");
    repo.commit("A2", { "A.txt": "changed\n" });
    repo.stage({ "A.txt": "A\n" });
    if (command === "squash") repo.git("commit", "-m", "Back");
    const args = command === "squash" ? [command, "3"] : [command];
    t.match(await repo.stack(...args, "--dry-run"), /"A2" would be an empty commit/);
    const output = await repo.stack(...args);
    t.match(output, /"A2" is an empty commit now/);
    await repo.followHint({ output }, /drop/);
    t.equal(await repo.shape(), "a<main:A");
  });
}

scenario("a patch that a fixup empties after a stop is named too", async ({ t, repo }) => {
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B", { "A.txt": "b\n" });
  repo.commit("B2");
  repo.amend("a", { "A.txt": "amended\n" });
  repo.git("switch", "b");
  repo.git("rm", "B2.txt");
  await repo.attempt("amend");
  repo.stage({ "A.txt": "both\n" });
  const output = await repo.stack("continue");
  t.match(output, /"B2" is an empty commit now/);
  await repo.followHint({ output }, /drop/);
  t.same([await repo.shape(), repo.git("status", "--porcelain")], ["a<main:A b<a:B", ""]);
});

scenario("what a patch above cancels stays staged", async ({ t, repo }) => {
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines() });
  repo.git("switch", "-c", "b");
  repo.commit("B", { file: lines({ 15: "b" }), "B.txt": "B\n" });
  repo.stage({ file: lines({ 2: "for a" }), "B.txt": null });
  repo.write({ file: lines({ 2: "for a", 8: "unstaged" }) });
  const [before, staged] = [repo.state(), repo.git("write-tree")];
  t.match(await repo.stack("amend", "a"), /changes to B.txt, file are not in the result, and stay staged/);
  t.equal(`${repo.git("show", "a:file")}\n`, lines({ 2: "for a" }));
  t.same([repo.git("write-tree"), repo.read("file")], [staged, lines({ 2: "for a", 8: "unstaged" })]);
  await repo.stack("undo");
  t.equal(repo.state(), before);
  await repo.stack("redo");
  t.equal(repo.git("write-tree"), staged);
});

scenario("what comes to nothing in a patch beside HEAD stays staged", async ({ t, repo }) => {
  repo.branches("a", "side");
  repo.git("switch", "a");
  repo.branches("b");
  repo.stage({ "B.txt": null, new: "x\n" });
  t.match(await repo.stack("amend", "side"), /changes to B.txt are not in the result/);
  t.same([repo.git("status", "--porcelain"), repo.git("show", "side:new")], ["D  B.txt", "x"]);
});

for (const [picker, above] of [
  ["Git", "c:C1,C2"],
  ["pickAhead", "c:C1,C2,C3,C4"],
]) {
  scenario(`patches that go before, at and after a stop are named (${picker})`, async ({ t, repo }) => {
    repo.branches("a");
    repo.git("switch", "-c", "b");
    repo.commit("Early");
    repo.commit("B", { "A.txt": "b\n" });
    repo.branches(above);
    repo.amend("a", { "A.txt": "amended\n", "Early.txt": "Early\n", "C1.txt": "C1\n" });
    t.match(await repo.attempt("restack"), { status: 3, stderr: /Dropped \w+ "Early"/ });
    repo.git("checkout", "--ours", "A.txt");
    t.match(await repo.stack("continue", "-a", "--dry-run"), /Would drop \w+ "B"/);
    t.match(await repo.stack("continue", "-a"), /^Dropped \w+ "B".*\nDropped \w+ "C1".*\nMoved/);
  });
}

scenario("a resolution that you committed yourself is not called dropped", async ({ t, repo }) => {
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B", { "A.txt": "b\n" });
  repo.amend("a", { "A.txt": "amended\n" });
  await repo.attempt("restack");
  repo.commit("B", { "A.txt": "both\n" });
  t.notMatch(await repo.stack("continue"), /Dropped/);
});
