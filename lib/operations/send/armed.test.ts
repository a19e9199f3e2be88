import { onForges, onGitea, pullsOn } from "../../../fixtures/scenario.ts";

const WITH_AUTO_MERGE = ["github", "gitlab", "gitea", "live", "bitbucket-server", "azure"];

async function armBottom({ t, repo, forge }) {
  Object.assign(forge.settings, { requiredApprovals: true, rulesOnlyForTrunk: true, autoMerge: true });
  await repo.stack("land", "--auto", "--yes", "--method", "squash");
  t.ok(forge.pull(1).autoMerge);
}

onForges(WITH_AUTO_MERGE, "an armed merge does not outlive its base", async (scene) => {
  const { t, repo, forge } = scene;
  repo.branches("a", "b");
  await repo.stack("submit");
  await armBottom(scene);
  await repo.stack("reorder", "b", "a");
  t.match(await repo.stack("submit", "--dry-run"), /Would call off the automatic merge of [#!]1/);
  t.ok(forge.pull(1).autoMerge);
  t.match(await repo.stack("submit"), /Called off the automatic merge of [#!]1/);
  t.same([forge.drainQueue(), pullsOn(forge), forge.pull(1).autoMerge], [[], "1:a>b 2:b>main", false]);
});

onForges(WITH_AUTO_MERGE, "nor its content, though it outlives a restack", async (scene) => {
  const { t, repo, world, forge, kind } = scene;
  repo.branches("a");
  await repo.stack("submit");
  await armBottom(scene);
  world.commitOnRemote("main", "T");
  t.notMatch(await repo.stack("sync", "--push"), /Called off/);
  t.equal(forge.pull(1).autoMerge, kind !== "gitlab", "GitLab drops it at any push");

  await armBottom(scene);
  repo.amend("a", { "A.txt": "new\n" });
  t.match(await repo.stack("push"), /Called off .* since this push changes what it would merge/);
  t.notOk(forge.pull(1).autoMerge);

  await armBottom(scene);
  repo.git("switch", "-c", "under", "origin/main");
  repo.commit("Under");
  repo.git("rebase", "--onto", "under", "origin/main", "a");
  t.match(
    await repo.stack("push"),
    /Called off/,
    "its own commit is the same, and it would take another along",
  );
  forge.review(1, "APPROVED");
  t.same(forge.drainQueue(), []);
});

onForges(["gitea"], "the user hears of it even if the push then fails", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a");
  await repo.stack("submit");
  await armBottom(scene);
  repo.amend("a", { "A.txt": "new\n" });
  repo.script(".git/hooks/pre-push", "exit 1");
  t.match(await repo.attempt("submit"), { stderr: /Called off[\s\S]*error:/ });
  repo.write({ ".git/hooks/pre-push": null });
  t.notMatch(await repo.with({ GITEA_TOKEN: undefined }).stack("push"), /forge|token/, "push needs no token");
});

onGitea("a token that may not read the timeline still calls it off", async (scene) => {
  const { t, repo, forge } = scene;
  repo.branches("a");
  await repo.stack("submit");
  await armBottom(scene);
  forge.settings.scopes = ["write:repository"];
  repo.amend("a", { "A.txt": "new\n" });
  await repo.stack("push");
  t.notOk(forge.pull(1).autoMerge);
});
