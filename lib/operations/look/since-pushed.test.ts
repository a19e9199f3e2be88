import { onGitHub, scenario } from "../../../fixtures/scenario.ts";

const changesIn = async (repo) => (await repo.json("ls")).layers.map(({ change }) => change);

scenario(
  "an edit is told from a restack, and diff --remote shows the edits of several layers",
  async ({ t, repo }) => {
    repo.branches("a", "b", "c", "d");
    await repo.stack("push");
    repo.stage({ "B.txt": "new\n" });
    t.match(await repo.stack("amend", "2"), '"B", in b, took the changes to B.txt.');
    t.same(await changesIn(repo), [null, "edited", "restacked", "restacked"]);
    t.match(await repo.stack("ls"), /c {2}only restacked\n.*\n○ b {2}changed since pushed/);
    await repo.stack("reword", "3", "-m", "Better");
    repo.stage({ "D.txt": "new\n" });
    await repo.stack("amend");
    t.same(await changesIn(repo), [null, "edited", "edited", "edited"]);
    const headings = async (...args) => (await repo.stack("diff", "--remote", ...args)).match(/^# .*/gm);
    t.same([await headings("--all"), await headings("1-3")], [["# b", "# d"], ["# b"]]);
  },
);

scenario(
  "after a conflict it shows the lines that changed, and none of trunk's others",
  async ({ t, repo, world }) => {
    const file = (first, last) => ({ file: `${first}\n1\n2\n3\n4\n5\n6\n7\n${last}\n` });
    repo.commit("File", file("start", "end"));
    repo.git("push");
    repo.git("switch", "-c", "a");
    repo.commit("A", file("ours", "end"));
    await repo.stack("push");
    world.commitOnRemote("main", "T", file("theirs", "far away"));
    await repo.attempt("sync");
    repo.stage(file("both", "far away"));
    await repo.stack("continue");
    t.same((await repo.stack("diff", "--remote")).match(/^[-+]\w.*/gm), ["-ours", "+both"]);
  },
);

onGitHub("sync --if-needed moves a stack only for a reason", async ({ t, repo, world, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  const moves = async (...args) => {
    const before = repo.tip("b");
    const { status } = await repo.attempt("sync", ...args);
    return status === 3 ? "conflict" : repo.tip("b") !== before;
  };
  world.commitOnRemote("main", "T1");
  t.equal(await moves("--if-needed"), false);
  t.equal(repo.tip("main"), repo.tip("origin/main"));
  repo.git("config", "stack.restack", "needed");
  t.same(
    [await moves(), await moves("--strategy", "merge"), await moves("--no-if-needed", "--push")],
    [false, false, true],
  );
  world.commitOnRemote("main", "T2");
  forge.settings.needsUpToDate = true;
  t.equal(await moves("--push"), true, "the forge demands it");
  forge.settings.needsUpToDate = false;
  forge.squashMerge(1);
  t.equal(await moves(), true, "a layer has landed");
  world.commitOnRemote("main", "T3", { "B.txt": "theirs\n" });
  t.equal(await moves(), "conflict");
});
