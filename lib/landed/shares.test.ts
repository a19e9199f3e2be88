import { lines, onGitHub, scenario } from "../../fixtures/scenario.ts";

const WHOLE = { one: "1\n", two: "2\n", file: lines({ 1: "top", 19: "end" }) };

/** The patch lands whole and another after it, while here its first part keeps its ID. */
async function landedWhole({ repo, remote }, first) {
  repo.commit("Base", { file: lines() });
  repo.git("push", "-q");
  repo.git("switch", "-c", "a");
  repo.commit("Before");
  repo.commit("Whole", WHOLE);
  await repo.stack("push");
  const pushed = repo.tip();
  repo.git("switch", "-q", "--detach", "main");
  repo.commit("Trunk");
  repo.git("cherry-pick", "main..a");
  repo.git("push", "-q", "origin", "HEAD:main");
  repo.git("switch", "-q", "a");
  repo.git("reset", "-q", "--hard", "HEAD~");
  repo.stage(first);
  repo.git("commit", "-q", "-C", pushed);
  return () =>
    repo.git("log", "--reverse", "-p", "-U0", "--format=", `${remote.tip("main")}..`).match(/^[+-]\w.*/gm);
}

scenario("the parts of a patch that landed whole have landed", async (scene) => {
  const { t, repo } = scene;
  const changes = await landedWhole(scene, { one: "1\n", file: lines({ 1: "top" }) });
  repo.git("switch", "-c", "b");
  repo.commit("Second", { two: "2\n" });
  repo.commit("Third", { file: WHOLE.file });
  repo.commit("New");
  await repo.stack("sync");
  t.same([changes(), await repo.shape()], [["+New"], "b<main:New"]);
});

scenario("of parts that were edited, only the edits stay", async (scene) => {
  const { t, repo } = scene;
  const changes = await landedWhole(scene, { one: "1\nfirst\n", file: lines({ 1: "top" }) });
  repo.commit("Second", { two: "2\nsecond\n", file: WHOLE.file });
  await repo.stack("sync");
  t.same(changes(), ["+first", "+second"]);
});

scenario("a part in another stack is not taken off trunk, and one that was dropped is", async (scene) => {
  const { t, repo } = scene;
  const changes = await landedWhole(scene, { file: WHOLE.file });
  repo.git("switch", "-c", "elsewhere", "main");
  repo.commit("Second", { two: "2\n" });
  repo.git("switch", "a");
  await repo.stack("sync");
  t.same(changes(), ["-1"]);
});

onGitHub(
  "a part that has landed is not taken off trunk by one that was edited",
  async ({ t, repo, forge }) => {
    repo.git("switch", "-c", "a");
    repo.commit("Whole", { one: "1\n", two: "2\n" });
    await repo.stack("submit");
    forge.merge(1);
    await repo.stack("split", "1", "-m", "Second", "--", "one");
    repo.stage({ one: "1\nmore\n" });
    await repo.stack("amend", "1");
    await repo.stack("sync");
    t.equal(repo.git("diff", "--name-status", "main", "a", "--"), "M\tone");
  },
);

scenario("each part of a landed patch keeps only its own later edit", async ({ t, repo, world }) => {
  repo.git("switch", "-c", "a");
  repo.commit("Whole", { one: "1\n", two: "2\n" });
  await repo.stack("push");
  world.commitOnRemote("main", repo.message("a"), { one: "1\n", two: "2\n" });
  await repo.stack("split", "1", "-m", "Second", "--", "two");
  repo.amend("a", { top: "3\n" });
  repo.editBottom({ bottom: "4\n" });
  await repo.stack("sync");
  t.equal(repo.git("diff", "--name-status", "origin/main", "a", "--"), "A\tbottom\nA\ttop");
});
