import { onGitHub, scenario } from "../../../fixtures/scenario.ts";
import { signWithSsh } from "../../../fixtures/ssh-signing.ts";

scenario("push stamps, pushes every layer, and then has nothing to do", async ({ t, repo, remote }) => {
  repo.branches("a", "b");
  const before = repo.state();
  t.match(await repo.stack("push", "--dry-run"), /Would push +a/);
  t.same([repo.state(), remote.localBranches()], [before, "main"]);
  await repo.stack("push");
  t.equal(remote.git("rev-parse", "a", "b"), repo.git("rev-parse", "a", "b"));
  t.equal(repo.git("rev-parse", "--abbrev-ref", "b@{upstream}"), "origin/b");
  t.equal(await repo.stack("push"), "The remote is up to date.\n");
});

scenario("a selector pushes that layer and those below", async ({ t, repo, remote }) => {
  repo.branches("a", "b", "c");
  await repo.stack("push", "b");
  t.equal(remote.localBranches(), "a b main");
  t.equal(await repo.shape(), "a<main:A b<a:B c<b:C");
});

scenario("push restacks first, so the remote has one version of each patch", async ({ t, repo, remote }) => {
  repo.branches("a", "b");
  repo.amend("a", { "A.txt": "new\n" });
  await repo.stack("push");
  t.same([remote.tip("b~"), remote.git("show", "b:A.txt")], [remote.tip("a"), "new"]);
});

for (const fetches of [true, false]) {
  scenario(
    `a teammate's commit is never erased (${fetches ? "after a" : "with no"} fetch)`,
    async ({ t, repo, remote, world, refuses }) => {
      repo.branches("a", "b");
      await repo.stack("push");
      const theirs = world.commitOnRemote("a", "Theirs");
      repo.amend("a", { "A.txt": "new\n" });
      if (fetches) repo.git("fetch");
      const refusal = await refuses(
        repo,
        ["push"],
        8,
        new RegExp(`${theirs.slice(0, 8)} "Theirs" by teammate`),
      );
      t.match(await repo.followHint(refusal, /sync/), {
        status: 0,
        stdout: /Took \w+ "Theirs" by teammate into a/,
      });
      await repo.stack("push");
      t.equal(remote.subjects("main..b"), "A,Theirs,B");
      t.equal(remote.git("show", "b:A.txt"), "new");
    },
  );
}

scenario("a teammate's whitespace edit counts as work", async ({ repo, world, refuses }) => {
  repo.branches("a");
  await repo.stack("push");
  const other = world.clone();
  other.amend("a", { "A.txt": "A \n" });
  other.git("push", "--force");
  repo.commit("A2");
  repo.git("fetch");
  await refuses(repo, ["push"], 8, /would erase/);
});

scenario("a remote that is simply ahead is left so", async ({ t, repo, remote, world }) => {
  repo.branches("a");
  await repo.stack("push");
  const theirs = world.commitOnRemote("a", "Theirs");
  repo.git("fetch");
  t.match(await repo.stack(), /remote is ahead[\s\S]*Next: git stack sync/);
  t.match(await repo.stack("push"), /is ahead, so it was not pushed/);
  t.equal(remote.tip("a"), theirs);
});

scenario("two people pick the same branch name", async ({ t, repo, remote, world, refuses }) => {
  const other = world.clone();
  other.branches("a:Theirs");
  await other.stack("push");
  repo.branches("a");
  repo.git("fetch");
  const refusal = await refuses(repo, ["push"], 8, /unrelated branch named a: .*"Theirs" by teammate/);
  await repo.stack("sync");
  t.equal(repo.subjects("main..a"), "A");
  await repo.followHint(refusal, /branch -m/);
  await repo.stack("push");
  t.same([remote.subjects("main..a"), remote.subjects("main..other")], ["Theirs", "A"]);
});

scenario("a branch whose upstream is trunk is never pushed onto it", async ({ t, repo, remote }) => {
  repo.git("switch", "-c", "a", "--track", "origin/main");
  repo.commit("A");
  repo.git("config", "push.default", "upstream");
  await repo.stack("push");
  t.same([remote.subjects("main"), remote.subjects("main..a")], ["Start", "A"]);
});

scenario("a branch first pushed under another name keeps going there", async ({ t, repo, remote }) => {
  repo.branches("a");
  repo.git("push", "-u", "origin", "a:team/a");
  repo.commit("A2");
  await repo.stack("push");
  t.same([remote.localBranches(), remote.subjects("main..team/a")], ["main team/a", "A,A2"]);
});

