import { existsSync, rmSync } from "node:fs";
import { onGitHub, pullsOn, scenario } from "../../fixtures/scenario.ts";

async function worktreeFor(repo, layer) {
  return repo.with({}, (await repo.stack("checkout", layer, "--worktree")).trim());
}

/** The stack a, b, c, with a here and the others in worktrees of their own. */
async function three({ repo }) {
  repo.branches("a", "b", "c");
  await repo.stack("push");
  repo.git("switch", "a");
  return [repo, await worktreeFor(repo, "b"), await worktreeFor(repo, "c")];
}

scenario(
  "checkout --worktree makes a worktree or finds it, also for a layer with no branch",
  async (scene) => {
    const { t, repo, world, refuses } = scene;
    repo.branches("team/a", "b");
    const path = `${world.root}/work-team-a`;
    t.equal(await repo.stack("checkout", "team/a", "--worktree", "--dry-run"), `${path}\n`);
    t.notOk(existsSync(path));
    const other = await worktreeFor(repo, "team/a");
    t.equal(other.git("branch", "--show-current"), "team/a");
    t.match(await repo.json("checkout", "1", "--worktree"), { worktree: path });
    t.equal((await worktreeFor(other, "b")).path, repo.path);
    rmSync(path, { recursive: true });
    await refuses(repo, ["checkout", "team/a", "--worktree"], 8, /git worktree prune/);

    repo.git("switch", "main");
    for (const subject of ["X", "Y"]) repo.commit(subject);
    const detached = await worktreeFor(repo, "1");
    repo.stage({ "X.txt": "new\n" });
    await repo.stack("amend", "1");
    t.equal((await worktreeFor(repo, "1")).path, detached.path);
    t.match(await detached.stack("ls"), /HEAD is detached at another version/);
    await detached.stack("restack");
    t.equal(detached.tip(), repo.tip("main~"));
  },
);

scenario(
  "a worktree can be made from one of a bare clone that Git has to be told of",
  async ({ t, repo, world }) => {
    repo.git("clone", "--bare", world.remote.path, "../bare.git");
    repo.git("--git-dir=../bare.git", "worktree", "add", "../first", "main");
    const first = repo.with(
      { GIT_CONFIG_PARAMETERS: "'safe.bareRepository=explicit'" },
      `${world.root}/first`,
    );
    for (const key of ["user.name", "user.email"]) first.git("config", key, repo.git("config", key));
    first.branches("a", "b");
    t.equal((await worktreeFor(first, "a")).read("A.txt"), "A\n");
  },
);

for (const args of [["drop", "b"], ["fold"], ["undo"]]) {
  scenario(`${args[0]} leaves HEAD beside a branch that another worktree has`, async ({ t, repo }) => {
    repo.branches("a");
    repo.stage({ "B.txt": "B\n" });
    await repo.stack("create", "b", "-m", "B");
    const other = await worktreeFor(repo, "a");
    t.match(await repo.stack(...args), /a is checked out in the worktree .*, so HEAD is detached at its tip/);
    t.same(
      [repo.git("branch", "--show-current"), repo.tip(), other.git("status", "-s")],
      ["", repo.tip("a"), ""],
    );
  });
}

const WAYS_TO_BE_BUSY = {
  "has uncommitted changes": (other) => other.write({ "B.txt": "edited\n" }),
  "the untracked new.txt is in the way": (other) => other.write({ "new.txt": "theirs\n" }),
  "a rebase is in progress": (other) => other.rebaseInteractively("HEAD~", "1s/^pick/edit/"),
  "folder is gone": (other) => rmSync(other.path, { recursive: true }),
  "stack.worktrees is own": (other) => other.git("config", "stack.worktrees", "own"),
  '"Clash" conflicts in new.txt': (other) => other.commit("Clash", { "new.txt": "theirs\n" }),
};
for (const [reason, beBusy] of Object.entries(WAYS_TO_BE_BUSY)) {
  onGitHub(`an upper layer is left, and blocks nothing: ${reason}`, async (scene) => {
    const { t, repo, remote, world, forge } = scene;
    const [, b] = await three(scene);
    beBusy(b);
    const uppers = () => repo.git("rev-parse", "b", "c");
    const before = uppers();
    repo.commit("A2", { "new.txt": "ours\n" });
    for (const command of ["submit", "sync", "push"]) {
      const output = await repo.stack(command);
      t.match(output, new RegExp(`Skipped b, c: b is in use in the worktree .*work-b, .*${reason}`), command);
      if (command === "submit") world.commitOnRemote("main", "T");
    }
    t.same([remote.subjects("main..a"), remote.tip("a~2"), uppers()], ["A,A2", remote.tip("main"), before]);
    t.equal(pullsOn(forge), "1:a>main");
    t.equal((await repo.json("ls")).next, null, "nothing is left to do here");
  });
}

