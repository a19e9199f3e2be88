import { addKey, approve, requireAlice } from "../../fixtures/gate.ts";
import { type Scene, scenario } from "../../fixtures/scenario.ts";

function pushesIn({ t, repo, remote }: Scene) {
  const push = (args: string) => repo.exec("git", ["push", "origin", ...args.split(" ")]);
  return {
    accepts: async (args: string) => t.match(await push(args), { status: 0 }, `accepts ${args}`),
    async rejects(args: string, stderr: RegExp) {
      const before = remote.git("for-each-ref");
      t.match(await push(args), { status: 1, stderr }, `rejects ${args}: ${stderr.source}`);
      t.equal(remote.git("for-each-ref"), before);
    },
  };
}

scenario("trunk takes only what was approved", async (scene) => {
  const { repo, remote } = scene;
  const { accepts, rejects } = pushesIn(scene);
  await repo.stack("verify", "--install", remote.path);
  await requireAlice(scene);
  repo.branches("a");
  await rejects("a a:main", /A +alice missing/);
  await accepts("a");
  await approve(repo);
  await accepts("+a");
  const [approved, message] = [repo.tip(), repo.message("a")];

  repo.amend("a", { "A.txt": "A \n" });
  await rejects("a:main", /alice stale/);
  repo.git("reset", "-q", "--hard", approved);
  repo.commit(message.replace("A", "Copy"));
  await rejects("a:main", /Copy +alice stale/);

  repo.git("reset", "-q", "--hard", approved);
  repo.commit("Trust me", { ".gitstack-signers": (await addKey(scene, "other")).replace("other", "alice") });
  repo.git("config", "stack.reviewer.alice.key", "../key-other");
  await approve(repo, "2");
  await rejects("a:main", /Trust me +alice untrusted/);

  await accepts(`${approved}:main`);
  await rejects(`+${approved}~:main`, /cannot be forced/);
  await rejects(":main", /cannot be deleted/);
  await rejects("a:refs/tags/main", /taken for the branch main/);
  await rejects(`a:refs/replace/${approved}`, /replace ref/);
  remote.git("symbolic-ref", "refs/heads/master", "refs/heads/main");
  await rejects("a:master", /alice untrusted/);
  await accepts("a:refs/tags/v1 :a");
});

scenario("a merge passes only as Git makes it, of lines that were approved", async (scene) => {
  const { repo, remote } = scene;
  const { accepts, rejects } = pushesIn(scene);
  await requireAlice(scene);
  await repo.stack("verify", "--install", remote.path);
  repo.branches("a");
  await approve(repo);
  repo.git("switch", "-q", "main");
  repo.branches("b");
  const merge = (tree: string, ...parents: string[]) =>
    `${repo.git("commit-tree", tree, ...parents.flatMap((each) => ["-p", each]), "-m", repo.message("a"))}:main`;
  const merged = repo.git("merge-tree", "--write-tree", "a", "b");
  await rejects(merge(merged, "a", "b"), /B +alice missing/);
  await rejects(merge("b^{tree}", "main", "a"), /changes of its own/);
  await rejects(
    merge("a^{tree}", "a", repo.git("commit-tree", "b^{tree}", "-m", "Root")),
    /history of its own/,
  );
  await approve(repo);
  await accepts(merge(merged, "a", "b"));
});

scenario("release branches, an unborn HEAD and changes of policy", async (scene) => {
  const { t, repo, remote } = scene;
  const { accepts, rejects } = pushesIn(scene);
  await requireAlice(scene, {
    ".gitstack": '[review]\nrequired = alice\n[review "release/*"]\nrequired = bob\n',
  });
  remote.git("symbolic-ref", "HEAD", "refs/heads/master");
  await repo.stack("verify", "--install", remote.path);
  await rejects("main~:refs/heads/master", /would become trunk in place of main/);
  repo.branches("a");
  await approve(repo);
  await rejects("a:release/1", /bob missing/);
  await accepts("main~:refs/heads/release/1");
  t.match(await repo.attempt("verify", "--target", "release/1"), { status: 1, stdout: /bob missing/ });

  repo.commit("Break", { ".gitstack": "[review\n" });
  await approve(repo);
  await rejects("a:main", /pushed commit.*line 1/);
  const broken = repo.tip();
  repo.amend("a", { ".gitstack": "[review]\nrequired =\n" });
  await approve(repo);
  repo.commit("Free");
  await rejects("a:main", /Free +alice missing/);
  await accepts("a~:main");
  await accepts("a:main");

  await accepts(`${broken}:refs/heads/broken`);
  remote.git("update-ref", "refs/heads/main", broken);
  await rejects("+a:main", /.gitstack on main.*cannot be used/);
  await accepts("a:refs/heads/mend");
  repo.git("fetch", "-q");
  t.match(await repo.attempt("verify"), { status: 5 });
  t.match(await repo.attempt("ls"), { status: 0, stdout: /cannot be used/ });
});

scenario("--install keeps a hook that is there, in core.hooksPath", async (scene) => {
  const { t, repo, remote, refuses } = scene;
  const { accepts, rejects } = pushesIn(scene);
  await requireAlice(scene);
  await refuses(repo, ["verify", "--install", ".git"], 5, /not a bare repository/);
  remote.git("config", "core.hooksPath", "own hooks");
  remote.script("own hooks/pre-receive", 'exec run "$(basename "$0")"');
  await refuses(repo, ["verify", "--install", remote.path], 8, /cannot be chained/);
  remote.script("own hooks/pre-receive", "! grep secret");
  await repo.stack("verify", "--install", remote.path);
  await repo.stack("verify", "--install", remote.path);
  t.match(remote.read("own hooks/pre-receive.before-git-stack"), "grep secret");
  repo.branches("a");
  await rejects("a:secret", /refs\/heads\/secret/);
  await rejects("a:main", /alice missing/);
  await accepts("a");
});
