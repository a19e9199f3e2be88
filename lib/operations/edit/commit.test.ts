import { scenario } from "../../../fixtures/scenario.ts";

scenario("create names a branch from the message, the words or the template", async ({ t, repo }) => {
  repo.write({ a: "1\n" });
  await repo.stack("create", "-Am", "Add the café model!");
  repo.write({ a: "2\n" });
  await repo.stack("create", "-am", "Add the café model!");
  repo.git("config", "stack.branchName", "{user}/{date}-{n}-{slug:9}");
  repo.write({ a: "3\n" });
  await repo.stack("create", "login", "form", "here", "-am", "C");
  await repo.stack("create", "empty");
  t.equal(
    await repo.stack("ls", "-s"),
    "add-the-cafe-model\nadd-the-cafe-model-2\nauthor/2026-01-05-1-login\nempty\n",
  );
  t.match(repo.message("HEAD"), /^C\n\nPatch-Id: [k-z]{16}\nStack-Branch: author\S+login$/);
  t.equal(repo.git("status", "--porcelain", "--branch"), "## empty");
});

scenario("create --insert and commit restack all that is above", async ({ t, repo }) => {
  repo.branches("a", "b");
  repo.git("switch", "a");
  repo.branches("c");
  repo.git("switch", "a");
  repo.stage({ x: "x\n" });
  repo.write({ "A.txt": "unstaged\n" });
  await repo.stack("create", "x", "--insert", "-m", "X");
  repo.stage({ y: "y\n" });
  await repo.withEditor('echo Y >"$1"; echo "# a comment" >>"$1"').stack("commit");
  t.equal(await repo.shape(), "a<main:A x<a:X,Y b<x:B c<x:C");
  t.equal(repo.git("status", "--porcelain", "--branch"), "## x\n M A.txt");
});

scenario("on a working branch they add patches, and no branch", async ({ t, repo }) => {
  repo.stage({ a: "a\n" });
  await repo.stack("commit", "-m", "A");
  repo.stage({ b: "b\n" });
  await repo.stack("create", "named", "-m", "B");
  await repo.stack("down");
  repo.stage({ c: "c\n" });
  await repo.stack("commit", "-m", "Between");
  t.same([await repo.shape(), repo.localBranches()], ["a<main:A between<a:Between named<between:B", "main"]);
  t.equal(repo.tip(), repo.tip("main~"));
});

scenario("hooks run as for git commit", async ({ t, repo, refuses }) => {
  repo.script(
    ".git/hooks/pre-commit",
    "grep -q bad file && echo no && exit 1; echo formatted >>file; git add file",
  );
  repo.script(".git/hooks/commit-msg", 'printf "\\nChecked: yes\\n" >>"$1"');
  repo.script(".git/hooks/post-commit", "git log -1 --format=made:%s");
  repo.write({ file: "bad\n" });
  await refuses(repo, ["create", "-Am", "A"], 1, /no\n.*pre-commit hook refused/);
  await repo.stack("create", "-Am", "A", "--no-verify");
  repo.write({ file: "good\n" });
  t.match(await repo.stack("commit", "-am", "B"), "made:B");
  t.same([repo.git("show", "HEAD:file"), repo.git("status", "--porcelain")], ["good\nformatted", ""]);
  t.match(repo.message("HEAD"), /^B\n\nChecked: yes\nPatch-Id/);
});

scenario("what cannot be created", async ({ repo, refuses }) => {
  repo.branches("a");
  await refuses(repo, ["create", "a"], 5, /name a is taken/);
  await refuses(repo, ["create", "a/b"], 5, /cannot exist beside a/);
  await refuses(repo, ["create", "x..y"], 5, /cannot be a branch name/);
  await refuses(repo, ["commit", "-m", "X"], 5, /nothing to commit/);
  repo.write({ "A.txt": "new\n" });
  await refuses(repo, ["create", "b", "-a"], 5, /message is empty/);
  await refuses(repo.with({ GIT_EDITOR: undefined }), ["commit", "-a"], 5, /needs an editor[\s\S]*-m/);
});

scenario("rename keeps a layer whole, pushed or not", async ({ t, repo, remote }) => {
  repo.branches("a");
  await repo.stack("push");
  repo.stage({ b: "b\n" });
  await repo.stack("create", "b", "-m", "B");
  await repo.stack("rename", "y");
  t.match(await repo.stack("rename", "a", "x"), /On the remote it stays a/);
  t.equal(await repo.shape(), "x<main:A y<x:B");
  await repo.stack("push");
  t.equal(remote.localBranches(), "a main y");
});
