import { onGitHub, scenario } from "../../../fixtures/scenario.ts";

/** Gives the branch's tip the header by which jj marks an unresolved conflict. */
function holdInConflict(repo, branch) {
  const trees = Array(3)
    .fill(repo.tip(`${branch}^{tree}`))
    .join(" ");
  const raw = `${repo.git("cat-file", "commit", branch).replace("\n\n", `\njj:trees ${trees}\n\n`)}\n`;
  const oid = repo.gitBytes(["hash-object", "-w", "-t", "commit", "--stdin"], raw).toString().trim();
  repo.git("update-ref", `refs/heads/${branch}`, oid);
}

scenario(
  "a commit that jj holds as conflicted is shown, and is neither replayed nor pushed",
  async (scene) => {
    const { t, repo, world, refuses } = scene;
    repo.branches("a", "b");
    await repo.stack("push");
    holdInConflict(repo, "b");
    t.match(await repo.stack("ls"), /B \(conflict in jj\)/);
    await refuses(repo, ["push"], 8, /cannot be pushed:\n +\w+ "B"\nhint: Resolve it with `jj resolve/);
    await refuses(repo, ["reword", "a", "-m", "New"], 8, /cannot be replayed/);
    await refuses(repo, ["squash", "1-2"], 8, /cannot be replayed/);
    world.commitOnRemote("main", "T");
    await refuses(repo, ["sync"], 8, /cannot be replayed/);
    repo.git("switch", "main");
    t.match(await repo.stack("sync"), /Left b as it is: jj holds \w+ "B"/);
    t.equal(repo.subjects("main..a"), "A", "the rest is synced");
    await repo.stack("drop", "b");
    t.equal(repo.localBranches(), "a main");
  },
);

onGitHub("nor landed, where plain Git has pushed it", async ({ repo, refuses }) => {
  repo.branches("a");
  await repo.stack("submit");
  holdInConflict(repo, "a");
  repo.git("push", "--force");
  await refuses(repo, ["land", "--yes"], 8, /cannot be landed/);
  repo.git("config", "stack.checkCommand", "true");
  await refuses(repo, ["land", "--direct", "--yes"], 8, /unresolved conflict/);
});
