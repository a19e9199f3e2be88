import { onForges, onGitea, pullsOn } from "../../../fixtures/scenario.ts";

const onGiteaAndGitHub = (name, play) => onForges(["github", "gitea", "live"], name, play);
const pullsIn = async (repo) => (await repo.json("ls", "--forge")).layers.map(({ pull }) => pull);

/** The list, the dry run and the landing have to give one reason. */
async function stopsAlike({ t, repo, refuses }, reason, status = 1) {
  for (const flag of ["--dry-run", "--yes"]) await refuses(repo, ["land", flag], status, new RegExp(reason));
  t.match((await pullsIn(repo))[0].blocker, { reason: new RegExp(reason) });
}

onGiteaAndGitHub("each check counts by its name", async (scene) => {
  const { t, repo, forge, refuses } = scene;
  Object.assign(forge.settings, { requiredChecks: true, moreRequiredChecks: ["deploy"] });
  repo.branches("a");
  await repo.stack("submit");
  forge.setChecks(1, "SUCCESS");
  await stopsAlike(scene, "a required check has not reported");
  forge.setChecks(1, "FAILURE", "coverage");
  t.match(await repo.stack("ls", "--forge"), /checks failing \(coverage\)/);
  t.same(
    (await pullsIn(repo))[0].eachCheck
      .map(({ url: _, ...check }) => check)
      .toSorted((a, b) => a.name.localeCompare(b.name)),
    [
      { name: "ci", state: "passing", required: true },
      { name: "coverage", state: "failing", required: false },
      { name: "deploy", state: "missing", required: true },
    ],
  );
  await refuses(repo, ["land", "--yes", "--required-only"], 1, /has not reported[\s\S]*Checks: deploy/);
  forge.setChecks(1, "SUCCESS", "deploy");
  await stopsAlike(scene, "its checks failed");
  await repo.stack("land", "--yes", "--required-only");
  t.equal(pullsOn(forge), "1:a>main(MERGED)");
});

onGiteaAndGitHub("only the reviews that count, and only for someone who may merge", async (scene) => {
  const { t, repo, forge } = scene;
  Object.assign(forge.settings, { requiredApprovals: true, approvers: ["reviewer"] });
  repo.branches("a");
  await repo.stack("submit");
  forge.review(1, "APPROVED", "teammate");
  await stopsAlike(scene, "it needs an approval");
  forge.review(1, "CHANGES_REQUESTED", "teammate");
  forge.review(1, "APPROVED");
  forge.settings.mayMerge = false;
  await stopsAlike(scene, "does not allow you to merge into main", 4);
  forge.settings.mayMerge = true;
  await repo.stack("land", "--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED)");
});

onForges(
  ["github", "gitea", "live", "bitbucket", "azure"],
  "an upper layer is judged by trunk's rules, before it faces them",
  async ({ t, repo, forge, refuses }) => {
    Object.assign(forge.settings, { rulesOnlyForTrunk: true, requiredApprovals: true });
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    forge.review(1, "APPROVED");
    t.match(await pullsIn(repo), [{ blocker: null }, { blocker: { cause: "review" } }]);
    await refuses(repo, ["land", "--all", "--dry-run"], 1, /Would land a. Cannot land b .*needs an approval/);
    await refuses(
      repo,
      ["land", "--all"],
      5,
      /stops here.*\n.* c +not reached\n.*Merge 1 of 3 pull requests\?/,
    );
    t.match(await repo.attempt("land", "--all", "--yes"), {
      stderr: /Landed a. Cannot land b .*needs an approval/,
    });
  },
);

