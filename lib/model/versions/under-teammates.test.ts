import { scenario, teammateBuildsOn, teammatePushes } from "../../../fixtures/scenario.ts";

scenario(
  "what our other machine added to a layer stays in it, under a teammate's layer too",
  async ({ t, repo, remote, world }) => {
    repo.branches("a");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "a");
    laptop.commit("Added");
    await laptop.stack("push");
    repo.amend("a", { "A.txt": "new\n" });
    await teammateBuildsOn(world, "a", "t");
    const teammate = world.clones.at(-1);
    teammate.amend("t", { "T.txt": "new\n" });
    await teammate.stack("push");
    repo.git("fetch");
    repo.git("switch", "a");
    await repo.stack("restack");
    t.equal(await repo.shape(), "a<main:A,Added t<a:T");
    await repo.stack("sync");
    await repo.stack("push", "--all");
    t.same([remote.subjects("main..a"), remote.tip("t")], ["A,Added", teammate.tip("t")]);
  },
);

for (const [way, join] of Object.entries({
  fold: (repo) => repo.stack("fold", "b"),
  "Git's merge": (repo) => {
    repo.git("switch", "a");
    repo.git("merge", "b");
    repo.git("branch", "-D", "b");
  },
}))
  scenario(`a teammate's layer follows ours into the one below, after ${way}`, async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    await teammateBuildsOn(world, "b", "t");
    repo.git("switch", "a");
    for (const subject of ["A2", "A3"]) repo.commit(subject);
    await repo.stack("restack");
    await join(repo);
    t.equal(await repo.shape("--all"), "a<main:A,A2,A3,B t<a:T");
  });

scenario("a teammate's layer stays on ours when its top patch moves down", async ({ t, repo, world }) => {
  repo.branches("a", "b:B1,B2");
  await repo.stack("push");
  await teammateBuildsOn(world, "b", "t");
  await repo.stack("move", repo.tip("b"), "--before", repo.tip("a"));
  t.equal(await repo.shape("--all"), "a<main:B2,A b<a:B1 t<b:T");
});

scenario("an edit of a squashed patch does not stay in a teammate's layer", async ({ t, repo, world }) => {
  repo.branches("a:A1,A2");
  await repo.stack("push");
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.amend("a", { "A3.txt": "A3\n" });
  await teammate.stack("push");
  repo.amend("a", { "A3.txt": "A3\n", "A4.txt": "A4\n" });
  await repo.stack("squash", "a");
  await teammateBuildsOn(world, "a", "t");
  await repo.stack("sync");
  t.equal(await repo.shape(), "a<main:A1 t<a:T");
});

/** We change a in our way. A teammate edits its top, may add patches, and builds a layer on that, which we get. */
async function editedUnderTheirLayer({ repo, world }, change, ...added) {
  repo.branches("a:A1,A2");
  await repo.stack("push");
  await change();
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.amend("a", { theirs: "1\n" });
  for (const subject of added) teammate.commit(subject);
  await teammate.stack("push");
  await teammateBuildsOn(world, "a", "t");
  repo.git("switch", "a");
}

scenario("an edit on both sides is asked about, though a teammate's layer has theirs", async (scene) => {
  const { t, repo } = scene;
  await editedUnderTheirLayer(scene, () => repo.amend("a", { theirs: "2\n" }), "Help");
  t.match(await repo.attempt("sync"), { status: 6, output: /edited on both/ });
});

scenario("an edit of a squashed patch is taken in, though a teammate's layer has it", async (scene) => {
  const { t, repo } = scene;
  await editedUnderTheirLayer(scene, () => repo.stack("squash", "a"));
  await repo.stack("sync");
  t.match(repo.git("ls-files"), /theirs/);
});

scenario(
  "getting a teammate's layer does not bring back one of ours that was folded",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    await repo.stack("fold", "b");
    await teammateBuildsOn(world, "b", "t");
    t.same([repo.localBranches(), await repo.shape()], ["a main t", "a<main:A,B t<a:T"]);
  },
);

scenario(
  "a folded layer does not come back through a teammate's after a squash",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    await teammateBuildsOn(world, "b", "t");
    await repo.stack("fold", "b");
    await repo.stack("squash", "a");
    t.equal(await repo.shape("--all"), "a<main:A t<a:T");
  },
);

