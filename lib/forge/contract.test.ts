import { inTurn } from "../../fixtures/scale.ts";
import { listed, onForges, pullsOn } from "../../fixtures/scenario.ts";
import { ALL_FORGES, STAND_INS } from "../../fixtures/world.ts";

const onEveryForge = (name, play) => onForges(ALL_FORGES, name, play);
const nextForges = inTurn(STAND_INS);
const onSomeForges = (name, play) => onForges([...new Set([...nextForges(), "gitea", "live"])], name, play);

onEveryForge("the main job", async ({ t, repo, world, forge }) => {
  repo.branches("a", "b", "c");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main 2:b>a 3:c>b");
  repo.amend("a", { "A.txt": "new\n" });
  await repo.stack("restack");
  await repo.stack("submit");
  t.same([1, 2, 3].map(forge.diff), ["A.txt", "B.txt", "C.txt"]);
  forge.squashMerge(1);
  await repo.stack("sync");
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main 3:c>b");
  t.equal(listed(forge.pull(2)), "- #1 (merged)\n- #2 ← **this one**\n- #3");
  const other = world.clone();
  await other.stack("get", "#3");
  t.equal(await other.shape(), "b<main:B c<b:C");
  t.equal(other.git("rev-parse", "b", "c"), repo.git("rev-parse", "b", "c"));
});

onSomeForges(
  "an existing pull request is adopted, and edits on the web are kept",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b");
    repo.git("push", "origin", "a", "b");
    forge.open({ head: "b", base: "main", title: "By hand", body: "Above" });
    await repo.stack("submit");
    forge.edit(1, { body: `${forge.pull(1).body}\nBelow`, draft: true });
    repo.branches("c");
    await repo.stack("submit");
    t.equal(pullsOn(forge), "1:b>a 2:a>main 3:c>b");
    t.match(forge.pull(1), {
      title: "By hand",
      draft: true,
      body: /^Above\n\n+.*git-stack:begin[\s\S]*[#!]3.*\n+.*git-stack:end.*\nBelow$/,
    });
  },
);

onEveryForge(
  "a swap marks nothing merged, and retargets first only what is at risk",
  async ({ t, repo, forge, refuses }) => {
    repo.branches("a", "b", "c", "d");
    await repo.stack("submit");
    repo.git("rebase", "--onto", "main", "a", "b");
    repo.git("rebase", "--onto", "b", "main", "a");
    repo.git("rebase", "--onto", "a", "c~", "c");
    const refusal = await refuses(repo, ["push"], 8, /would mark its pull request merged/);
    t.match(await repo.followHint(refusal, /submit/), { status: 0 });
    t.equal(pullsOn(forge), "1:a>b 2:b>main 3:c>a 4:d>c");
    t.same(
      forge.pulls().map((pull) => pull.baseHistory.join()),
      ["main,b", "a,main", "b,a", "c"],
    );
  },
);

