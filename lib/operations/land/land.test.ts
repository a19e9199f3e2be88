import { lagging, lines, pullsOn, scenario } from "../../../fixtures/scenario.ts";

const { onMainForges, onGitHub } = lagging;

const ALL_MERGED = "1:a>main(MERGED) 2:b>main(MERGED) 3:c>main(MERGED)";
const files = (remote) => remote.git("ls-tree", "--name-only", "main").replaceAll("\n", " ");

/** Each layer edits the one line that the layer below wrote, so a missed restack shows as a conflict. */
async function threeLayers(repo) {
  for (const name of ["a", "b", "c"]) {
    repo.git("switch", "-c", name);
    repo.commit(`${name}1`, { file: lines({ 1: `${name}1` }) });
    repo.commit(`${name}2`, { file: lines({ 1: `${name}2` }) });
  }
  await repo.stack("submit");
}

for (const method of ["squash", "merge", "rebase"]) {
  onMainForges(
    `land --all by ${method}, while trunk moves and a reply is lost`,
    async ({ t, repo, remote, world, forge, kind }) => {
      if (kind === "gitlab" && method === "rebase") forge.settings.mergeMethod = "ff";
      await threeLayers(repo);
      forge.onRequest = () => {
        if (forge.pull(1).state !== "MERGED") return;
        forge.onRequest = undefined;
        world.commitOnRemote("main", "T");
      };
      forge.fail({ on: kind === "github" ? "mergePullRequest" : "merge", fault: "502-after" });
      t.match(await repo.json("land", "--all", "--yes", "--method", method), { merged: ["a", "b", "c"] });
      t.same(
        [pullsOn(forge), files(remote), `${remote.git("show", "main:file")}\n`],
        [ALL_MERGED, "README.md T.txt file", lines({ 1: "c2" })],
      );
      t.same(
        [repo.localBranches(), remote.localBranches(), repo.tip()],
        ["main", "main", remote.tip("main")],
      );
    },
  );
}