for (const [kind, id] of [
  ["gitea", "fast-forward-only"],
  ["live", "fast-forward-only"],
  ["bitbucket", "fast_forward"],
  ["bitbucket-server", "ff-only"],
])
  onForges(
    [kind],
    "a fast-forward gets the restack that it needs",
    async ({ t, repo, remote, world, forge, refuses }) => {
      forge.settings.strategies = [id];
      repo.branches("a", "b");
      await repo.stack("submit");
      world.commitOnRemote("main", "T");
      await refuses(repo, ["land", "--yes", "--method", "squash"], 5, /It allows fast-forward/);
      t.match(await repo.stack("land", "--dry-run"), /Would merge #1 a by fast-forward; restacked first/);
      await repo.stack("land", "--all", "--yes", "--method", "rebase");
      t.equal(remote.subjects("main"), "Start,T,A,B");
    },
  );

for (const [kind, strategies] of [
  ["gitea", ["squash", "rebase-merge"]],
  ["live", ["squash", "rebase-merge"]],
  ["bitbucket", ["squash", "rebase_merge"]],
  ["bitbucket-server", ["squash", "rebase-no-ff"]],
  ["azure", ["squash", "rebaseMerge"]],
])
  onForges(
    [kind],
    "the method is the flag's, the setting's or the button's",
    async ({ t, repo, remote, forge, refuses }) => {
      forge.settings.strategies = strategies;
      repo.branches("a:A1,A2", "b:B1,B2");
      await repo.stack("submit");
      await repo.stack("land", "--yes");
      repo.git("config", "stack.landMethod", "fast-forward");
      await refuses(
        repo,
        ["land", "--yes"],
        5,
        /does not allow fast-forward, which stack.landMethod asks for/,
      );
      t.match(await repo.stack("land", "--dry-run", "--method", "squash"), /Would squash-merge/);
      repo.git("config", "stack.landMethod", "semi-linear");
      await repo.stack("land", "--yes");
      t.same(
        [remote.subjects("main~").replace(/ \(.*/, ""), remote.subjects("main~..main^2")],
        ["Start,A1", "B1,B2"],
      );
    },
  );

onForges(["github"], "a ruleset narrows the methods", async ({ t, repo, forge }) => {
  forge.settings.methodsByRule = ["REBASE"];
  repo.branches("a");
  await repo.stack("submit");
  t.match(await repo.stack("land", "--yes"), /by rebase/);
});

onGiteaAndGitHub(
  "a rule against outdated branches gets its restack",
  async ({ t, repo, remote, world, forge }) => {
    Object.assign(forge.settings, { needsUpToDate: true });
    repo.branches("a");
    await repo.stack("submit");
    world.commitOnRemote("main", "T");
    await repo.stack("land", "--yes", "--method", "merge");
    t.equal(remote.subjects("main^2"), "Start,T,A");
  },
);

onForges(["gitea", "live", "bitbucket"], "a conflict is known by Git's own merge", async (scene) => {
  scene.repo.branches("a");
  await scene.repo.stack("submit");
  scene.world.commitOnRemote("main", "T", { "A.txt": "other\n" });
  scene.forge.drainQueue();
  await stopsAlike(scene, "it conflicts with its base");
});

onForges(
  ["gitea"],
  "a slow check by the forge is no conflict",
  async ({ t, repo, world, forge, refuses }) => {
    repo.branches("a");
    await repo.stack("submit");
    forge.settings.mergeabilityLag = 1000;
    world.commitOnRemote("main", "T");
    await refuses(repo, ["land", "--yes", "--timeout", "0"], 1, /has not yet worked out/);
    t.match((await pullsIn(repo))[0].blocker, { reason: /has not yet worked out/ });
  },
);

onForges(["github"], "a failure against the layer below is not the last word", async ({ t, repo, forge }) => {
  let readsOnTrunk = 0;
  forge.settings.checksFor = ({ head, base }) =>
    head === "a" || (base === "main" && ++readsOnTrunk > 6) ? "SUCCESS" : "FAILURE";
  repo.branches("a", "b");
  await repo.stack("submit");
  const land = (flag) => repo.stack("land", "--all", "--wait", "--method", "merge", flag);
  t.match(await land("--dry-run"), /Would merge #2 b; after a wait.*its checks fail as it is now \(ci\)/);
  await land("--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main(MERGED)");
});

onForges(["gitlab"], "a change of target runs stack-order again", async ({ t, repo, forge }) => {
  forge.settings.checksFor = () => "SUCCESS";
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.setChecks(2, "FAILURE", "stack-order");
  await repo.stack("land", "--all", "--wait", "--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main(MERGED)");
});

onForges(["bitbucket"], "a rule that only warns stops it, until the user says otherwise", async (scene) => {
  const { t, repo, forge, refuses } = scene;
  Object.assign(forge.settings, { requiredApprovals: true, isPremium: true });
  repo.branches("a", "b", "c");
  await repo.stack("submit", "--reviewer", "reviewer");
  await refuses(repo, ["land", "--yes", "--ignore-warnings"], 1, /it needs an approval/);
  forge.settings.isPremium = false;
  await stopsAlike(scene, "it needs an approval");
  await repo.stack("land", "--yes", "--ignore-warnings");
  forge.settings.scopes = ["pullrequest:write"];
  await refuses(repo, ["land", "--yes"], 1, /it needs an approval[\s\S]*--ignore-warnings/);
  forge.review(2, "APPROVED");
  forge.settings.mergeTask = "A merge check failed";
  await refuses(repo, ["land", "--yes"], 4, /A merge check failed/);
  forge.settings.mergeTask = "";
  await repo.stack("land", "--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main(MERGED) 3:c>main");
});

onForges(["azure"], "builds that are not running, and a message that is too long", async (scene) => {
  const { t, repo, remote, forge } = scene;
  repo.git("switch", "-c", "a");
  for (const subject of ["A1", "A2"]) repo.commit(`${subject}\n\n${'é "why"\n'.repeat(400)}`);
  repo.branches("b");
  await repo.stack("submit");
  const ids = await repo.ids();
  forge.settings.checksFor = () => "SUCCESS";
  forge.settings.idleBuild = "manual";
  await stopsAlike(scene, "someone has to start its checks");
  forge.settings.idleBuild = "expired";
  await stopsAlike(scene, "its checks have expired");
  t.match(await repo.stack("land", "--yes", "--wait", "--method", "squash"), /were started again/);
  t.match(remote.message("main"), new RegExp(`…\n\nPatch-Id: ${ids[0]}\nPatch-Id: ${ids[1]}$`));
  forge.settings.idleBuild = "optional";
  await repo.stack("land", "--yes");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main(MERGED)");
});

onGitea("an unattended landing ends with no branch left", async ({ t, world, repo, remote, forge }) => {
  Object.assign(forge.settings, { requiredChecks: true, requiredApprovals: true });
  repo.branches("a", "b");
  await repo.stack("submit");
  const land = (flag) => repo.stack("land", "--all", "--auto", "--method", "squash", flag);
  t.match(await land("--dry-run"), /Would leave #1 a to Gitea to squash-merge.\nWould label #2/);
  await land("--yes");
  t.match(await repo.stack("ls", "--forge"), /set to merge/);
  for (const number of [1, 2]) {
    forge.setChecks(number, "SUCCESS");
    t.same(forge.drainQueue(), []);
    forge.review(number, "APPROVED");
    t.same(forge.drainQueue(), [number]);
    await world.checkOutForJob().stack("ci", "restack");
  }
  t.same([remote.subjects("main"), remote.localBranches()], ["Start,A (#1),B (#2)", "main"]);
});

onGitea(
  "a merge that is armed ends with its layer, and takes a method that is named later",
  async (scene) => {
    const { t, repo, remote, forge } = scene;
    forge.settings.requiredApprovals = true;
    for (const name of ["kept", "dropped", "closed"]) {
      repo.git("switch", "main");
      repo.branches(name, `top-${name}:TOP${name}`);
      await repo.stack("submit", name);
      await repo.stack("land", name, "--auto", "--yes", "--method", "merge");
    }
    t.match(
      await repo.stack("drop", "closed", "--close"),
      /Called off the automatic merge of #3, since it is being closed/,
    );
    repo.git("switch", "top-dropped");
    await repo.stack("drop", "dropped");
    t.match(await repo.stack("submit"), /Called off the automatic merge of #2, since its patches have left/);
    await repo.stack("land", "kept", "--auto", "--yes", "--method", "squash");
    for (const number of [1, 2]) forge.review(number, "APPROVED");
    t.same([forge.drainQueue(), remote.subjects("main")], [[1], "Start,KEPT (#1)"]);
  },
);

onGitea(
  "an objection stands when its reviewer is asked again, and an abandoned stack can be sent anew",
  async (scene) => {
    const { t, repo, forge } = scene;
    repo.branches("a", "b");
    await repo.stack("submit");
    forge.review(1, "CHANGES_REQUESTED");
    repo.editBottom({ "A.txt": "answered\n" });
    await repo.stack("submit", "--reviewer", "reviewer");
    await stopsAlike(scene, "changes were requested");
    await repo.stack("abandon", "--yes");
    await repo.stack("submit", "--new");
    t.equal(pullsOn(forge), "1:a>main(CLOSED) 2:b>a(CLOSED) 3:a>main 4:b>a");
  },
);