onSomeForges("after a merge, submit says to sync", async ({ t, repo, forge, refuses }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.squashMerge(1);
  await repo.followHint(await refuses(repo, ["submit"], 8, /a \([#!]1\) has been merged/), /sync/);
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main");
  repo.branches("a:Again");
  await repo.stack("submit");
  t.match(pullsOn(forge), "3:a>b", "the name can be used again");
});

onSomeForges(
  "a closed pull request is replaced only on request",
  async ({ t, repo, world, forge, refuses }) => {
    repo.branches("a");
    await repo.stack("submit");
    forge.closePull(1);
    const refusal = await refuses(repo, ["submit"], 8, /a \([#!]1\) was closed without merging/);
    world.clone().git("push", "origin", ":a");
    t.match(await repo.followHint(refusal, /--new/), { status: 0 });
    t.equal(pullsOn(forge), "1:a>main(CLOSED) 2:a>main");
  },
);

onEveryForge("drafts, reviewers, labels, text and status", async ({ t, repo, forge, kind, refuses }) => {
  repo.git("switch", "-c", "a");
  repo.commit("A\n\n/close");
  await refuses(repo, ["submit", "--reviewer", "nobody"], 5, /knows no user "nobody"/);
  const labels = kind.startsWith("bitbucket") ? [] : ["bug"];
  if (labels.length === 0) await refuses(repo, ["submit", "--label", "bug"], 5, /has no labels/);
  repo.git("config", "stack.labels", "bug");
  await repo.stack("submit", "--draft", "--reviewer", "reviewer");
  t.match(forge.pull(1), { title: "A", draft: true, reviewers: ["reviewer"], labels });
  t.equal(
    /^\/close/m.test(forge.pull(1).body),
    !forge.url.endsWith("/v4"),
    "GitLab would run it as a command",
  );
  await repo.stack("submit", "--ready", "--title", "New", "--reviewer", "teammate");
  t.match(forge.pull(1), { title: "New", draft: false, reviewers: ["reviewer", "teammate"] });
  forge.requests.length = 0;
  await repo.stack("submit");
  t.notOk(forge.requests.some((request) => request.kind === "mutation"));
  forge.review(1, "APPROVED");
  forge.setChecks(1, "FAILURE");
  for (const resolved of [true, false])
    forge.addThread(1, { path: "A.txt", line: 1 + Number(resolved), body: "Why?", resolved });
  t.match(await repo.json("ls", "--forge"), {
    layers: [{ pull: { number: 1, review: "approved", checks: "failing", unresolved: 1 } }],
  });
});

onEveryForge("lost replies and limits make no duplicates", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  forge.fail({ on: "mutation", fault: "502-after" });
  forge.fail({ on: "query", fault: "secondary-limit" });
  await repo.stack("submit");
  t.equal(pullsOn(forge), "1:a>main 2:b>a");
  repo.amend("b", { "B.txt": "new\n" });
  forge.fail({ on: "mutation", fault: "502-after" });
  await repo.stack("submit", "--comment", "Done");
  t.equal(forge.comments(2).length, 2);
});

onSomeForges("one comment lists the revisions, without rebase noise", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  for (const text of ["second\n```\n", "third\n"]) {
    repo.amend("a", { "A.txt": text });
    await repo.stack("submit", ...(text === "third\n" ? ["--comment", "Fixed"] : []));
  }
  t.match(forge.comments(1), {
    length: 2,
    0: /\*\*v1\*\*[\s\S]*\*\*v2\*\*[\s\S]*````diff[\s\S]*\+second[\s\S]*\*\*v3\*\*[\s\S]*\+third/,
    1: /^Fixed/,
  });
  t.same(forge.comments(2), [], "a pure rebase adds nothing");
});

onSomeForges(
  "a dropped patch's pull request is reported, and closed on request",
  async ({ t, repo, remote, forge }) => {
    for (const subject of ["A", "B", "C"]) repo.commit(subject);
    await repo.stack("submit");
    repo.rebaseInteractively("origin/main", "2d");
    const run = await repo.attempt("submit");
    t.match(run.stdout, /2 \(b\) has no patch in this stack any more/);
    t.equal(pullsOn(forge), "1:a>main 2:b>a 3:c>a");
    await repo.followHint(run, /--prune/);
    t.same([pullsOn(forge), remote.localBranches()], ["1:a>main 2:b>a(CLOSED) 3:c>a", "a c main"]);
  },
);

onSomeForges(
  "abandon closes, deletes and strips, and keeps the commits",
  async ({ t, repo, remote, world, forge, refuses }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    await repo.stack("abandon", "b");
    t.same(
      [pullsOn(forge), remote.localBranches(), repo.message("b")],
      ["1:a>main 2:b>a(CLOSED) 3:c>a", "a c main", "B"],
    );
    world.commitOnRemote("c", "Theirs");
    await repo.followHint(await refuses(repo, ["abandon"], 8, /"Theirs" by teammate/), /sync/);
    await repo.stack("abandon");
    t.same(
      [remote.localBranches(), repo.git("log", "--format=%B", "main..c").replace(/\n+/g, " ")],
      ["main", "Theirs C B A "],
    );
  },
);

onSomeForges(
  "from a fork: cumulative drafts into trunk, each readied in its turn",
  async ({ t, repo, remote, world, forge, kind }) => {
    repo.git("clone", "--bare", remote.path, "../fork.git");
    forge.addFork({ owner: "author", bare: `${world.root}/fork.git` });
    repo.git("remote", "add", "fork", "../fork.git");
    repo.append(
      ".git/config",
      `[stack]\npushRemote = fork\npushRepository = ${kind === "azure" ? "author/shop/app" : "author/app"}\n`,
    );
    repo.branches("a", "b");
    await repo.stack("submit");
    t.same(
      [pullsOn(forge), remote.localBranches(), forge.pulls().map((pull) => pull.draft)],
      ["1:a>main 2:b>main", "main", [false, true]],
    );
    for (const name of ["a", "b"])
      t.match(forge.pull(2).body, new RegExp(`carries [#!]1.*its own commits.*${repo.tip(name)}`));
    forge.squashMerge(1);
    await repo.stack("sync", "--push");
    t.same(
      [forge.pull(2).draft, forge.diff(2), forge.pull(2).body.includes("carries")],
      [false, "B.txt", false],
    );
    repo.branches("c");
    await repo.stack("move", "c", "--before", "b");
    await repo.stack("submit");
    t.same([forge.pull("c").draft, forge.pull(2).draft], [false, true], "it waits again after a reorder");
  },
);
