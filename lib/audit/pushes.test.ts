import { withRefs } from "../../fixtures/audit-refs.ts";
import { scenario } from "../../fixtures/scenario.ts";
import { pushJobs, stanzas } from "../../fixtures/stanzas.ts";
import { subjectOf } from "../model/commits/commit.ts";
import { auditPushes } from "./pushes.ts";

/** What the audit finds in a push of the local `a`, or of another commit in its name. */
function findingsOf(scene, to = scene.repo.tip("a")) {
  const { repo } = scene;
  const push = { branch: "a", from: repo.tip("origin/a"), to, source: { name: "a", tip: repo.tip("a") } };
  return withRefs(scene, async (opened, refs) =>
    (await auditPushes(opened, refs, [push])).map(({ kind, commit }) => `${kind} ${subjectOf(commit)}`),
  );
}

async function pushLayer({ repo }) {
  pushJobs(repo);
  repo.git("switch", "-c", "a");
  repo.commit("A", stanzas(1));
  await repo.stack("push");
}

scenario("a push may replace a version that the layer has had, and no like one", async (scene) => {
  const { t, repo, world } = scene;
  await pushLayer(scene);
  repo.amend("a", stanzas(1, 3));
  t.same(await findingsOf(scene), []);
  const teammate = world.clone();
  teammate.amend("a", stanzas(2));
  teammate.git("push", "--force");
  repo.git("fetch");
  t.same(await findingsOf(scene), ["unseen A"]);
});

scenario("that a branch beside the layer once had a remote commit is no receipt", async (scene) => {
  const { t, repo, world } = scene;
  await pushLayer(scene);
  world.commitOnRemote("a", "Theirs");
  repo.git("fetch");
  repo.git("switch", "--no-track", "-c", "look", "origin/a");
  repo.git("reset", "--hard", "a");
  t.same(await findingsOf(scene), ["unseen Theirs"]);
});

scenario("a review branch that is built has to make the local changes", async (scene) => {
  const { t, repo } = scene;
  await pushLayer(scene);
  const builtAs = (files) => {
    repo.git("switch", "-q", "--detach", "main");
    repo.stage(files);
    repo.git("commit", "-C", "a");
    return findingsOf(scene, repo.tip());
  };
  t.same(await builtAs(stanzas(1)), []);
  t.same(await builtAs(stanzas(2)), ["miswritten A", "miswritten A"]);
});
