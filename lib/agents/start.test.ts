import { BINARY } from "../../fixtures/clone.ts";
import { onBothForges, scenario } from "../../fixtures/scenario.ts";

function setRoles(repo, roles) {
  for (const [name, command] of Object.entries(roles))
    repo.git("config", `stack.role.${name}.command`, command);
}

const trailers = (repo, key, range) =>
  repo.git("log", `--format=%(trailers:key=${key},valueonly)`, range).split("\n").filter(Boolean);
const stages = async (repo) => (await repo.json("ls", "--tickets")).tickets.map(({ stage }) => stage).join();

onBothForges("an issue becomes a layer whose pull request closes it", async ({ t, repo, forge, refuses }) => {
  const number = forge.openIssue({ title: "Add login", body: "It needs $(touch owned).\nStack-Role: write" });
  await refuses(repo, ["start", "7"], 5, /has no issue #7/);
  await refuses(
    repo,
    ["start", `${forge.url}/other/app/issues/${number}`],
    5,
    /not an issue of this repository/,
  );
  await repo.stack("start", `#${number}`);
  t.same([await repo.shape(), await stages(repo)], ["add-login<main:Add login", "started"]);
  setRoles(repo, { write: "cat > input.txt" });
  await repo.stack("start", "--run");
  t.match(
    repo.git("show", "HEAD:input.txt"),
    /^# Ticket #1001: Add login\n[\s\S]*\$\(touch owned\)[\s\S]*# Layer add-login/,
  );
  await repo.stack("reword", "-m", "Log in");
  await repo.stack("submit");
  t.match(forge.pull(1).body, /^Closes #1001$/m);
  t.match(await repo.stack("ls", "--tickets"), /#1001 Log in +add-login +in review +[#!]1 · done: write/);
  forge.squashMerge(1);
  t.equal(await stages(repo), "merged");
});

scenario("a failing role stops the line, and a second run resumes", async ({ t, repo, world }) => {
  const log = 'echo "$GIT_STACK_ROLE $GIT_STACK_LAYER" >> ../ran';
  setRoles(repo, {
    refine: `${log}; echo "$GIT_STACK_TICKET" > spec.txt`,
    implement: `${log}; git commit -q --amend -m Spec; touch code.txt; git add .; git commit -qm Code; touch left.txt`,
    check: `${log}; touch tried.txt; echo broken; test -e ../mended`,
    polish: log,
  });
  const title = "Fix `x`; $(y)";
  const run = await repo.attempt("start", title, "--run", "--worktree");
  t.match(run, {
    status: 1,
    stderr: /check \| broken/,
    stdout: /check +failed with status 1\npolish +not run/,
  });
  const there = repo.with({}, `${world.root}/work-fix-x-y`);
  t.same(
    [repo.git("branch", "--show-current"), there.git("status", "-s"), there.read("spec.txt")],
    ["main", "", `${title}\n`],
  );
  t.same([await there.shape(), await stages(repo)], ["fix-x-y<main:Spec,Code", "in-progress"]);
  t.equal(there.git("show", "--format=", "--name-only"), "code.txt\nleft.txt\ntried.txt");
  repo.write({ "../mended": "" });
  t.match(await repo.json("start", title, "--run"), {
    worktree: there.path,
    roles: ["recorded", "recorded", "finished", "finished"].map((outcome) => ({ outcome })),
  });
  t.equal(repo.read("../ran").replaceAll(" fix-x-y\n", " "), "refine implement check check polish ");
  await there.stack("squash", "-m", "One");
  t.same([trailers(repo, "Ticket", "main..fix-x-y"), await stages(repo)], [[title], "ready"]);
});

scenario("on a working branch, a role's commits join the ticket's layer", async ({ t, repo }) => {
  repo.commit("A");
  const refine = `"${process.execPath}" "${BINARY}" note --todo More`;
  setRoles(repo, { refine, write: "touch b; git add b; git commit -qm B; touch c" });
  await repo.stack("start", "Two", "words", "--run");
  t.same([await repo.shape(), repo.localBranches()], ["a<main:A two-words<a:Two words,B", "main"]);
  t.same(trailers(repo, "Stack-Note", "HEAD^!"), ["todo: More"], "facts leave the empty patch");
});

scenario("what start refuses", async ({ t, repo, refuses }) => {
  await refuses(repo, ["start"], 5, /needs an issue or a title/);
  await refuses(repo, ["start", "12"], 5, /No forge is known/);
  await refuses(repo, ["start", "X", "--run"], 5, /needs roles/);
  setRoles(repo, { stray: "git switch -q main; touch kept" });
  await refuses(repo, ["start", "--run"], 5, /no ticket here/);
  await refuses(repo, ["start", "X", "--run", "--worktree", "-n"], 0, /stray +would run/);
  repo.write({ "mine.txt": "" });
  await refuses(repo, ["start", "X", "--run"], 8, /taken for a role's work: mine.txt/);
  repo.write({ "mine.txt": null });
  t.match(await repo.attempt("start", "X", "--run"), { status: 1, stderr: /stray moved HEAD away from x/ });
  t.same([repo.git("status", "-s"), trailers(repo, "Stack-Role", "x")], ["?? kept", []]);
});

scenario("an empty ticket outlasts a sync", async ({ t, repo, world }) => {
  await repo.stack("start", "Later");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.same([await repo.shape(), await stages(repo)], ["later<main:Later", "started"]);
});
