import { scenario } from "../../../fixtures/scenario.ts";

const NAMES = ["a", "b", "c"];

/** The layers a, b and c, of which one conflicts with trunk. */
function stackWithConflict({ repo, world }, emptied) {
  for (const name of NAMES) {
    repo.git("switch", "-c", name);
    repo.commit(name.toUpperCase(), name === emptied ? { "README.md": "mine\n" } : undefined);
  }
  world.commitOnRemote("main", "Theirs", { "README.md": "theirs\n" });
}

async function skipInSync(repo) {
  await repo.attempt("sync");
  await repo.stack("continue", "--skip");
}

async function keepsItsPlace({ t, repo, world }, shape) {
  for (const command of [[], ["sync"], ["push"], ["sync"]]) {
    if (command[0] === "sync") world.commitOnRemote("main", `More${repo.tip("origin/main").slice(0, 6)}`);
    if (command.length > 0) await repo.stack(...command);
    for (const name of NAMES) {
      repo.git("switch", name);
      t.equal(await repo.shape(), shape, `from ${name}, after ${command[0] ?? "it was emptied"}`);
    }
  }
}

for (const [emptied, shape] of [
  ["a", "a<main: b<a:B c<b:C"],
  ["b", "a<main:A b<a: c<b:C"],
  ["c", "a<main:A b<a:B c<b:"],
]) {
  scenario(`${emptied} keeps its place once its patch is skipped`, async (scene) => {
    stackWithConflict(scene, emptied);
    await skipInSync(scene.repo);
    await keepsItsPlace(scene, shape);
  });
}

scenario("also in a git rebase --update-refs", async (scene) => {
  const { repo } = scene;
  stackWithConflict(scene, "b");
  repo.git("fetch");
  await repo.exec("git", ["rebase", "--update-refs", "origin/main"]);
  repo.git("rebase", "--skip");
  await keepsItsPlace(scene, "a<main:A b<a: c<b:C");
});

scenario(
  "also under a layer that was reordered and reset before, and once it has work again",
  async (scene) => {
    const { t, repo } = scene;
    stackWithConflict(scene, "b");
    await repo.stack("reorder", "a", "c", "b");
    repo.git("switch", "c");
    repo.commit("Mistake");
    repo.git("reset", "--hard", "HEAD~");
    await skipInSync(repo);
    await repo.stack("undo");
    await repo.stack("reorder", "a", "b", "c");
    await skipInSync(repo);
    await keepsItsPlace(scene, "a<main:A b<a: c<b:C");
    repo.git("switch", "b");
    repo.commit("Anew");
    t.equal(await repo.shape(), "a<main:A b<a:Anew c<b:C!");
  },
);

scenario("two emptied layers keep their order", async ({ t, repo }) => {
  repo.branches("a", "c", "b", "d");
  await repo.stack("reorder", "a", "b", "c", "d");
  await repo.stack("drop", repo.tip("c"));
  await repo.stack("drop", repo.tip("b"));
  t.equal(await repo.shape(), "a<main:A b<a: c<b: d<c:D");
});

scenario("a layer that was moved off before stays off", async ({ t, repo }) => {
  repo.branches("a", "b", "c");
  repo.git("rebase", "--onto", "a", "b");
  await repo.stack("drop", repo.tip("b"));
  t.equal(await repo.shape(), "a<main:A b<a: c<a:C");
});
