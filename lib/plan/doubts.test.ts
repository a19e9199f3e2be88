import { scenario } from "../../fixtures/scenario.ts";

scenario("hints that are pasted one after another answer every question", async ({ t, repo, world }) => {
  repo.branches("a:Gone,One,Two");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "a");
  await laptop.stack("drop", "1");
  for (const [clone, name] of [
    [laptop, "theirs"],
    [repo, "ours"],
  ])
    for (const [index, revision] of ["HEAD~", "HEAD"].entries()) {
      clone.stage({ [`${name}${index}`]: "1\n", [`both${index}`]: name });
      await clone.stack("amend", clone.tip(revision));
    }
  await laptop.stack("push");

  let run = await repo.attempt("sync");
  for (const answer of ["keeps the version on a", "keeps the version on a", "drops it"]) {
    const [, command] = new RegExp(`\`git stack (.*)\` ${answer}`).exec(run.stderr);
    run = await repo.attempt(...command.split(" "));
  }
  t.same([run.status, repo.git("ls-files")], [0, "One.txt\nREADME.md\nTwo.txt\nboth0\nboth1\nours0\nours1"]);
  await repo.stack("push");
  t.equal(world.remote.tip("a"), repo.tip("a"));
});

scenario("an answer about a patch that has moved to another layer is kept", async ({ t, repo, world }) => {
  repo.branches("a", "b:Moved,B");
  await repo.stack("push");
  const laptop = world.clone("author");
  await laptop.stack("get", "b");
  laptop.commit("More");
  await laptop.stack("push");
  await repo.stack("reword", repo.tip("b~"), "-m", "Reworded");
  await repo.stack("sync");
  repo.git("reflog", "expire", "--expire=all", "--all");
  await repo.stack("move", repo.tip("b~2"), "--after", repo.tip("a"));
  const { status, stderr } = await repo.attempt("sync");
  t.equal(status, 6);
  await repo.stack(.../`git stack (.*)` keeps the version on a/.exec(stderr)[1].split(" "));
  t.match(await repo.attempt("sync"), { status: 0 });
  await repo.stack("push");
  t.equal(await repo.shape(), "a<main:A,Reworded b<a:B,More");
});
