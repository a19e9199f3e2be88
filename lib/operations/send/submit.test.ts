import { listed, onGitHub, pullsOn, teammateBuildsOn } from "../../../fixtures/scenario.ts";

onGitHub("text comes from the commits and the template", async ({ t, repo, forge }) => {
  repo.commit("Template", { ".github/PULL_REQUEST_TEMPLATE.md": "\ufeff## Checklist\r\n" });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit('Say "hi" $x {y}\n\nBecause.\n<!-- git-stack:end -->');
  repo.branches("b:B1,B2_@all");
  await repo.stack("submit");
  t.equal(forge.pull(1).title, 'Say "hi" $x {y}');
  t.match(forge.pull(1).body, /^Because.\n&lt;!-- git-stack:end -->\n\n## Checklist\n\n<!-- git-stack:begin/);
  t.match(forge.pull(2).body, /^### B1\n\n### B2\\_@\u2060all\n/);
});

onGitHub("flags", async ({ t, repo, forge, refuses }) => {
  repo.branches("a", "b");
  await refuses(repo, ["submit", "--label", "nope"], 5, /knows no label "nope"/);
  await refuses(repo, ["submit", "--reviewer", "nobody"], 5, /knows no user "nobody"/);
  await refuses(repo, ["submit", "--draft", "--ready"], 5, /contradict/);
  const flags = [
    "--draft",
    "--reviewer",
    "reviewer,acme/core",
    "--label",
    "bug",
    "--title",
    "-T",
    "--body",
    "Text",
  ];
  await repo.stack("submit", ...flags);
  t.match(forge.pulls(), [
    { title: "A", draft: true, labels: ["bug"], reviewers: ["reviewer", "acme/core"] },
    { title: "-T", draft: true, body: /^Text\n\n<!--/ },
  ]);
  forge.requests.length = 0;
  await repo.stack("submit", ...flags);
  t.equal(forge.requests.length, 1, "the same flags again write nothing");
  repo.branches("c");
  await repo.stack("submit", "--update-only", "--ready");
  t.same(
    forge.pulls().map((pull) => pull.draft),
    [false, false],
  );
});

onGitHub("nothing changed: one read, no push, no write", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  t.match(await repo.stack("submit", "--dry-run"), /new +b → a +would be created/);
  t.equal(pullsOn(forge), "");
  await repo.stack("submit");
  forge.edit(1, { body: forge.pull(1).body.replaceAll("\n", "\r\n") });
  forge.requests.length = 0;
  repo.script(".git/hooks/pre-push", "exit 1");
  t.match(await repo.json("submit"), { pulls: [{ number: 1, actions: { length: 0 } }, { number: 2 }] });
  t.same(
    forge.requests.map((request) => request.kind),
    ["query"],
  );
});

onGitHub(
  "a cap on refs per push gives smaller pushes that mark nothing merged",
  async ({ t, repo, forge }) => {
    forge.capRefsPerPush(2);
    repo.branches("a", "b", "c");
    t.match(await repo.stack("submit"), /pushing in parts/);
    await repo.stack("reorder", "b", "a");
    await repo.stack("submit");
    t.equal(pullsOn(forge), "1:a>b 2:b>main 3:c>a");
  },
);

onGitHub(
  "a middle layer is deleted: its child is retargeted, and its own stays open",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    repo.git("rebase", "--onto", "a", "b", "c");
    repo.git("branch", "-D", "b");
    await repo.stack("submit");
    repo.git("push", "origin", ":b");
    t.equal(pullsOn(forge), "1:a>main 2:b>a(CLOSED) 3:c>a");
  },
);

onGitHub(
  "a patch that this clone lacks keeps its pull request and its place in the list",
  async ({ t, repo, world, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    const other = world.clone("author");
    await other.stack("get", "b");
    forge.requests.length = 0;
    await other.stack("submit");
    t.equal(pullsOn(forge), "1:a>main 2:b>a 3:c>b");
    t.notOk(forge.requests.some((request) => request.kind === "mutation"));
  },
);

onGitHub("forks' pull requests from the same branch name are not ours", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  for (let fork = 0; fork < 6; fork++)
    forge.open({ head: "a", base: "main", title: "Theirs", fork: `fork${fork}` });
  repo.branches("b");
  await repo.stack("submit");
  t.same(
    forge.pulls().map((pull) => pull.body.includes("git-stack")),
    [true, ...Array(6).fill(false), true],
  );
});

onGitHub("a renamed branch and a lost trailer keep the pull request", async ({ t, repo, forge, remote }) => {
  repo.branches("a");
  await repo.stack("submit");
  const trailers = repo.message("a").slice(1);
  repo.git("branch", "-m", "x");
  repo.git("commit", "--amend", "-m", "Other");
  await repo.stack("submit");
  t.same([pullsOn(forge), remote.message("a")], ["1:a>main", `Other${trailers}`]);
});

