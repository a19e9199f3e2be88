import { onGitHub, scenario } from "../../fixtures/scenario.ts";
import { pushJobs, stanzas } from "../../fixtures/stanzas.ts";

/** A teammate adds the file `edit` to `a`, which is then merged. */
async function landWithEdit({ world, forge }) {
  const teammate = world.clone();
  await teammate.stack("get", "a");
  teammate.amend("a", { edit: "1\n" });
  await teammate.stack("push");
  forge.squashMerge(1);
}

for (const subjects of [["A"], ["A", "B"]])
  onGitHub(`a sync of ${subjects} that was taken back leaves a landed edit on trunk`, async (scene) => {
    const { t, repo } = scene;
    for (const subject of subjects) repo.commit(subject);
    await repo.stack("submit");
    await landWithEdit(scene);
    const before = repo.tip();
    await repo.stack("sync");
    const files = repo.git("ls-files");
    t.match(files, /edit/);
    repo.git("reset", "-q", "--hard", before);
    await repo.stack("sync");
    t.equal(repo.git("ls-files"), files);
  });

scenario(
  "a layer that goes back to an older base has not made what it sat on",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("main", repo.message("a"), { "A.txt": "A\n", edit: "1\n" });
    repo.git("switch", "-q", "main");
    repo.branches("b");
    await repo.stack("sync");
    repo.git("rebase", "-q", "--onto", "a", "origin/main");
    repo.git("branch", "-D", "a");
    await repo.stack("sync");
    t.equal(repo.git("diff", "--name-only", "origin/main", "b", "--"), "B.txt");
  },
);

onGitHub(
  "what is left of a landed patch is not taken for it by its title",
  async ({ t, repo, world, forge }) => {
    const teammate = world.clone();
    teammate.branches("p");
    await teammate.stack("push");
    repo.branches("a");
    await repo.stack("submit");
    await repo.stack("get", "p");
    await repo.stack("move", "a", "--onto", "p");
    repo.amend("a", { edit: "1\n" });
    forge.settings.deleteBranchOnMerge = true;
    forge.rebaseMerge(1);
    await repo.stack("sync");
    t.equal(repo.git("diff", "--name-only", "p", "a", "--"), "edit");
    t.same((await repo.json("sync")).branches, []);
  },
);

scenario("keeping an older version from above does not undo the one that landed", async (scene) => {
  const { t, repo, world, refuses } = scene;
  repo.branches("a", "b");
  await repo.stack("push");
  repo.amend("a", { edit: "1\n" });
  repo.git("push", "--force", "origin", "a");
  const laptop = world.clone("author");
  laptop.git("switch", "a");
  laptop.commit("More");
  laptop.git("push", "origin", "a", "a:main");
  laptop.git("switch", "b");
  await laptop.followHint(await refuses(laptop, ["sync"], 6, /is on b but not on a/), /--keep/);
  t.equal(laptop.git("diff", "--name-status", "origin/main", "b"), "A\tB.txt");
});

scenario(
  "where another version is merged and its branch kept, a clone with no reflog asks",
  async (scene) => {
    const { t, repo, world, refuses } = scene;
    pushJobs(repo);
    repo.git("switch", "-c", "a");
    repo.commit("A", stanzas(1));
    repo.branches("b");
    await repo.stack("push");
    const teammate = world.clone();
    teammate.amend("a", stanzas(2));
    teammate.git("push", "--force", "origin", "a", "a:main");
    repo.git("fetch");
    repo.git("reflog", "expire", "--expire=all", "--all");
    await repo.followHint(
      await refuses(repo, ["sync"], 6, /has landed on main in another version/),
      /--keep/,
    );
    t.same([await repo.shape(), repo.read("jobs.yml")], ["b<main:B", stanzas(2)["jobs.yml"]]);
  },
);

scenario(
  "a line that was moved before the merge does not come back by way of an older version",
  async (scene) => {
    const { t, repo, world, refuses } = scene;
    pushJobs(repo);
    repo.git("switch", "-c", "a");
    repo.commit("A", stanzas(1));
    await repo.stack("push");
    repo.amend("a", stanzas(1, 2));
    await repo.stack("push");
    const teammate = world.clone();
    teammate.amend("a", stanzas(1, 3));
    teammate.git("push", "origin", "a:main", ":a");
    await repo.followHint(
      await refuses(repo, ["sync"], 6, /has landed on main in another version/),
      /--keep/,
    );
    t.same([repo.localBranches(), repo.read("jobs.yml")], ["main", stanzas(1, 3)["jobs.yml"]]);
  },
);

scenario("an earlier version has not landed just because trunk lacks what it undoes", async (scene) => {
  const { t, repo, world } = scene;
  repo.commit("Jobs", stanzas(1));
  repo.git("push", "-q");
  repo.git("switch", "-q", "-c", "a");
  repo.commit("On", stanzas(1, 3));
  repo.git("switch", "-q", "-c", "b");
  repo.commit("Off", stanzas(1));
  repo.amend("b", { more: "1\n" });
  repo.git("switch", "-q", "a");
  repo.amend("a", { also: "1\n" });
  await repo.stack("restack");
  world.commitOnRemote("main", "Off for the first", stanzas());
  await repo.stack("sync");
  t.equal(repo.git("diff", "--name-only", "main", "b"), "also\nmore");
});
