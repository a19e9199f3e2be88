import { readFileSync } from "node:fs";
import { lines, onGitHub, scenario, teammatePushes } from "../../fixtures/scenario.ts";
import { pushJobs, stanzas } from "../../fixtures/stanzas.ts";

/** Leaves a branch behind at each of trunk's merges. Of every two, one lands as a copy inside a later merge. */
function forgetBranches(repo, names) {
  const merge = (name, change) => {
    repo.git("switch", "-qC", "topic", "main");
    change();
    repo.git("switch", "-q", "main");
    repo.git("merge", "-q", "--no-ff", "-m", `Merge ${name}`, "topic");
    repo.git("branch", "-qD", "topic");
  };
  for (const name of names) {
    merge(name, () => repo.commit(`Start ${name}`, { [name]: lines() }));
    repo.git("switch", "-qc", name);
    repo.commit(name, { [name]: lines({ 2: "ours" }) });
  }
  for (const [index, name] of names.entries())
    merge(name, () =>
      repo.commit(`Later ${name}`, { [name]: lines(index % 2 ? { 19: "theirs" } : { 2: "ours" }) }),
    );
  repo.git("push", "-q", "origin", "main");
}

scenario(
  "the number of Git processes does not follow that of branches or merges",
  async ({ t, repo, world }) => {
    const traced = async (...args) => {
      const file = `${world.root}/trace-${world.pass(1)}`;
      const result = await repo.with({ GIT_TRACE: file }).json(...args);
      return { result, processes: readFileSync(file, "utf8").match(/built-in: git /g).length };
    };
    const counts = [];
    for (const names of ["abcd", "efghijklmnop"]) {
      forgetBranches(repo, [...names]);
      const [listed, synced] = [await traced("ls"), await traced("sync", "--all", "--dry-run")];
      counts.push([listed.processes, synced.processes]);
      const { layers } = listed.result;
      t.same(
        layers.map(({ name, merged, behind }) => [name, merged, behind]),
        layers.map(({ name }) => [
          name,
          "acegikmo".includes(name),
          Number(repo.git("rev-list", "--count", `${name}..main`)),
        ]),
      );
      t.equal(synced.result.branches.length, names === "abcd" ? 4 : 16);
    }
    for (const command of [0, 1])
      t.ok(counts[1][command] <= counts[0][command] + 2, `for 12 more branches: ${counts.join(" then ")}`);
  },
);

scenario("a base with a wrong clock hides no landing", async ({ t, repo }) => {
  repo.commit("Early");
  repo.branches("a");
  repo.git("switch", "main");
  repo.commit("A");
  repo.with({ GIT_COMMITTER_DATE: "1000000000 +0000" }).commit("Dated");
  repo.branches("b");
  repo.git("switch", "main");
  repo.commit("Unrelated");
  repo.commit("B");
  repo.git("push", "origin", "main");
  t.match((await repo.json("ls")).layers, [
    { name: "a", merged: true, behind: 4 },
    { name: "b", merged: true, behind: 2 },
  ]);
});

onGitHub(
  "a patch that landed twice, first with a teammate's commit, has landed",
  async ({ t, repo, world, forge }) => {
    repo.branches("a", "b");
    await repo.stack("submit");
    const teammate = world.clone();
    await teammate.stack("get", "a");
    teammate.commit("Help");
    await teammate.stack("push");
    forge.squashMerge(1);
    teammate.git("fetch");
    teammate.git("switch", "--detach", "origin/main");
    teammate.git("merge", "--no-edit", repo.tip("b"));
    teammate.git("push", "origin", "HEAD:main");
    await repo.stack("move", "a", "--after", "b");
    await repo.stack("sync");
    t.equal(repo.localBranches(), "main");
  },
);

onGitHub(
  "a pushed edit that was taken back before the merge is asked about",
  async ({ t, repo, world, forge }) => {
    repo.branches("a");
    await repo.stack("submit");
    const teammate = world.clone();
    await teammate.stack("get", "a");
    repo.amend("a", { edit: "1\n" });
    await repo.stack("push");
    teammate.commit("Help");
    teammate.git("push", "--force");
    forge.rebaseMerge(1);
    t.match(await repo.attempt("sync"), { status: 6, output: /has landed on main in another version/ });
    await repo.stack("sync", "--keep", repo.tip());
    t.equal(repo.git("diff", "--name-only", "main", "a", "--"), "edit");
  },
);

scenario(
  "a layer on a teammate's is pushed though trunk has its ID on another change",
  async ({ t, repo, world, remote }) => {
    teammatePushes(world, "p");
    repo.git("fetch");
    repo.git("switch", "p");
    repo.stage({ file: "ours\n" });
    await repo.stack("create", "a", "-m", "A");
    world.commitOnRemote("main", repo.git("log", "-1", "--format=%B"), { file: "theirs\n" });
    await repo.stack("sync");
    await repo.stack("push");
    t.equal(remote.tip("a"), repo.tip("a"));
  },
);

