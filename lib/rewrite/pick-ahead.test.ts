import { scenario } from "../../fixtures/scenario.ts";

/** Stops at B, under a patch that comes to nothing and another that conflicts. */
async function stopLow(repo) {
  repo.git("switch", "-c", "a");
  repo.commit("A", { low: "a\n", high: "a\n" });
  repo.git("switch", "-c", "b");
  repo.commit("B", { low: "b\n" });
  repo.branches("c", "d:D1,D2", "e");
  repo.git("switch", "-c", "f");
  repo.commit("F", { high: "f\n" });
  repo.branches("g:G1,G2,G3");
  await repo.stack("push", "--local");
  repo.git("config", "notes.rewriteRef", "refs/notes/commits");
  repo.git("notes", "add", "-m", "A note", "c");
  repo.amend("a", { low: "amended\n", high: "amended\n", "D1.txt": "D1\n" });
  repo.git("switch", "g");
  repo.script(".git/hooks/post-commit", "git log -1 --format=%s >>.git/hooks/picked");
  await repo.attempt("restack");
}

const outcome = (repo) => [
  repo.git("log", "--format=%T %an %ad %B %D %N", "main..g"),
  repo.git("status", "--porcelain", "--branch"),
  repo.git("for-each-ref", "refs/rewritten"),
];

for (const first of ["--continue", "--skip"]) {
  scenario(
    `after ${first}, clean picks are made in memory, and end as Git's do`,
    async ({ t, repo, world }) => {
      await stopLow(repo);
      repo.stage({ low: "resolved\n" });
      const twin = repo.with({}, `${world.root}/twin`);
      await repo.exec("cp", ["-a", repo.path, twin.path]);
      twin.git("update-index", "--refresh");
      await twin.exec("git", ["rebase", first]);
      t.match(await repo.attempt("continue", ...(first === "--skip" ? [first] : [])), {
        status: 3,
        stderr: /"F"/,
      });
      t.match(await repo.stack("ls"), /conflict \w+ F\n +done +\w+ E\n/);
      for (const clone of [repo, twin]) clone.stage({ high: "resolved\n" });
      twin.with({ GIT_EDITOR: "true" }).git("rebase", "--continue");
      await repo.stack("continue");
      t.same(outcome(repo), outcome(twin));
      t.equal(repo.git("notes", "show", "c"), "A note");
      t.match(twin.read(".git/hooks/picked"), /^C$/m);
      t.notMatch(repo.read(".git/hooks/picked"), /^[CDEG]/m, "Git picked none of them");
      twin.write({ ".": null });
    },
  );
}

scenario("abort after such picks puts everything back", async ({ t, repo }) => {
  await stopLow(repo);
  const before = repo.git("for-each-ref", "refs/heads");
  repo.stage({ low: "resolved\n" });
  await repo.attempt("continue");
  await repo.stack("abort");
  t.equal(repo.git("for-each-ref", "refs/heads", "refs/rewritten"), before);
  t.equal(repo.git("status", "--porcelain", "--branch"), "## g");
});
