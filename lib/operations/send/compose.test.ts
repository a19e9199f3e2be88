import { onBothForges, onGitHub, pullsOn } from "../../../fixtures/scenario.ts";

function teammatesPull(world, forge, head, base = "main") {
  const other = world.clone();
  other.git("switch", base);
  other.branches(head);
  other.git("push", "origin", head);
  return forge.open({ head, base, title: head, author: "teammate" });
}

onBothForges(
  "a composition supersedes its originals, once it has landed",
  async ({ t, repo, world, forge }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    for (const head of ["x", "y"]) teammatesPull(world, forge, head);
    await repo.stack("compose", "release", "a", "b", "#3", "#4", "--ticket", "APP-1");
    t.same([forge.diff(5), await repo.shape()], ["A.txt\nB.txt\nX.txt\nY.txt", "a<main:A b<a:B"]);
    t.match(forge.comments(3), [/part of [#!]5/]);
    await repo.stack("sync", "--close-superseded");
    t.notMatch(pullsOn(forge), /CLOSED/);
    world.commitOnRemote("y", "Later");
    await repo.stack("land", "release", "-y", "--method", "squash");
    t.match(
      await repo.stack("sync", "--close-superseded"),
      /4 has changed since it was superseded[\s\S]*Tickets that have landed: APP-1/,
    );
    t.same(
      [pullsOn(forge), repo.localBranches()],
      ["1:a>main(CLOSED) 2:b>a(CLOSED) 3:x>main(CLOSED) 4:y>main 5:release>main(MERGED)", "main"],
    );
  },
);

onGitHub(
  "a combined draft follows the stack, and its verification goes stale",
  async ({ t, repo, forge, refuses }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    await refuses(repo, ["compose", "a"], 5, /name a is taken/);
    await repo.stack("compose", "all", "--draft");
    await refuses(repo, ["compose", "all", "--verified", "e2e"], 5, /--run needs one word/);
    await repo.stack("compose", "all", "--verified", "e2e", "--run", "42");
    t.match(await repo.stack("ls", "all"), /e2e verified/);
    t.same((await repo.json("submit")).pushes, []);
    repo.branches("c");
    await repo.stack("submit");
    t.match(forge.pull("all"), { draft: true, body: /Verified: e2e, run 42 \(\*\*stale/ });
    t.same([forge.diff(3), forge.comments(1)], ["A.txt\nB.txt\nC.txt", []]);
    t.match(await repo.stack("ls", "all"), /e2e stale/);
  },
);

onBothForges("adopt stacks a pile of pull requests", async ({ t, repo, world, forge, refuses }) => {
  teammatesPull(world, forge, "x");
  teammatesPull(world, forge, "y", "x");
  teammatesPull(world, forge, "z");
  world.commitOnRemote("x", "X2");
  await refuses(repo, ["adopt", "9"], 5, /has no pull request [#!]9/);
  await repo.stack("adopt", "3", "2", "1");
  t.same([await repo.shape(), pullsOn(forge)], ["z<main:Z x<z:X,X2 y<x:Y", "1:x>z 2:y>x 3:z>main"]);
  teammatesPull(world, forge, "w");
  await repo.stack("adopt", "#4", "--onto", "y");
  t.same([forge.pull(4).base, forge.diff(4), forge.diff(2)], ["y", "W.txt", "Y.txt"]);
});