onMainForges(
  "a check failing midway stops it, with the rest pushed; the same command carries on",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b", "c");
    await repo.stack("submit");
    forge.settings.checksFor = (pull) => (pull.head === "b" ? "FAILURE" : "SUCCESS");
    const land = () => repo.attempt("land", "2", "--yes", "--method", "squash");
    t.match(await land(), {
      status: 1,
      stderr: /Landed a. Cannot land b \([#!]2\): its checks failed.\nhttps?:/,
    });
    t.same([pullsOn(forge), forge.diff(3)], ["1:a>main(MERGED) 2:b>main 3:c>b", "C.txt"]);
    forge.settings.checksFor = () => "SUCCESS";
    t.match(await land(), { status: 0 });
    t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main(MERGED) 3:c>main", "2 still means b");
  },
);

onMainForges("--wait waits for checks, up to a limit; --auto hands over", async ({ t, repo, forge }) => {
  Object.assign(forge.settings, { requiredChecks: true, autoMerge: true });
  repo.branches("a", "b");
  await repo.stack("submit");
  forge.settings.checksFor = () => "PENDING";
  t.match(await repo.attempt("land", "-y"), { status: 1, stderr: /checks have not finished[\s\S]*--wait/ });
  t.match(await repo.attempt("land", "-y", "--wait", "--timeout", "0"), {
    status: 1,
    stderr: /after \d+ s, its checks/,
  });
  let reads = 0;
  forge.onRequest = ({ fields }) => {
    reads += Number(["repository", "get"].includes(fields[0]));
  };
  forge.settings.checksFor = (pull) => (pull.head === "a" && reads > 4 ? "SUCCESS" : "PENDING");
  t.match(await repo.stack("land", "-y", "--wait"), /Waiting for [#!]1: its checks have not finished/);
  t.match(await repo.stack("land", "-y", "--auto"), /2 is left to Git(Hub|Lab|ea) to merge/);
  forge.settings.checksFor = () => "SUCCESS";
  t.same(forge.drainQueue(), [2]);
  await repo.stack("land", "-y", "--auto");
  t.equal(repo.localBranches(), "main");
});

onGitHub("what stops a landing before anything is merged", async ({ t, repo, world, forge, refuses }) => {
  repo.branches("a");
  await refuses(repo, ["land", "-y"], 8, /a has no pull request/);
  await repo.stack("submit", "--draft");
  await refuses(
    repo,
    ["land"],
    5,
    /#1 a +stops here: it is a draft\n.*Merge 1 pull request\? There is no terminal[\s\S]*--yes/,
  );
  await refuses(repo, ["land", "--dry-run"], 1, /it is a draft/);
  await repo.followHint(await refuses(repo, ["land", "-y"], 1, /it is a draft/), /--ready/);
  t.match(await repo.stack("land", "--dry-run"), /Would squash-merge #1 a/);
  forge.settings.requiredApprovals = true;
  await refuses(repo, ["land", "-y"], 1, /needs an approval/);
  forge.review(1, "CHANGES_REQUESTED");
  await refuses(repo, ["land", "-y"], 1, /changes were requested/);
  forge.review(1, "APPROVED");
  forge.settings.mergeMethods = ["SQUASH"];
  await refuses(repo, ["land", "-y", "--method", "merge"], 5, /does not allow merge/);
  repo.commit("Unreviewed");
  await refuses(repo, ["land", "-y"], 8, /changes that have not been submitted/);
  repo.git("reset", "--hard", "HEAD~");
  world.commitOnRemote("a", "Theirs");
  await repo.followHint(await refuses(repo, ["land", "-y"], 8, /"Theirs" by teammate/), /sync/);
  forge.settings.mergeQueue = true;
  await refuses(repo, ["land", "-y"], 1, /merge queue[\s\S]*--auto/);
  await repo.stack("land", "-y", "--auto");
  t.match(forge.pull(1), { queued: true, state: "OPEN" });
});

onGitHub(
  "the squash message keeps IDs and authors, and nothing about the stack",
  async ({ t, repo, remote, forge }) => {
    repo.commit("A\n\nWhy.\n\nCo-authored-by: X <x@example.com>");
    repo.with({ GIT_AUTHOR_NAME: "teammate", GIT_AUTHOR_EMAIL: "teammate@example.com" }).commit("B");
    repo.commit("C");
    await repo.stack("submit", "1-2", "--name", "login", "--independent");
    await repo.stack("submit");
    const [a, b, c] = await repo.ids();
    await repo.stack("land", "-y");
    const trailers = `Patch-Id: ${a}\nPatch-Id: ${b}\nCo-authored-by: X <x@example.com>\nCo-authored-by: teammate <teammate@example.com>`;
    t.equal(remote.message("main"), `A (#1)\n\n* A\n\nWhy.\n\n* B\n\n${trailers}`);
    forge.settings.squashMessage = "PR_BODY";
    forge.edit(2, { body: `From the web\n\n${forge.pull(2).body}` });
    await repo.stack("land", "-y");
    t.same(
      [remote.message("main"), repo.tip()],
      [`C (#2)\n\nFrom the web\n\nPatch-Id: ${c}`, remote.tip("main")],
    );
  },
);

onGitHub("native stacks: registered, reordered and landed", async ({ t, repo, remote, forge }) => {
  repo.git("config", "stack.native", "true");
  repo.branches("a", "b");
  await repo.stack("submit");
  repo.branches("c");
  await repo.stack("submit");
  t.same(forge.stacks(), [[1, 2, 3]]);
  repo.git("config", "stack.native", "false");
  await repo.stack("reorder", "b", "a");
  await repo.stack("submit");
  t.same([forge.stacks(), pullsOn(forge)], [[[2, 1, 3]], "1:a>b 2:b>main 3:c>a"]);
  forge.settings.asyncMergeLag = 1;
  t.same((await repo.json("land", "-y")).pushes, [], "GitHub's own rebases are taken in");
  await repo.stack("land", "--all", "-y");
  t.same([pullsOn(forge), files(remote)], [ALL_MERGED, "A.txt B.txt C.txt README.md"]);
});

onGitHub("a host without native stacks keeps working", async ({ t, repo, forge }) => {
  forge.settings.nativeStacks = false;
  repo.git("config", "stack.native", "true");
  repo.branches("a", "b");
  t.match(await repo.stack("submit"), /has no stacks of its own/);
  t.equal(await repo.stack("open", "1"), "https://github.com/acme/app/pull/1\n");
});

scenario("--direct is a checked fast-forward", async ({ t, repo, remote, world, refuses }) => {
  repo.branches("a", "b");
  await refuses(repo, ["land", "--direct", "-y"], 5, /stack.checkCommand is not set/);
  repo.git("config", "stack.checkCommand", "ls *.txt; test ! -e B.txt");
  await refuses(repo, ["land", "--direct", "--all", "-y"], 1, /exited with status 1 on \w+:\nA.txt\nB.txt/);
  world.commitOnRemote("main", "T");
  await repo.followHint(await refuses(repo, ["land", "--direct", "-y"], 8, /no fast-forward/), /sync/);
  await repo.stack("land", "--direct", "-y");
  t.same(
    [remote.subjects("main"), await repo.shape(), repo.localBranches()],
    ["Start,T,A", "b<main:B", "b main"],
  );
});

onGitHub(
  "a teammate's layers land on trunk, where merged branches are kept",
  async ({ t, repo, world, forge }) => {
    forge.settings.deleteBranchOnMerge = false;
    const teammate = world.clone();
    teammate.branches("a", "b");
    await teammate.stack("submit");
    await repo.stack("get", "b");
    repo.branches("c");
    await repo.stack("submit");
    await repo.stack("land", "--all", "--yes");
    t.same([pullsOn(forge), files(world.remote)], [ALL_MERGED, "A.txt B.txt C.txt README.md"]);
  },
);

onGitHub(
  "a layer that was merged into a merged branch has not landed",
  async ({ t, repo, forge, refuses }) => {
    forge.settings.deleteBranchOnMerge = false;
    repo.branches("a", "b");
    await repo.stack("submit");
    forge.squashMerge(1);
    await repo.stack("sync");
    forge.squashMerge(2);
    await refuses(repo, ["land", "--yes"], 8, /b \(#2\) has been merged into a, not into main/);
    await repo.followHint(await refuses(repo, ["submit"], 8, /merged into a/), /--new/);
    t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>a(MERGED) 3:b>main");
  },
);

onGitHub(
  "a teammate's layer beside or above what lands is not pushed",
  async ({ t, world, repo, remote }) => {
    const teammate = world.clone();
    teammate.branches("shared");
    await teammate.stack("submit");
    await repo.stack("get", "shared");
    repo.branches("mine");
    await repo.stack("submit");
    teammate.branches("beside");
    await teammate.stack("submit");
    await teammate.stack("get", "mine");
    teammate.branches("above");
    await teammate.stack("submit");
    for (const name of ["beside", "above"]) await repo.stack("get", name);
    t.notMatch(await repo.stack("land", "mine", "--method", "squash", "-y"), /changes of yours/);
    t.same([remote.tip("beside"), remote.tip("above")], [teammate.tip("beside"), teammate.tip("above")]);
  },
);

onGitHub("a refusal to push what is left says what has landed", async ({ t, repo }) => {
  repo.commit("A");
  repo.commit("B");
  await repo.stack("submit");
  repo.stage({ other: "1\n" });
  repo.git("commit", "-C", "HEAD");
  t.match(await repo.attempt("land", "a", "--yes"), { status: 6, stderr: /Landed a\. .* share the ID/ });
});
