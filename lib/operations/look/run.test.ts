import { inBothWorkflows, scenario } from "../../../fixtures/scenario.ts";

inBothWorkflows("run tries every patch away from the user's files", async ({ t, repo }) => {
  repo.write({ "A.txt": "dirty\n" });
  const before = repo.state();
  const { status, stdout } = await repo.attempt(
    "run",
    "--jobs",
    "2",
    "--",
    'echo "on $GIT_STACK_LAYER" >&2; grep -q A A.txt && test ! -e B.txt',
  );
  t.equal(status, 1);
  t.match(stdout, /^failed .* C\nfailed .* B\npassed .* A\n\nFirst failure: \w+ "B", exit status 1\non b\n$/);
  t.same([repo.state(), repo.git("worktree", "list").split("\n").length], [before, 1]);
  t.match(await repo.json("run", "2", "--", "test", "-e", "B.txt"), {
    results: { length: 1, 0: { outcome: "passed" } },
  });
});

scenario("--isolated applies each layer to the base alone", async ({ t, repo }) => {
  repo.branches("a", "b:B1,B2");
  repo.git("switch", "-c", "c");
  repo.commit("C", { "A.txt": "edited\n" });
  const { results } = await repo.json("run", "--isolated", "--", "test -e A.txt");
  t.same(
    results.map((result) => `${result.layer} ${result.outcome}`),
    ["a passed", "b failed", "c conflict"],
  );
});

scenario("--fix folds a formatter's changes into each patch, or into none", async ({ t, repo, refuses }) => {
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: "one\n" });
  repo.git("switch", "-c", "b");
  repo.commit("B", { file: "one\ntwo\n" });
  const ids = await repo.ids();
  const format = "sed -i 's/.*/\\U&/' file";
  await refuses(repo, ["run", "--fix", "--", `${format}; ! grep -q TWO file`], 1, /Nothing was folded in/);
  await repo.stack("run", "--fix", "--", format);
  t.same([repo.git("show", "a:file"), repo.read("file"), await repo.ids()], ["ONE", "ONE\nTWO\n", ids]);
});

scenario("doctor finds duplicate and lost IDs, and mends them", async ({ t, repo, refuses }) => {
  repo.branches("a");
  await repo.stack("push");
  const [id] = await repo.ids();
  repo.git("commit", "--amend", "-m", "Lost");
  repo.git("switch", "-c", "b");
  for (const subject of ["X", "Y"]) repo.commit(`${subject}\n\nPatch-Id: kkkkllllmmmmnnnn`);
  await refuses(
    repo,
    ["doctor"],
    1,
    /ok +remote[\s\S]*warning +forge[\s\S]*failed +duplicate IDs[\s\S]*warning +lost IDs/,
  );
  t.match(await repo.followHint(await repo.attempt("push"), /doctor --fix/), {
    status: 0,
    stdout: /fixed +duplicate IDs/,
  });
  t.match(await repo.ids(), [id, "kkkkllllmmmmnnnn", /^(?!kkkkllll)/]);
  t.match(repo.message("a"), id);
  await repo.stack("push");
});