scenario(
  "a teammate's branch that another clone put under a layer is no news for it",
  async ({ t, repo, world }) => {
    teammatePushes(world, "p");
    repo.branches("a");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "a");
    laptop.commit("Here");
    repo.git("fetch");
    repo.git("switch", "p");
    repo.branches("b");
    await repo.stack("move", "a", "--onto", "b");
    repo.git("switch", "a");
    repo.commit("There");
    await repo.stack("push");
    await laptop.stack("get", "a");
    await laptop.stack("sync");
    t.match(await laptop.shape("a"), /a<\w+:A,(There,Here|Here,There)$/);
    await laptop.stack("push");
    t.equal(world.remote.tip("a"), laptop.tip("a"));
  },
);

scenario(
  "a patch that is kept from a teammate's layer stays in ours",
  async ({ t, repo, world, refuses }) => {
    const teammate = world.clone();
    teammate.branches("p");
    await teammate.stack("push");
    await repo.stack("get", "p");
    repo.branches("a");
    await repo.stack("push");
    const laptop = world.clone("author");
    teammate.commit("Gone");
    await teammate.stack("push");
    await laptop.stack("get", "a");
    await laptop.stack("sync");
    await laptop.stack("push");
    const gone = teammate.tip();
    await teammate.stack("drop", gone);
    teammate.commit("New");
    await teammate.stack("push");
    await repo.stack("get", "a");
    await repo.followHint(
      await refuses(repo, ["sync"], 6, /"Gone" is on a but not on p/),
      new RegExp(gone.slice(0, 8)),
    );
    await repo.stack("sync");
    t.equal(await repo.shape(), "p<main:P,New a<p:Gone,A");
  },
);

scenario("a push does not undo a move onto a teammate's branch", async ({ t, repo, world, remote }) => {
  const teammate = teammatePushes(world, "p");
  repo.branches("a");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "a");
  repo.git("fetch");
  repo.git("branch", "p", "origin/p");
  await repo.stack("move", "a", "--onto", "p");
  await repo.stack("push");
  laptop.commit("Here");
  t.match(await laptop.attempt("push"), { status: 8, stderr: /git stack sync/ }, "while that is news");
  laptop.git("branch", "p", "origin/p");
  t.match(await laptop.attempt("push"), { status: 8, stderr: /git stack sync/ }, "and once it is here");
  await laptop.stack("sync");
  await laptop.stack("push");
  t.same([remote.subjects("main..a"), remote.tip("p")], ["P,A,Here", teammate.tip()]);
});

scenario(
  "a layer that has left a teammate's branch does not answer for its new version",
  async ({ t, repo, world }) => {
    const teammate = teammatePushes(world, "p");
    repo.git("fetch");
    repo.git("switch", "p");
    repo.branches("a");
    await repo.stack("push");
    await repo.stack("move", "a", "--onto", "main");
    teammate.amend("p", { edit: "1\n" });
    teammate.git("push", "--force", "origin", "p");
    const laptop = world.clone("author");
    await laptop.stack("get", "a");
    await laptop.stack("sync");
    laptop.commit("There");
    await laptop.stack("push");
    await repo.stack("sync", "--all");
    t.same([await repo.shape("a"), repo.tip("p")], ["a<main:A,There", teammate.tip()]);
  },
);

scenario("an edit under a teammate's layer gets a branch when they move away", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "t");
  repo.git("branch", "-D", "a");
  repo.stage({ edit: "1\n" });
  await repo.stack("amend", "a");
  const teammate = world.clone();
  teammate.git("switch", "t");
  teammate.git("rebase", "--onto", "main", "t~");
  teammate.git("push", "--force");
  await repo.stack("sync");
  t.same([repo.git("show", "a:edit"), repo.tip("t")], ["1", teammate.tip()]);
});

scenario("after a gc, a teammate's layer does not ask for a patch that was split off", async (scene) => {
  const { t, repo, world } = scene;
  repo.branches("a:A,Moved");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "t");
  repo.git("switch", "a");
  await repo.stack("split", "--at", repo.tip(), "--name", "b");
  await repo.stack("push");
  repo.git("reflog", "expire", "--expire=all", "a", "origin/a");
  await repo.stack("adopt", "t");
  t.same([repo.subjects("main..a"), repo.subjects("a..b")], ["A", "Moved"]);
});

scenario("an edit that a teammate pushes only under their layer reaches ours", async ({ t, repo, world }) => {
  repo.branches("a");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "t");
  const teammate = world.clone();
  teammate.git("switch", "t");
  teammate.editBottom({ edit: "1\n" });
  teammate.git("push", "--force");
  world.commitOnRemote("main", "New");
  await repo.stack("sync");
  t.same([repo.git("show", "a:edit"), repo.subjects("main..a")], ["1", "A"]);
});