onGitHub("a layer is submitted over an unstamped one that is being edited", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  const lower = await worktreeFor(repo, "a");
  lower.write({ "A.txt": "edited\n" });
  await repo.stack("submit");
  t.same([pullsOn(forge), lower.git("status", "-s")], ["1:a>main 2:b>a", " M A.txt"]);
});

scenario("a question about a busy layer is for its own worktree", async (scene) => {
  const { t, repo, world, remote, refuses } = scene;
  const [, , c] = await three(scene);
  world.commitOnRemote("c", "Theirs", { "C.txt": "theirs\n" });
  const teammate = world.clone();
  teammate.git("switch", "c");
  teammate.git("reset", "--hard", "HEAD~");
  teammate.amend("c", { "C.txt": "theirs\n" });
  teammate.git("push", "--force");
  c.amend("c", { "C.txt": "ours\n" });
  c.write({ "C.txt": "edited\n" });
  await repo.stack("sync");
  repo.commit("A2");
  t.match(await repo.stack("push"), /Skipped c/);
  t.equal(remote.subjects("main..b"), "A,A2,B");
  c.git("restore", ".");
  await refuses(c, ["sync"], 6, /edited on both/);
});

scenario("a conflict here is resolved here, and the clean worktree below follows", async (scene) => {
  const { t, world } = scene;
  const [a, b, c] = await three(scene);
  world.commitOnRemote("main", "T", { "B.txt": "trunk\n", "T.txt": "T\n" });
  t.equal((await b.attempt("sync")).status, 3);
  b.stage({ "B.txt": "both\n" });
  await b.stack("continue");
  t.same([a.read("T.txt"), a.git("status", "-s"), c.git("status", "-s")], ["T\n", "", ""]);
  t.same((await c.json("ls")).next, ["restack"]);
  await c.stack("restack");
  t.equal(await c.shape(), "a<main:A b<a:B c<b:C");
});

onGitHub("sync says when a worktree can go", async ({ t, repo, forge }) => {
  repo.branches("a");
  await repo.stack("submit");
  repo.git("switch", "main");
  const other = await worktreeFor(repo, "a");
  forge.squashMerge(1);
  other.write({ notes: "mine\n" });
  t.match(await repo.stack("sync"), /which has uncommitted changes/);
  other.write({ notes: null });
  t.match(await repo.stack("sync"), /no longer needed. After `git worktree remove .*work-a`/);
  t.match(await other.stack("sync"), /a has landed, so this worktree is no longer needed/);
  t.equal(repo.localBranches(), "main");
});

scenario("undo, redo and history are each worktree's own", async (scene) => {
  const { t, refuses } = scene;
  const [a, b, c] = await three(scene);
  const commands = async (clone, ...flags) =>
    (await clone.json("history", ...flags)).operations.map(({ command }) => command);
  b.stage({ "B.txt": "new\n" });
  await b.stack("amend");
  await c.stack("reword", "-m", "Better");
  t.same([await commands(a), await commands(b), await commands(c)], [["push"], ["amend"], ["reword"]]);
  t.same(await commands(c, "--git"), ["reword"]);
  const refusal = await refuses(
    b,
    ["undo"],
    8,
    /c has changed since that amend.* It was reword, in the worktree .*work-c/,
  );
  await b.followHint(refusal, /-C .* undo$/);
  await b.stack("undo");
  t.same(
    [a, b, c].map((each) => each.git("status", "-s")),
    ["", "M  B.txt", ""],
  );
  t.equal(await a.stack("redo"), "There is nothing to redo.\n");
  await b.stack("redo");
  await c.stack("redo");
  t.same([c.subjects("a..c"), c.read("B.txt")], ["B,Better", "new\n"]);
});

scenario("what another worktree has built on stays", async (scene) => {
  const { refuses } = scene;
  const [, b, c] = await three(scene);
  c.write({ "C.txt": "edited\n" });
  b.stage({ "B.txt": "new\n" });
  await b.stack("amend");
  await c.stack("restack");
  await refuses(
    b,
    ["undo"],
    8,
    /c has been put on the new b since that amend. It was restack, in the worktree/,
  );
});

onGitHub("a landed layer that still has its worktree holds nothing above it", async (scene) => {
  const { t, repo: b, forge } = scene;
  for (const name of ["A", "B", "C"]) {
    b.stage({ [`${name}.txt`]: "text\n" });
    await b.stack("create", name.toLowerCase(), "-m", name);
  }
  await b.stack("submit");
  b.git("switch", "b");
  const a = await worktreeFor(b, "a");
  a.write({ "A.txt": "still at work\n" });
  forge.squashMerge(1);
  await b.stack("sync");
  t.equal(await b.shape(), "b<main:B c<b:C");
  await b.stack("submit");
  t.equal(pullsOn(forge), "1:a>main(MERGED) 2:b>main 3:c>b");
});
