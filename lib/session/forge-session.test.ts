import { onGitHub, pullsOn } from "../../fixtures/scenario.ts";

const names = (count) => Array.from({ length: count }, (_, index) => `l${String(index).padStart(2, "0")}`);

onGitHub("throttled after ten new pull requests: waits, says so, goes on", async ({ t, repo, forge }) => {
  repo.branches(...names(12));
  forge.throttleCreation({ after: 10, seconds: 1 });
  t.match(await repo.attempt("submit"), { status: 0, stderr: /limiting requests; waiting 1 s/ });
  t.same(
    forge.pulls().map((pull) => pull.head),
    names(12),
  );
});

onGitHub("a write whose reply is lost is checked, not repeated", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  forge.fail({ on: "createPullRequest", fault: "502-after" });
  t.match(await repo.json("submit"), { pulls: [{ actions: ["created"] }, { actions: ["created"] }] });
  t.equal(pullsOn(forge), "1:a>main 2:b>a");
  t.same(
    forge.requests.map((request) => request.fields[0]).filter((field) => field !== "updatePullRequest"),
    ["repository", "createPullRequest", "repository"],
  );
});

onGitHub("rate limits are waited out", async ({ t, repo, forge }) => {
  repo.branches("a");
  forge.fail({ on: "query", fault: "primary-limit" });
  forge.fail({ on: "mutation", fault: "secondary-limit" });
  t.equal((await repo.stack("submit")).match(/waiting/g).length, 2);
  t.equal(pullsOn(forge), "1:a>main");
});

onGitHub(
  "a forge that stays down fails, the next run finishes, and reviewers miss no change",
  async ({ t, repo, forge }) => {
    repo.branches("a");
    await repo.stack("submit");
    repo.amend("a", { second: "second\n" });
    forge.fail({ on: "addComment", fault: "502-before", times: 4 });
    t.match(await repo.attempt("submit", "--comment", "Fixed"), {
      status: 4,
      stderr: /answered 502, 4 times in a row/,
    });
    await repo.stack("submit", "--comment", "Fixed");
    t.match(forge.comments(1), { length: 2, 0: /^Fixed/, 1: /\*\*v2\*\*[\s\S]*\+second/ });
    repo.amend("a", { third: "third\n" });
    await repo.stack("push");
    repo.amend("a", { fourth: "fourth\n" });
    await repo.stack("submit");
    t.match(forge.comments(1)[1], /Changes since v2[\s\S]*\+fourth[\s\S]*\+third/);
    await repo.stack("submit", "--comment", "Nothing changed");
    t.equal(forge.comments(1).length, 2);
  },
);

onGitHub("a head that trails the push causes no second push", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  forge.settings.headLag = 5;
  repo.commit("A2");
  await repo.stack("submit");
  t.same((await repo.json("submit")).pushes, []);
});

onGitHub("fifty layers take one query, and more are paged", async ({ t, repo, forge }) => {
  repo.branches(...names(50));
  await repo.stack("ls", "--forge");
  t.equal(forge.requests.length, 1);
  repo.branches("top");
  await repo.stack("ls", "--forge");
  t.equal(forge.requests.length, 3);
});

onGitHub("one patch of thirty amended: one push and three requests", async ({ t, repo, forge }) => {
  const layers = names(30);
  repo.branches(...layers);
  await repo.stack("submit", "--yes");
  repo.write({ amended: "amended\n" });
  await repo.stack("amend", layers[0], "-A");
  repo.script(".git/hooks/pre-push", "echo pushing >&2");
  forge.requests.length = 0;
  t.equal((await repo.attempt("submit")).stderr.match(/pushing/g).length, 1);
  t.same(
    forge.requests.map((request) => request.kind),
    ["query", "query", "mutation"],
  );
});

onGitHub("tokens", async ({ t, repo, world, forge, refuses }) => {
  repo.branches("a");
  const without = repo.with({ GH_TOKEN: undefined });
  await refuses(without.with({ GITHUB_TOKEN: forge.token }), ["submit"], 4, /Found no token for 127.0.0.1/);
  const { output } = await refuses(
    repo.with({ GH_TOKEN: "wrong-secret" }),
    ["submit", "--verbose"],
    4,
    /did not accept the token/,
  );
  t.notMatch(output, "wrong-secret");
  repo.script("../bin/gh", `[ "$1 $2" = "auth token" ] && echo ${forge.token}`);
  await without.with({ PATH: `${world.root}/bin:${world.env.PATH}` }).stack("ls", "--forge");
  repo.git("config", "credential.helper", `!f() { echo username=x; echo password=${forge.token}; }; f`);
  await without.stack("ls", "--forge");
  t.equal(forge.requests.length, 2);
});
