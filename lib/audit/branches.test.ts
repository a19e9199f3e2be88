import { withRefs } from "../../fixtures/audit-refs.ts";
import { scenario } from "../../fixtures/scenario.ts";
import { stanzas } from "../../fixtures/stanzas.ts";
import { subjectOf } from "../model/commits/commit.ts";
import { auditBranches } from "./branches.ts";

/** Audits claims that are written by hand, with no model and no planner. Returns the faults. */
async function faultsOf(scene, { steps = [], results = [], moves, ...claims }) {
  const { repo } = scene;
  return withRefs(scene, async (opened, refs) => {
    const all = Object.entries(moves).map(([branch, to]) => ({ branch, from: repo.tip(branch), to }));
    const verdict = await auditBranches(opened, refs, { ...claims, steps, moves: all })(results);
    return [
      ...(verdict.miswritten ? [`miswritten ${subjectOf(verdict.miswritten)}`] : []),
      ...verdict.departures.flatMap(({ commit, branch, receipt }) =>
        receipt ? [] : `${subjectOf(commit)} leaves ${branch}`,
      ),
      ...verdict.arrivals.map(({ commit, branch, kind }) => `${subjectOf(commit)} is ${kind} on ${branch}`),
    ];
  });
}

/** A commit that no branch has. */
function loose(repo, onto, subject, files) {
  repo.git("switch", "-q", "--detach", onto);
  return repo.commit(subject, files);
}

scenario("a step that is said to replay a commit has to make its change, in its place", async (scene) => {
  const { t, repo } = scene;
  repo.commit("Jobs", stanzas());
  repo.git("switch", "-c", "a");
  const commit = repo.commit("A", stanzas(1));
  repo.git("switch", "main");
  const onto = repo.commit("T", stanzas(4));
  const replayedAs = (files) =>
    faultsOf(scene, { steps: [{ commit, onto }], results: [loose(repo, onto, "A", files)], moves: { a: 0 } });
  t.same(await replayedAs(stanzas(1, 4)), []);
  t.same(await replayedAs(stanzas(2, 4)), ["miswritten A"], "in a like place");
  t.same(await replayedAs(stanzas(1)), ["miswritten A"], "without trunk's change");
  t.same(await replayedAs({ ...stanzas(1, 4), more: "1\n" }), ["miswritten A"], "with more");
  t.same(await faultsOf(scene, { steps: [{ commit, onto }], results: [onto], moves: { a: 0 } }), [
    "miswritten A",
  ]);
});

scenario("that a change has landed is checked, and only its own trunk counts", async (scene) => {
  const { t, repo } = scene;
  const from = repo.commit("Jobs", stanzas());
  repo.git("switch", "-c", "a");
  const to = repo.commit("A", stanzas(1));
  const deleted = (by) => faultsOf(scene, { moves: { a: undefined }, landed: [{ from, to, by }] });
  t.same(await deleted(loose(repo, from, "Elsewhere", stanzas(1))), ["A leaves a"]);
  repo.git("switch", "main");
  t.same(await deleted(repo.commit("Like", stanzas(2))), ["A leaves a"]);
  t.same(await deleted(repo.commit("Squash", stanzas(1, 2))), []);
});

scenario("the layer below may let go of a commit, and a branch beside may not", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a:A1,A2", "b");
  const [first, commit] = [repo.tip("a~"), repo.tip()];
  const without = () => ({
    steps: [{ commit, onto: first }],
    results: [loose(repo, first, "B")],
    moves: { b: 0 },
  });
  repo.git("switch", "-c", "experiment", "a");
  repo.git("reset", "--hard", "HEAD~");
  repo.commit("Other");
  t.same(await faultsOf(scene, without()), ["A2 leaves b"]);
  repo.git("branch", "-f", "a", first);
  t.same(await faultsOf(scene, without()), []);
});