onGitHub("a pull request in the merge queue is left alone", async ({ t, repo, remote, world, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.enqueue(1);
  const queued = remote.tip("a");
  world.commitOnRemote("main", "T");
  t.match(await repo.stack("sync", "--push"), /a is in the merge queue/);
  repo.amend("a", { "A.txt": "new\n" });
  t.match(await repo.stack("submit"), /a \(#1\) is in the merge queue/);
  t.same([remote.tip("a"), remote.tip("b~")], [queued, queued]);
});

onGitHub("a failing pre-push hook is shown, and no pull request is made", async ({ t, repo, forge }) => {
  repo.branches("a");
  repo.script(".git/hooks/pre-push", "echo lint failed; echo on line 3 >&2; exit 1");
  t.match(await repo.attempt("submit"), { status: 1, stderr: /lint failed\n+on line 3/ });
  t.equal(pullsOn(forge), "");
  await repo.stack("submit", "--no-verify");
  t.equal(pullsOn(forge), "1:a>main");
});

onGitHub("a forked stack is listed as a tree", async ({ t, repo, forge }) => {
  repo.branches("a", "b", "c");
  repo.git("switch", "a");
  repo.branches("d");
  await repo.stack("submit");
  t.equal(listed(forge.pull("d")), "- #1\n  - #2\n    - #3\n  - #4 ← **this one**");
});

onGitHub("ls --forge adds reviews and checks", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  forge.review(1, "APPROVED");
  forge.setChecks(1, "FAILURE");
  t.match(
    await repo.stack("ls", "--forge"),
    "● a  #1 open · approved · checks failing (ci) · https://github.com/acme/app/pull/1",
  );
  t.equal(await repo.shape("#1"), "a<main:A");
});

onGitHub(
  "the teammate's layer below ours has merged: says to sync",
  async ({ t, repo, world, forge, refuses }) => {
    const teammate = world.clone();
    teammate.branches("a");
    await teammate.stack("submit");
    await repo.stack("get", "a");
    repo.branches("b");
    t.match(await repo.json("ls"), {
      layers: [{ name: "a", branch: "a", foreign: true }],
      leftAlone: { length: 0 },
    });
    await repo.stack("submit");
    forge.squashMerge(1);
    await refuses(repo, ["submit"], 8, /a \(#1\) has been merged[\s\S]*git stack sync/);
    await repo.stack("sync", "--push");
    t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main");
  },
);

onGitHub("a new layer of ours below a teammate's is submitted", async ({ t, repo, world, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  const teammate = world.clone();
  teammate.git("switch", "a");
  teammate.branches("theirs");
  await teammate.stack("push");
  await repo.stack("get", "theirs");
  repo.branches("b", "first");
  await repo.stack("move", "first", "--before", "a");
  await repo.stack("submit", "--all");
  t.equal(pullsOn(forge), "1:a>first 2:first>main 3:b>theirs");
});

onGitHub("a layer of ours that a teammate builds on too", async ({ t, repo, world, forge, refuses }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  await teammateBuildsOn(world, "a", "theirs");
  repo.branches("c");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main 2:b>a 3:c>theirs", "gets its pull request");
  forge.squashMerge(1);
  await refuses(repo, ["submit"], 8, /a \(#1\) has been merged/);
  await repo.stack("sync");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main 3:c>theirs");
  repo.git("switch", "c");
  await repo.stack("push");
  t.equal(world.remote.localBranches(), "b c main theirs", "its branch does not come back");
  await refuses(repo, ["drop", "a"], 8, /a is here only as part of a teammate's layer/);
});

onGitHub("merged layers that only a teammate still holds stop nothing", async (scene) => {
  const { t, repo, world, forge } = scene;
  repo.branches("a", "b");
  await repo.stack("submit");
  await teammateBuildsOn(world, "b", "theirs");
  await repo.stack("fold", "b");
  await repo.stack("submit", "a");
  forge.squashMerge(1);
  await repo.stack("sync", "--all");
  repo.git("switch", "main");
  repo.branches("c");
  await repo.stack("submit", "--all");
  t.match(pullsOn(forge), /3:c>main$/);
});

onGitHub(
  "pull requests that only another clone has stay listed, in order",
  async ({ t, repo, world, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    forge.edit(1, { body: forge.pull(1).body.replace("- #2\n- #3", "- #3\n- #2") });
    const other = world.clone("author");
    await other.stack("get", "a");
    await other.stack("submit");
    t.equal(listed(forge.pull(1)), "- #1 ← **this one**\n- #2\n- #3");
  },
);

onGitHub(
  "a layer that is ahead on the remote keeps its base until a sync",
  async ({ t, repo, world, forge }) => {
    for (const subject of ["a", "b"]) repo.commit(subject);
    await repo.stack("submit");
    const laptop = world.clone("author");
    for (const layer of ["a", "b"]) {
      await laptop.stack("get", layer);
      laptop.commit(`More${layer}`);
      await laptop.stack("submit");
    }
    await repo.stack("move", "a", "--after", "b");
    await repo.stack("submit");
    t.equal(pullsOn(forge), "1:a>main 2:b>a");
    await repo.stack("sync");
    await repo.stack("submit");
    t.equal(pullsOn(forge), "1:a>b 2:b>main");
  },
);
