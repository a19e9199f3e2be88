import { scenario } from "../../../fixtures/scenario.ts";

const stepsIn = async (repo) => (await repo.json("history", "--git")).operations;

const MISTAKES = {
  "reset --hard": (repo) => repo.git("reset", "--hard", "HEAD~2"),
  "reset, which leaves the files": (repo) => repo.git("reset", "main"),
  "reset --soft": (repo) => repo.git("reset", "--soft", "HEAD~"),
  "branch --force": (repo) => repo.git("branch", "--force", "a", "main"),
  "branch --move": (repo) => repo.git("branch", "--move", "b", "other"),
  "rebase --update-refs": (repo) => repo.rebaseInteractively("main", "1d", "--update-refs"),
  "a deleted branch under others": (repo) => repo.git("branch", "-D", "b"),
  "a deleted branch on top": (repo) => repo.git("branch", "-D", "d"),
};
for (const frozenClock of [false, true]) {
  for (const [name, mistake] of Object.entries(MISTAKES)) {
    scenario(
      `undo --git takes back ${name}${frozenClock ? ", all in one second" : ""}`,
      async ({ t, repo, remote }) => {
        repo.branches("a", "b", "c:C1,C2", "d");
        repo.git("switch", "c");
        await repo.stack("push");
        repo.stage({ "A.txt": "new\n" });
        await repo.stack("amend", "1");
        const state = () => repo.state() + repo.git("for-each-ref", "--format=%(upstream)", "refs/heads");
        const before = state();
        mistake(repo);
        const [after, branches] = [state(), repo.git("branch", "-v")];
        t.match(await repo.stack("undo", "--git", "--dry-run"), /Would undo git /);
        t.equal(state(), after);
        await repo.stack("undo", "--git");
        t.equal(state(), before);
        await repo.stack("redo");
        t.equal(repo.git("branch", "-v"), branches);
        await repo.stack("undo", "--git");
        t.equal(state(), before);
        await repo.stack("push");
        t.equal(remote.subjects("main..d"), "A,B,C1,C2,D");
        t.match(await repo.stack("undo", "--git"), /Undid amend; its changes are staged again/);
      },
      { frozenClock },
    );
  }
}

scenario("undo keeps to our commands, and points to --git", async ({ t, repo, refuses }) => {
  repo.branches("a", "b");
  await repo.stack("reword", "-m", "Better");
  repo.commit("More");
  const refusal = await refuses(
    repo,
    ["undo"],
    8,
    /It was git commit, which `git stack undo --git` takes back/,
  );
  await repo.followHint(refusal, /undo --git$/);
  t.equal(repo.git("status", "-s"), "A  More.txt", "what was committed is staged again");
  await repo.stack("undo");
  for (const _ of [1, 2]) await repo.stack("redo");
  t.same([repo.subjects("a..b"), repo.git("status", "-s")], ["Better,More", ""]);
});

scenario(
  "undo --to goes back over both kinds of step at once, and leaves other stacks",
  async ({ t, repo, refuses }) => {
    repo.branches("a", "b");
    const before = repo.git("branch", "-v");
    repo.commit("B2");
    await repo.stack("reword", "1", "-m", "Better");
    repo.git("branch", "--move", "a", "renamed");
    repo.git("switch", "main");
    repo.branches("x");
    repo.git("switch", "b");
    repo.branches("c");
    const steps = await stepsIn(repo);
    t.same(
      steps.slice(0, 5).map(({ command, git }) => (git === undefined ? command : `git ${command}`)),
      ["git commit", "git branch", "git branch --move", "reword", "git commit"],
    );
    t.match(await repo.stack("history", "--git"), new RegExp(`${steps[4].id} .* git commit +b \\(B2\\)`));
    const end = repo.state();
    t.match(await repo.stack("undo", "--to", steps[4].id), /Undid 5 steps/);
    t.equal(repo.git("branch", "-v", "--list", "a", "b", "c", "main", "renamed"), before);
    t.equal(repo.subjects("main..x"), "X");
    await refuses(repo, ["undo", "--to", steps[4].id], 5, /has been undone already/);
    await refuses(repo, ["undo", "--to", "nonsense"], 5, /history --git/);
    await repo.stack("redo");
    t.equal(repo.state(), end);
  },
);

scenario(
  "a teammate's commit that an undone pull took in is not taken to be dropped",
  async ({ t, repo, world }) => {
    repo.branches("a");
    await repo.stack("push");
    world.commitOnRemote("a", "Theirs");
    repo.git("pull", "--ff-only");
    await repo.stack("undo", "--git");
    await repo.stack("sync");
    t.equal(repo.subjects("main..a"), "A,Theirs");
  },
);