scenario("a layer leaves the one below only where the user asked to rearrange", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a", "b");
  const claims = {
    steps: [{ commit: repo.tip(), onto: repo.tip("main") }],
    results: [loose(repo, "main", "B")],
    moves: { b: 0 },
  };
  t.same(await faultsOf(scene, claims), ["A leaves b"]);
  t.same(await faultsOf(scene, { ...claims, asked: { rearranging: true } }), []);
});

scenario("a deleted branch does not leave its work to the one above", async (scene) => {
  scene.repo.branches("a", "b");
  scene.t.same(await faultsOf(scene, { moves: { a: undefined } }), ["A leaves a"]);
});

scenario("a merge may go only if Git would have made it by itself", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a");
  const commit = repo.tip();
  repo.git("switch", "main");
  const onto = repo.commit("T");
  const flattened = { steps: [{ commit, onto }], results: [loose(repo, onto, "A")], moves: { a: 0 } };
  repo.git("switch", "a");
  repo.git("merge", "-m", "Merge", "main");
  t.same(await faultsOf(scene, flattened), []);
  repo.amend("a", { hand: "1\n" });
  t.same(await faultsOf(scene, flattened), ["Merge leaves a"]);
});

scenario("what a branch has dropped does not come back, from above or from a reflog", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a:A,Leak", "b");
  const leak = repo.tip("a");
  repo.git("branch", "-f", "a", "a~");
  t.same(await faultsOf(scene, { moves: { a: leak } }), ["Leak is removed on a"]);
  repo.git("reset", "--hard", "a");
  t.same(await faultsOf(scene, { moves: { a: leak } }), ["Leak is unknown on a"]);
  t.same(await faultsOf(scene, { moves: { a: leak }, asked: { picks: [leak] } }), []);
});

scenario("after a conflict, the picks that are left to Git have to be all of them", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a:A1,A2");
  const [first, second] = [repo.tip("a~"), repo.tip("a")];
  repo.git("switch", "main");
  const steps = [
    { commit: first, onto: repo.commit("T") },
    { commit: second, onto: 0 },
  ];
  t.same(await faultsOf(scene, { steps, moves: { a: 1 } }), []);
  t.same(await faultsOf(scene, { steps, moves: { a: 0 } }), ["A2 leaves a"]);
});

scenario("a pick that comes to nothing brings nothing back", async ({ t, repo }) => {
  repo.branches("a");
  repo.commit("Undo", { "A.txt": null });
  await repo.stack("split", "--at", "2", "--name", "b");
  repo.branches("c");
  t.match(await repo.stack("drop", "1"), /"Undo", which adds nothing here/);
  t.equal(repo.subjects("main..c"), "C");
});

/** Layer b, on a, is said to have taken in a remote commit that is written on top of A. It then ends there. */
function takingIn(scene, subject, files) {
  const commit = loose(scene.repo, "a", subject, files);
  return faultsOf(scene, { moves: { a: commit, b: commit }, taken: [{ branch: "a", commit }] });
}

scenario("a remote commit stands for a squashed patch only if it makes that change", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a", "b");
  const leaves = async (files) => (await takingIn(scene, "Both", files)).includes("B leaves b");
  t.equal(await leaves({ "B.txt": "B\n", more: "1\n" }), false);
  t.equal(await leaves({ "B.txt": "other\n", more: "1\n" }), true);
});

scenario("a sync takes a layer off a patch only if that stays in the layer that it names", async (scene) => {
  const { t, repo } = scene;
  repo.branches("a", "b");
  const movedOff = () => {
    const [commit, onto] = [repo.tip("b"), repo.tip("main")];
    const claims = { steps: [{ commit, onto }], moves: { b: 0 }, taken: [{ branch: "b", commit }] };
    return faultsOf(scene, { ...claims, results: [loose(repo, onto, "B")] });
  };
  t.same(await movedOff(), ["A leaves b"]);
  await repo.stack("push", "b");
  t.same(await movedOff(), []);
});