scenario("a layer stays while trunk lacks what was changed in its merge", async ({ t, repo, world }) => {
  repo.commit("Old", { old: "1\n2\n3\n" });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { old: "1\nmine\n3\n" });
  world.commitOnRemote("main", "Rewrite", { old: null, new: "x\ny\n" });
  repo.git("fetch");
  await repo.exec("git", ["merge", "origin/main"]);
  repo.commit("Merge main", { old: null, new: "x\nmine\n" });
  repo.branches("b");
  world.commitOnRemote("main", "T");
  t.same((await repo.json("sync")).merged, []);
  t.same([repo.git("show", "a:new"), repo.subjects("a..b")], ["x\nmine", "B"]);
});

scenario("undoing a patch below has not landed while that patch has not", async ({ t, repo, world }) => {
  pushJobs(repo);
  repo.git("switch", "-c", "a");
  repo.commit("A", stanzas(1));
  repo.git("switch", "-c", "b");
  repo.commit("Undo", stanzas());
  await repo.stack("push");
  repo.commit("B", stanzas(2));
  world.commitOnRemote("main", "T", stanzas(4));
  await repo.stack("sync");
  t.same([await repo.shape(), repo.read("jobs.yml")], ["a<main:A b<a:Undo,B", stanzas(2, 4)["jobs.yml"]]);
});

onGitHub(
  "the forge's word that it merged a layer is not enough",
  async ({ t, repo, remote, world, forge }) => {
    pushJobs(repo);
    repo.git("switch", "-c", "a");
    repo.commit("A", { ...stanzas(1), more: "1\n" });
    await repo.stack("submit");
    world.commitOnRemote("main", "T", stanzas(4));
    remote.git("config", "merge.ours.driver", "true");
    remote.write({ "info/attributes": "jobs.yml merge=ours\n" });
    forge.squashMerge(1);
    t.equal(`${remote.git("show", "main:jobs.yml")}\n`, stanzas(4)["jobs.yml"], "its driver lost a line");
    await repo.attempt("sync");
    t.match(repo.git("show", "a:jobs.yml"), /job1:\n.*\n +timeout/);
  },
);

for (const [count, left] of [
  [1, "b<main:On c<b:Again"],
  [2, "c<main:Again"],
  [3, ""],
])
  scenario(`of off, on and off again, ${count} have landed`, async ({ t, repo, world }) => {
    repo.commit("Jobs", stanzas(1));
    repo.git("push");
    for (const [name, subject, ...jobs] of [
      ["a", "Off"],
      ["b", "On", 1],
      ["c", "Again"],
    ]) {
      repo.git("switch", "-c", name);
      repo.commit(subject, stanzas(...jobs));
    }
    // Trunk edits the file in between, or its search would pass over a change that is exactly undone.
    const trunk = [[], [3], [1, 3], [1, 3, 4], [3, 4]].slice(0, 2 * count);
    for (const jobs of trunk) world.commitOnRemote("main", "Squash", stanzas(...jobs));
    await repo.stack("sync");
    t.same([await repo.shape(), repo.read("jobs.yml")], [left, stanzas(3, count > 1 ? 4 : 0)["jobs.yml"]]);
  });

scenario("restack --trunk names a patch that it leaves out", async ({ t, repo, world }) => {
  repo.branches("a:A1,A2");
  world.commitOnRemote("main", "A1");
  repo.git("fetch");
  t.match(await repo.stack("restack", "--trunk"), /Left out \w+ "A1", which has landed/);
});

scenario("a rename has landed though trunk edited the file before and after", async ({ t, repo, world }) => {
  const moved = (...jobs) => ({ "ci.yml": stanzas(...jobs)["jobs.yml"] });
  pushJobs(repo);
  repo.git("switch", "-c", "a");
  repo.commit("A", { "jobs.yml": null, ...moved(1) });
  world.commitOnRemote("main", "Before", stanzas(4));
  world.commitOnRemote("main", "Squash", { "jobs.yml": null, ...moved(1, 4) });
  world.commitOnRemote("main", "After", moved(4));
  t.same((await repo.json("sync")).merged, ["a"]);
});

scenario("a line that the union driver has put on trunk has landed", async ({ t, repo, world }) => {
  repo.commit("Log", { log: "old\n", ".gitattributes": "log merge=union\n" });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { log: "old\nmine\n" });
  for (const log of ["old\nfirst\n", "old\nfirst\nmine\n", "old\nfirst\nmine\nlast\n"])
    world.commitOnRemote("main", "Entry", { log });
  t.same((await repo.json("sync")).merged, ["a"]);
});