scenario("two commits with one ID are refused before any push", async ({ repo, refuses }) => {
  repo.branches("a");
  for (const subject of ["X", "Y"]) repo.commit(`${subject}\n\nPatch-Id: kkkkllllmmmmnnnn`);
  await refuses(repo, ["push"], 6, /share the ID kkkkllllmmmmnnnn[\s\S]*doctor --fix/);
});

scenario("a single-branch clone works", async ({ t, world, remote }) => {
  const narrow = world.clone("author", "--single-branch");
  narrow.branches("a", "b");
  await narrow.stack("push");
  world.commitOnRemote("a", "Theirs");
  narrow.amend("a", { "A.txt": "new\n" });
  await narrow.stack("sync");
  await narrow.stack("push");
  t.equal(remote.subjects("main..b"), "A,Theirs,B");
});

scenario("a server that refuses one branch gets none", async ({ t, repo, remote }) => {
  repo.branches("a", "b");
  remote.script("hooks/update", '[ "$1" != refs/heads/b ] || { echo "not b"; exit 1; }');
  t.match(await repo.attempt("push"), { status: 4, stderr: /not b/ });
  t.equal(remote.localBranches(), "main");
});

scenario(
  "a branch that we pushed stays ours when a new layer is cut from under it",
  async ({ t, repo, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "T");
    repo.commit("A2");
    repo.git("branch", "lower", "HEAD~");
    repo.git("fetch");
    await refuses(repo, ["push"], 8, /a has work that a push would erase/);
    await repo.stack("sync");
    t.equal(await repo.shape(), "lower<main:A a<lower:T,A2");
  },
);

scenario(
  "fetching a layer above does not count as having had a teammate's edit",
  async ({ repo, world, refuses }) => {
    repo.branches("a");
    await repo.stack("push");
    const teammate = world.clone();
    teammate.amend("a", { theirs: "x\n" });
    teammate.branches("b");
    await teammate.stack("push");
    repo.write({ ".git/logs": null });
    repo.amend("a", { ours: "x\n" });
    await repo.stack("get", "b", "--no-checkout");
    await refuses(repo, ["push", "a"], 8, /a has work that a push would erase/);
  },
);

scenario("a push that restacks takes an empty layer along", async ({ t, repo }) => {
  repo.branches("a");
  await repo.stack("create", "empty");
  repo.branches("b");
  repo.amend("a", { "A.txt": "new\n" });
  await repo.stack("push", "--all");
  t.equal(repo.tip("empty"), repo.tip("a"));
});

onGitHub("a reorder is pushed where no pull request is at risk", async ({ t, repo, remote, refuses }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  await repo.stack("move", "b", "--before", "a");
  await repo.stack("push");
  t.equal(remote.tip("a~"), remote.tip("b"));
  await repo.stack("submit");
  await repo.stack("move", "a", "--before", "b");
  await refuses(repo, ["push"], 8, /would put a inside b/);
});

scenario(
  "a merge that a sync took in counts with its side, though the reflogs are gone",
  async ({ t, repo, remote, world }) => {
    repo.branches("a", "side");
    repo.git("switch", "a");
    repo.git("merge", "--no-ff", "--no-edit", "side");
    repo.git("branch", "-D", "side");
    await repo.stack("push");
    repo.git("rebase", "-q", "--force-rebase", "main");
    await repo.stack("squash", "a");
    const squashed = repo.tip();
    repo.commit("More");
    repo.git("reflog", "expire", "--expire=all", "--all");
    world.commitOnRemote("main", "Squashed", { "A.txt": "A\n", "SIDE.txt": "SIDE\n" });
    await repo.stack("sync", "--keep", squashed);
    await repo.stack("push");
    t.equal(remote.subjects("main..a"), "More");
  },
);

scenario("a signature or a date that is given later reaches a review branch that is built", async (scene) => {
  const { t, repo, remote, world } = scene;
  for (const subject of ["A", "B"]) repo.commit(subject);
  await repo.stack("push", "--independent");
  repo.git("commit", "--amend", "--no-edit", "--date=@1500000000");
  await repo.stack("push");
  t.equal(remote.git("log", "-1", "--format=%at", "b"), "1500000000");
  await signWithSsh(world);
  repo.git("rebase", "-qf", "origin/main");
  await repo.stack("push");
  t.equal(repo.git("log", "-1", "--format=%G?", "origin/b"), "G");
  t.same((await repo.json("push")).pushes, []);
});