scenario(
  "ls names what only the remote has, and undo --to pushed brings it back",
  async ({ t, repo, refuses }) => {
    repo.branches("a:A1,A2", "b:B1,B2", "c");
    await refuses(repo, ["undo", "--to", "pushed"], 8, /The remote has nothing of this stack/);
    await repo.stack("push");
    const pushed = repo.git("branch", "-vv", "--format=%(refname) %(objectname) %(upstream)");
    await repo.stack("squash", "a");
    t.equal((await repo.json("ls")).lost, undefined, "a squashed patch lives on");
    repo.git("switch", "b");
    repo.git("branch", "-D", "c");
    repo.git("reset", "--hard", "HEAD~");
    t.match(await repo.stack("ls"), /Only on the remote's b: \w+ "B2".\nOnly on the remote's c: \w+ "C"/);
    const end = repo.state();
    await repo.stack("undo", "--to", "pushed");
    t.equal(repo.git("branch", "-vv", "--format=%(refname) %(objectname) %(upstream)"), pushed);
    t.equal(await repo.stack("push"), "The remote is up to date.\n");
    await repo.stack("redo");
    t.equal(repo.state(), end);
  },
);

scenario("undo --to pushed finds what a working branch was", async ({ t, repo }) => {
  repo.commit("A");
  repo.commit("B\n\nStack-Base: main");
  await repo.stack("push");
  const pushed = repo.tip();
  repo.amend("main", { "B.txt": "new\n" });
  repo.git("reset", "--hard", "origin/main");
  t.match(await repo.stack("ls"), /Only on the remote's .*"A"/);
  await repo.stack("undo", "--to", "pushed");
  t.same([repo.tip(), repo.localBranches()], [pushed, "main"]);
});

scenario("a branch that we deleted comes back with its settings", async ({ t, repo }) => {
  repo.branches("a");
  await repo.stack("push");
  repo.git("config", "branch.a.description", "Two words:\nand a line");
  const settings = () => repo.git("config", "--get-regexp", "^branch\\.a\\.");
  const before = settings();
  for (const args of [["drop", "a"], ["undo"], ["redo"], ["undo"]]) await repo.stack(...args);
  t.equal(settings(), before);
  repo.git("config", "--unset", "branch.a.description");
});

for (const flags of [[], ["--git"]]) {
  scenario(
    `undo ${flags} goes back through a branch's creation, and redo forward again`,
    async ({ t, repo }) => {
      repo.stage({ file: "one\n" });
      await repo.stack("create", "a", "-m", "One");
      repo.stage({ file: "one\ntwo\n" });
      if (flags.length > 0) repo.git("commit", "-m", "Two");
      else await repo.stack("commit", "-m", "Two");
      const end = repo.state();
      for (const _ of [1, 2]) await repo.stack("undo", ...flags);
      t.same([repo.localBranches(), repo.read("file")], ["main", "one\ntwo\n"]);
      for (const _ of [1, 2]) await repo.stack("redo");
      t.equal(repo.state(), end);
    },
  );
}

scenario(
  "a stack that Git deleted comes back as one step, and undo goes on from there",
  async ({ t, repo }) => {
    for (const name of ["a", "b", "c"]) {
      repo.stage({ [name]: "text\n" });
      await repo.stack("create", name, "-m", name);
    }
    repo.git("switch", "main");
    repo.git("branch", "-D", "a", "b", "c");
    await repo.stack("undo", "--git");
    t.equal(repo.localBranches(), "a b c main");
    await repo.stack("undo");
    t.same([repo.localBranches(), repo.git("status", "-s")], ["a b main", "A  c"]);
  },
);

scenario(
  "undo --to pushed brings a middle branch back, and leaves another worktree's work",
  async ({ t, repo }) => {
    repo.branches("a", "b", "c");
    await repo.stack("push");
    repo.git("switch", "a");
    const other = repo.with({}, (await repo.stack("checkout", "c", "--worktree")).trim());
    other.commit("Theirs");
    repo.git("branch", "-D", "b");
    repo.commit("Mine");
    t.match(
      await repo.stack("undo", "--to", "pushed"),
      /Left c as it is: it has changes from git commit, in the worktree/,
    );
    t.equal(await repo.shape(), "a<main:A b<a:B c<b:C,Theirs");
  },
);
