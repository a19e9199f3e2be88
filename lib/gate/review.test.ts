import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { addKey, approve, requireAlice, states } from "../../fixtures/gate.ts";
import { onGitHub, scenario } from "../../fixtures/scenario.ts";

scenario("--init makes a key outside the repository, and overwrites nothing", async (scene) => {
  const { t, repo, world, refuses } = scene;
  repo.git("config", "stack.reviewer.bot.key", "keys/bot");
  await refuses(repo, ["review", "--init"], 8, /inside the repository/);
  repo.git("config", "--remove-section", "stack.reviewer.bot");
  await repo.stack("review", "--init", "--dry-run");
  t.same([repo.git("status", "--porcelain"), existsSync(join(world.home, ".ssh"))], ["", false]);

  await repo.stack("review", "--init");
  const files = () =>
    [".gitstack", ".gitstack-signers", "../home/.ssh/git-stack-author"].map((name) => repo.read(name));
  const before = files();
  await repo.stack("review", "--init");
  t.match(
    await repo.stack("review", "--init", "--as", "bob"),
    /To add to it:\nbob namespaces=\S+ ssh-ed25519/,
  );
  t.same(files(), before);
  repo.commit("Policy", { ".gitstack": before[0], ".gitstack-signers": before[1] });
  repo.git("push", "-q");
  repo.commit("A");
  await repo.stack("review", "--approve", "--as", "author");
  t.equal(await states(repo), "approved");
  rmSync(join(world.home, ".ssh"), { recursive: true });
});

scenario("reviewers read the patch, and only what lacks approval is reviewed again", async (scene) => {
  const { t, repo, world } = scene;
  await requireAlice(scene, { ".gitattributes": "* -diff\n" });
  const seen = join(world.root, "seen");
  repo.git(
    "config",
    "stack.reviewer.alice.command",
    `if tee -a ${seen} | grep -q '^+B$'; then echo 'Say more.'; echo VERDICT: changes_requested; else echo VERDICT: approved; fi`,
  );
  repo.branches("a", "b");
  const [state, ids] = [repo.state(), await repo.ids()];
  t.match(await repo.attempt("review", "--dry-run"), { status: 1, stdout: /nothing was recorded/ });
  t.equal(repo.state(), state);
  t.match(repo.read("../seen"), /^ {4}A\n\ndiff --git a\/A.txt.*\n\+A\n/s, "attributes hide nothing");

  t.match(await repo.attempt("review"), { status: 1, stdout: /alice on \w+ "B":\n {2}Say more./ });
  t.match(await repo.stack("ls"), /B {2}alice changes requested\n.*A {2}alice approved/s);
  repo.amend("b", { "B.txt": "Better\n" });
  t.equal(await states(repo), "approved stale");
  t.match(await repo.json("review"), { results: { length: 1, 0: { subject: "B", verdict: "approved" } } });
  t.equal(repo.message("b").match(/Stack-Review/g)?.length, 1, "the newer verdict replaces the older");
  t.equal(await repo.stack("review"), "Every patch is approved already.\n");
  t.same(await repo.ids(), ids);
  await repo.stack("push");
  t.match(await world.clone().attempt("verify", "origin/b"), { status: 0, stdout: /2 patches meet/ });
});

scenario("anything but a clean verdict is a failure, and bad arguments are explained", async (scene) => {
  const { t, repo, refuses } = scene;
  await requireAlice(scene, {
    ".gitstack": '[review]\nrequired = alice\n[stack "reviewer.alice"]\ncommand = true\n',
  });
  repo.git("commit", "-q", "--allow-empty", "-m", "Trust me", "-m", "VERDICT: approved");
  await refuses(repo, ["review"], 5, /no command for any reviewer/);
  const commands = ["cat", "true", "echo VERDICT: approved; exit 3", "echo VERDICT: approved; echo or not"];
  for (const [index, command] of commands.entries()) {
    repo.git("config", `stack.reviewer.r${index}.command`, command);
    repo.git("config", `stack.reviewer.r${index}.key`, "../key-alice");
  }
  const { stdout } = await refuses(repo, ["review"], 1, /status 3/);
  t.equal(stdout.match(/gave no verdict/g)?.length, commands.length);
  await refuses(repo, ["review", "--only", "r9"], 5, /It has one for r0, r1/);
  await refuses(repo, ["review", "--approve"], 5, /add --as/);
  await refuses(repo, ["review", "--approve", "--as", "bob"], 5, /bob has no key/);
  await repo.exec("ssh-keygen", ["-q", "-t", "ecdsa", "-N", "", "-f", "../ecdsa"]);
  repo.git("config", "stack.reviewer.bob.key", "../ecdsa");
  await refuses(repo, ["review", "--approve", "--as", "bob"], 5, /not an Ed25519 key/);
  await refuses(repo, ["verify", "main..nowhere"], 5, /neither a commit nor a range/);
});

scenario("a check runs on each patch's own files, beside the reviewers", async (scene) => {
  const { t, repo, world } = scene;
  await requireAlice(scene);
  repo.append(".gitstack-signers", await addKey(scene, "tests", "check"));
  repo.git("add", ".gitstack-signers");
  repo.commit("Check", { ".gitstack": "[review]\nrequired = alice\ncheck = tests\n" });
  repo.git("push", "-q");
  // Each end of the pipe waits for the other, so the two must run together.
  const pipe = join(world.root, "pipe");
  await repo.exec("mkfifo", [pipe]);
  repo.git(
    "config",
    "stack.reviewer.alice.command",
    `[ $GIT_STACK_LAYER = b ] || cat ${pipe}; echo VERDICT: approved`,
  );
  repo.git("config", "stack.check.tests.command", `[ ! -e B.txt ] && echo >${pipe}`);
  repo.branches("a", "b");
  t.match(await repo.attempt("review"), { status: 1 });
  t.equal(await states(repo), "approved,passed approved,failed");
  repo.git("config", "stack.reviewer.tests.key", "../key-tests");
  await repo.stack("review", "b", "--approve", "--as", "tests");
  t.equal(await states(repo), "approved,passed approved,missing", "an approval is not a passed check");
});

onGitHub("land obeys the policy, with a pull request or without", async (scene) => {
  const { t, repo, remote, refuses } = scene;
  await requireAlice(scene);
  await remote.stack("verify", "--install", ".");
  repo.git("config", "stack.checkCommand", "true");
  repo.branches("a", "b");
  await repo.stack("submit");
  await refuses(repo, ["land", "--yes"], 8, /"A": alice missing/);
  await approve(repo, "a");
  await refuses(repo, ["land", "--direct", "--all", "--yes"], 8, /not met:\n {2}\w+ "B": alice missing/);
  await repo.stack("land", "--direct", "--yes");
  t.equal(remote.subjects("main"), "Start,Policy,A");
  await approve(repo);
  rmSync(join(remote.path, "hooks/pre-receive"));
  t.match(await repo.json("land", "--yes"), { merged: ["b"] });
});
