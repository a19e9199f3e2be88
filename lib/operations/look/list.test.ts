import { onGitHub, scenario } from "../../../fixtures/scenario.ts";

/** Runs what `ls` suggests until it suggests nothing. */
async function followNext(repo) {
  const steps = [];
  for (let { next } = await repo.json("ls"); next && steps.length < 6; { next } = await repo.json("ls")) {
    steps.push(next.join(" ").replace(/\S*\//, ""));
    await repo.stack(...next);
  }
  return steps;
}

onGitHub("the next step leaves a WIP patch alone", async ({ t, repo, forge }) => {
  repo.commit("A");
  repo.commit("WIP try");
  t.same(await followNext(repo), ["submit"]);
  forge.squashMerge(1);
  repo.git("fetch");
  t.same(await followNext(repo), ["sync"]);
});

scenario(
  "a layer in another worktree is shown and walked to by its path, and the next step is for this one",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a", "b");
    repo.amend("a", { "A.txt": "new\n" });
    repo.git("worktree", "add", "../other", "b");
    repo.write({ "../other/B.txt": "edited\n" });
    t.match(await repo.stack(), `○ b  in ${world.root}/other · needs restack`);
    await refuses(repo, ["up"], 8, new RegExp(`cd ${world.root}/other`));
    t.same(await followNext(repo), ["push"], "with no forge, the last step is a push");
  },
);

scenario("at a stop, ls says where HEAD is", async ({ t, repo }) => {
  repo.branches("a", "b", "c");
  const amended = repo.amend("a", { "B.txt": "in the way\n" });
  repo.git("switch", "c");
  await repo.attempt("restack");
  t.match(await repo.json("ls"), { head: { branch: null, oid: amended } });
  t.match(await repo.stack(), /○ c.*\n.*\n○ b.*\n.* B \(stopped here\)\n○ a.*\n.* A \(HEAD\)/);
});

scenario("a branch that cannot be read as a stack is named", async ({ t, repo }) => {
  repo.git("switch", "--orphan", "pages");
  repo.commit("Site");
  repo.git("switch", "main");
  t.match(await repo.stack(), /Not read: pages, which is too far from trunk/);
});

scenario("other tools' names for a command point to ours", async ({ repo, refuses }) => {
  for (const [theirs, ours] of [
    ["modify", "amend"],
    ["prev", "down"],
    ["rebase", "restack"],
  ])
    await refuses(repo, [theirs], 5, new RegExp(`git stack ${ours}`));
});
