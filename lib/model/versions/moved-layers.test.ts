import { pushedByTeammate } from "../../../fixtures/roles.ts";
import { scenario } from "../../../fixtures/scenario.ts";

for (const tool of ["git stack", "plain Git"])
  for (const [ours, theirs] of [[], ["Ours"], ["Ours", "Theirs"]])
    scenario(
      `a layer follows a move onto a branch pushed with ${tool}, with commits: ${[ours, theirs]}`,
      async ({ t, repo, remote, world }) => {
        repo.branches("a", "b");
        await repo.stack("push");
        const teammate = pushedByTeammate(world, "x");
        if (tool === "git stack") await teammate.stack("push");
        const laptop = world.clone("author");
        laptop.git("switch", "x");
        await laptop.stack("get", "b");
        await laptop.stack("move", "b", "--onto", "x");
        if (theirs) laptop.commit(theirs);
        await laptop.stack("push");
        if (ours) repo.commit(ours);

        await repo.stack("sync");
        await repo.stack("push");
        const patches = ["B", theirs, ours].filter(Boolean).join();
        t.equal(await repo.shape(), `x<main:X b<x:${patches}`);
        t.same([remote.subjects("x..b"), remote.tip("x")], [patches, teammate.tip("x")]);
      },
    );

scenario(
  "one sync takes in a layer that was put under ours, and restacks all",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    const laptop = world.clone("author");
    await laptop.stack("get", "b");
    laptop.git("switch", "a");
    laptop.stage({ x: "1\n" });
    await laptop.stack("create", "x", "-m", "X", "--insert");
    await laptop.stack("push", "--all");
    repo.commit("Ours");
    world.commitOnRemote("main", "T");
    t.match(await repo.stack("sync"), /Put b on \w+ "X"/);
    t.same([await repo.shape(), repo.subjects("main..b")], ["a<main:A x<a:X b<x:B,Ours", "A,X,B,Ours"]);
  },
);

scenario("a layer leaves a teammate's that was folded into the one below", async ({ t, repo, world }) => {
  const teammate = world.clone();
  teammate.branches("x", "y");
  await teammate.stack("push");
  await repo.stack("get", "y");
  repo.branches("b");
  await teammate.stack("fold", "y");
  await teammate.stack("push");
  await repo.stack("sync");
  t.same([await repo.shape(), repo.tip("b~")], ["x<main:X,Y b<x:B", teammate.tip("x")]);
});

scenario(
  "news on a layer that was dropped here does not bring that layer back",
  async ({ t, repo, world }) => {
    repo.branches("a", "b");
    await repo.stack("push");
    const teammate = world.clone();
    await teammate.stack("get", "b");
    for (const name of ["a", "b"]) {
      teammate.git("switch", name);
      teammate.commit(`On_${name}`);
      await teammate.stack("restack");
    }
    await teammate.stack("push");
    await repo.stack("drop", "a");
    await repo.stack("sync");
    t.equal(repo.subjects("main..b"), "On_a,B,On_b");
  },
);
