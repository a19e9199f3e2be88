import { lines, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";

const commitAll = (repo, ...subjects) => subjects.map((subject) => repo.commit(subject));
const diffs = (forge) =>
  forge
    .pulls()
    .filter((pull) => pull.state === "OPEN")
    .map(({ head, number }) => `${head}:${forge.diff(number).replaceAll("\n", "+")}`)
    .join(" ");

onGitHub(
  "each patch gets a pull request, under a name that stays; WIP is held back",
  async ({ t, repo, remote, forge }) => {
    repo.git("push", "origin", "main:fix");
    repo.commit("Fix", { one: "1\n" });
    repo.commit("Fix", { two: "2\n" });
    commitAll(repo, "WIP: later", "D");
    repo.write({ one: "dirty\n" });
    t.match(await repo.stack("submit"), /Not sent, being WIP or needing a patch that is: wip-later, d/);
    t.same(
      [pullsOn(forge), repo.localBranches(), repo.git("status", "--porcelain")],
      ["1:fix-2>main 2:fix-3>fix-2", "main", " M one"],
    );
    await repo.stack("reword", "1", "-m", "Other");
    await repo.stack("reword", "3", "-m", "Ready");
    await repo.stack("submit");
    t.same(
      [pullsOn(forge), remote.subjects("main")],
      ["1:fix-2>main 2:fix-3>fix-2 3:ready>fix-3 4:d>ready", "Start"],
    );
  },
);

onGitHub("--per-commit is needed once", async ({ t, repo, forge }) => {
  repo.branches("work:A,B");
  await repo.stack("submit", "--per-commit");
  repo.commit("C");
  await repo.stack("submit");
  for (const number of [1, 2, 3]) {
    forge.squashMerge(number);
    await repo.stack("sync", "--push");
  }
  commitAll(repo, "D", "E");
  t.equal(await repo.shape(), "d<main:D e<d:E");
});

onGitHub(
  "a series is one pull request, can skip patches, and can be redefined",
  async ({ t, repo, forge }) => {
    commitAll(repo, "A", "B", "C", "D");
    await repo.stack("submit", "2-4", "--name", "login");
    t.equal(diffs(forge), "a:A.txt login:B.txt+C.txt+D.txt");
    await repo.stack("submit", "2,4", "--name", "login");
    await repo.stack("submit");
    t.same(
      [diffs(forge), pullsOn(forge)],
      ["a:A.txt login:B.txt+D.txt c:C.txt", "1:a>main 2:login>a 3:c>login"],
    );
    t.equal(repo.subjects("origin/main..main"), "A,B,C,D");
    t.same((await repo.json("submit")).pushes, []);
  },
);

onGitHub(
  "independent layers are not pushed again, and land in any order",
  async ({ t, repo, world, forge }) => {
    commitAll(repo, "A", "B", "C", "D");
    await repo.stack("submit", "3", "--independent");
    t.equal(pullsOn(forge), "1:c>main");
    await repo.stack("submit");
    t.same(
      [pullsOn(forge), await repo.shape()],
      ["1:c>main 2:a>main 3:b>a 4:d>c", "a<main:A b<a:B c<main:C d<c:D"],
    );
    repo.stage({ "A.txt": "new\n" });
    await repo.stack("amend", "1");
    world.commitOnRemote("main", "T");
    t.same(
      (await repo.json("sync", "--push")).pushes.map((push) => push.branch),
      ["a", "b"],
    );
    forge.squashMerge(1);
    await repo.stack("sync", "--push");
    t.same(
      [await repo.shape(), diffs(forge), forge.pull(4).base],
      ["a<main:A b<a:B d<main:D", "a:A.txt b:B.txt d:D.txt", "main"],
    );
  },
);

onGitHub(
  "a layer that does not apply names what it needs; several bases are carried",
  async ({ t, repo, forge, refuses }) => {
    commitAll(repo, "A", "B", "Unrelated");
    repo.commit("C", { "A.txt": "c\n", "B.txt": null });
    await repo.stack("submit", "1-3", "--independent");
    const refusal = await refuses(
      repo,
      ["submit", "4", "--independent"],
      8,
      /c does not apply on main.*\n {2}1 \w+ "A"\n {2}2 \w+ "B"\nhint/,
    );
    t.match(await repo.followHint(refusal, /--base a --base b/), { status: 0 });
    t.match(forge.pull("c"), { base: "main", body: /also carries #1, #2/ });
    t.equal(repo.subjects("origin/main..origin/c"), "A,B,C");
    t.same((await repo.json("submit")).pushes, []);
    await refuses(repo, ["submit", "1", "--base", "c"], 5, /in a circle/);
  },
);

onGitHub(
  "tags name layers and their bases, and stay off the review branch",
  async ({ t, repo, remote, forge }) => {
    for (const [index, subject] of ["[x] One", "[y] Two", "[x] Three", "[z:x] Four"].entries())
      repo.commit(subject, { [index]: "x\n" });
    await repo.stack("submit");
    t.same(
      [pullsOn(forge), remote.subjects("main..z"), forge.pull(1).title],
      ["1:x>main 2:y>main 3:z>x", "One,Three,Four", "One"],
    );
    t.match(repo.subjects("origin/main..main"), "[x] One");
    await repo.stack("submit", "--keep-tags");
    t.equal(remote.subjects("main..y"), "[y] Two");
  },
);

scenario("push --local writes copies that take nothing over", async ({ t, repo, remote, refuses }) => {
  commitAll(repo, "A", "B");
  await repo.stack("push", "--local", "--independent");
  t.same([repo.subjects("origin/main..b"), remote.localBranches()], ["B", "main"]);
  repo.amend("main", { "B.txt": "new\n" });
  t.equal(await repo.shape(), "a<main:A b<main:B");
  await repo.stack("push", "--local");
  t.equal(repo.git("show", "b:B.txt"), "new");
  repo.git("switch", "b");
  await refuses(repo, ["push"], 2, /only a copy of a review branch/);
  repo.commit("By hand");
  repo.git("switch", "main");
  await refuses(repo, ["push", "--local"], 8, /b has been changed/);
});

onGitHub(
  "a reviewer's commit comes into the working branch, and another clone rebuilds it",
  async ({ t, repo, world, forge }) => {
    commitAll(repo, "A", "B", "C");
    await repo.stack("submit", "2", "--independent");
    await repo.stack("submit");
    world.commitOnRemote("b", "Theirs");
    await repo.stack("sync", "--push");
    t.same(
      [repo.subjects("origin/main..main"), diffs(forge)],
      ["A,B,Theirs,C", "b:B.txt+Theirs.txt a:A.txt c:C.txt"],
    );
    const other = world.clone("author");
    await other.stack("get", "c", "--onto-current");
    t.same(
      [await other.shape(), await other.ids(), other.localBranches()],
      [await repo.shape(), await repo.ids(), "main"],
    );
    t.same((await other.json("submit")).pushes, []);
  },
);

onGitHub("other tools' IDs and pull requests carry on", async ({ t, repo, forge, refuses }) => {
  const stamps = {
    "stack/me/main/I1": `Change-Id: I${"1".repeat(40)}`,
    "ps/rr/two": "<!-- ps-id: 3f2b8c1e-9d4a-4e6f-8a7b-1c2d3e4f5a6b -->",
    "me/three": "Glu-ID: glu_abc_123",
    "spr/main/0123abcd": "commit-id:0123abcd",
    "me/stack/5": "stack-info: PR: https://github.com/acme/app/pull/5, branch: me/stack/5",
    "push-zzzz": undefined,
  };
  let base = "main";
  for (const [index, [head, line]] of Object.entries(stamps).entries()) {
    repo.commit(line ? `P${index}\n\n${line}` : "Jj");
    const raw = `${repo.git("cat-file", "commit", "HEAD").replace("\n\n", `\nchange-id ${"z".repeat(32)}\n\n`)}\n`;
    if (!line)
      repo.git(
        "reset",
        repo.gitBytes(["hash-object", "-w", "-t", "commit", "--stdin"], raw).toString().trim(),
      );
    repo.git("push", "origin", `HEAD:refs/heads/${head}`);
    forge.open({ head, base, title: head });
    base = head;
  }
  const [before, ids] = [pullsOn(forge), await repo.ids()];
  repo.stage({ "P0.txt": "new\n" });
  await repo.stack("amend", "1");
  await repo.stack("submit");
  t.same(
    [pullsOn(forge), await repo.ids(), repo.git("log", "--format=%B").match(/Patch-Id/g).length],
    [before, ids, 1],
  );

  repo.commit("G\n\nPull-Request: https://github.com/acme/app/pull/7");
  repo.git("push", "origin", "HEAD~:refs/heads/gh/me/1/base", "HEAD:refs/heads/gh/me/1/head");
  forge.open({ head: "gh/me/1/head", base: "gh/me/1/base", title: "G" });
  await refuses(repo, ["submit"], 8, /open pull request #7, but ghstack made its branches/);
});

scenario("any other host: a command for each new layer", async ({ t, repo }) => {
  repo.git(
    "config",
    "stack.reviewCommand",
    'echo "$GIT_STACK_SOURCE $GIT_STACK_TARGET $GIT_STACK_TITLE" >>../reviews; test ! -e ../fail',
  );
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B $(touch hit)");
  repo.write({ "../fail": "" });
  const failed = await repo.attempt("submit");
  t.match(failed, { status: 1, stderr: /no review yet: a, b/ });
  repo.write({ "../fail": null, "../reviews": "" });
  await repo.followHint(failed, /--new/);
  await repo.stack("submit");
  t.equal(repo.read("../reviews"), "a main A\nb a B $(touch hit)\n");
});

onGitHub(
  "the merge strategy never force-pushes, even after a squash",
  async ({ t, repo, remote, world, forge, refuses }) => {
    remote.git("config", "receive.denyNonFastForwards", "true");
    repo.git("config", "stack.strategy", "merge");
    repo.git("switch", "-c", "a");
    repo.commit("A", { file: lines() });
    repo.git("switch", "-c", "b");
    repo.commit("B", { file: lines({ 10: "b" }) });
    repo.branches("c");
    await repo.stack("submit");
    repo.git("switch", "a");
    repo.stage({ file: lines({ 1: "a2" }) });
    await repo.stack("commit", "-m", "A2");
    await repo.stack("submit");
    t.equal(await repo.shape(), "a<main:A,A2 b<a:B c<b:C");

    world.commitOnRemote("c", "Theirs");
    forge.squashMerge(1);
    world.commitOnRemote("main", "T", { file: lines({ 1: "trunk" }) });
    await repo.stack("sync", "--push");
    t.same([await repo.shape(), repo.localBranches()], ["b<main:B c<b:C,Theirs", "b c main"]);
    t.same(
      [diffs(forge), `${remote.git("show", "c:file")}\n`],
      ["b:file c:C.txt+Theirs.txt", lines({ 1: "trunk", 10: "b" })],
    );
    const other = world.clone("author");
    await other.stack("get", "c");
    t.equal(await other.shape(), "b<main:B c<b:C,Theirs");

    world.commitOnRemote("main", "U", { file: lines({ 1: "trunk", 10: "u" }) });
    t.match(await repo.attempt("sync"), { status: 3, stderr: /"Merge main into b"/ });
    repo.stage({ file: lines({ 1: "trunk", 10: "both" }) });
    await repo.stack("continue");
    await repo.stack("submit");
    forge.squashMerge(2);
    await repo.stack("sync", "--push");
    t.same([await repo.shape(), diffs(forge)], ["c<main:C,Theirs", "c:C.txt+Theirs.txt"]);
    repo.amend("c", { "C.txt": "rewritten\n" });
    await repo.followHint(await refuses(repo, ["push"], 8, /never force-pushes/), /reset --soft/);
    t.equal(repo.tip("c"), remote.tip("c"));
  },
);

scenario("a teammate's layer on a working branch", async ({ t, repo, world, remote }) => {
  commitAll(repo, "A", "B");
  await repo.stack("push");
  world.commitOnRemote("a", "T");
  await repo.stack("sync");
  await repo.stack("push");
  await repo.stack("drop", "1");
  await repo.stack("push");
  t.equal(remote.subjects("main..a"), "T", "dropping our patch from it is a change of ours");
  const teammate = world.clone();
  teammate.amend("a", { "T.txt": "theirs again\n" });
  teammate.git("push", "--force");
  await repo.stack("sync");
  repo.commit("C");
  await repo.stack("move", "2", "--after", "3");
  t.match((await repo.json("ls")).layers, [{ name: "a", foreign: true }, { name: "c" }, { name: "b" }]);
  repo.rebaseInteractively("origin/main", "1{h;d};2G");
  repo.stage({ amended: "x\n" });
  await repo.stack("amend", "1");
  t.same(
    [repo.subjects("origin/main..main"), repo.git("show", "main~2:amended")],
    ["C,T,B", "x"],
    "above a patch of ours it moves along",
  );
});

onGitHub(
  "what differs from a merged layer reuses its branch, where that was kept",
  async ({ t, repo, forge }) => {
    forge.settings.deleteBranchOnMerge = false;
    repo.commit("A");
    await repo.stack("submit");
    repo.amend("main", { later: "x\n" });
    forge.merge(1);
    await repo.stack("sync");
    await repo.stack("submit");
    t.same([pullsOn(forge), diffs(forge)], ["1:a>main(MERGED) 2:a>main", "a:later"]);
  },
);
