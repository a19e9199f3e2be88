import { onForges, onGitea, pullsOn } from "../../../fixtures/scenario.ts";

onGitea("a draft is what the server calls one, and front matter is no text", async ({ t, repo, forge }) => {
  forge.settings.draftPrefixes = ["Draft:"];
  repo.commit("Template", {
    ".gitea/pull_request_template.md": "---\nname: Change\nabout: Any\n---\n\n## List\n\n---\n",
  });
  repo.git("push");
  repo.branches("a");
  await repo.stack("submit", "--draft");
  t.match(forge.pull(1), { title: "A", draft: true, body: /^## List\n\n---/ });
  forge.edit(1, { draft: true });
  await repo.stack("submit", "--title", "New");
  t.match(forge.pull(1), { title: "New", draft: true });
  await repo.stack("submit", "--ready");
  t.match(forge.pull(1), { title: "New", draft: false });
});

onGitea("a scope that the token lacks is named", async ({ t, repo, forge, refuses }) => {
  repo.branches("a");
  t.notMatch(await repo.stack("doctor"), /scope/);
  forge.settings.scopes = ["read:repository"];
  t.match(await repo.stack("doctor"), /write:repository.*write:issue.*read:user/);
  forge.settings.scopes = ["write:repository", "write:issue"];
  await refuses(repo, ["submit", "--label", "shared"], 5, /read:organization/);
  await repo.stack("submit", "--label", "bug");
  await repo.stack("abandon", "--yes");
  t.equal(pullsOn(forge), "1:a>main(CLOSED)", "a token with no user of its own goes by the commits");
});

onGitea("a job knows the versions that the timeline has lost", async ({ t, world, repo, remote, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  for (const text of ["second\n", "third\n"]) {
    repo.amend("a", { "A.txt": text });
    repo.git("push", "-f", "origin", "a");
    forge.drainQueue();
  }
  forge.squashMerge(1);
  await world.checkOutForJob().stack("ci", "restack");
  t.same([remote.subjects("main..b"), remote.git("show", "b:A.txt")], ["B", "third"]);
});

onGitea("one run closes what a squashed composition stands for", async ({ t, repo, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  await repo.stack("compose", "both");
  forge.squashMerge(3);
  await repo.stack("sync", "--close-superseded");
  t.same(
    forge.pulls().map(({ state }) => state),
    ["CLOSED", "CLOSED", "MERGED"],
  );
});

onGitea("a teammate's pull request is found, whatever its base", async ({ t, repo, world, forge }) => {
  const teammate = world.clone();
  teammate.branches("a", "b", "c");
  teammate.git("push", "origin", "a", "b", "c");
  for (const [head, base] of [
    ["a", "main"],
    ["b", "a"],
    ["c", "a"],
  ])
    forge.open({ head, base, title: head, author: "teammate" });
  forge.closePull(1);
  forge.open({ head: "a", base: "main", title: "again", author: "teammate" });
  repo.git("fetch");
  for (const name of ["a", "b", "c"]) repo.git("switch", name);
  t.match(
    (await repo.json("ls", "--forge")).layers.map(({ pull }) => pull),
    [{ number: 4 }, { number: 2 }, { number: 3 }],
  );
});

// A page holds two here, so six pull requests by others cost what 150 would on a real server.
onForges(
  ["github", "gitlab", "gitea", "bitbucket", "bitbucket-server", "azure"],
  "others' pull requests cost no request",
  async ({ t, repo, world, forge }) => {
    Object.assign(forge.settings, { pageSize: 2 });
    const costs = async (name) => {
      repo.git("switch", "-C", "main", "origin/main");
      repo.branches(`${name}1`, `${name}2`);
      await repo.stack("submit");
      const counts = [];
      for (const args of [["submit"], ["land", "--all", "--yes", "--method", "squash"]]) {
        forge.requests.length = 0;
        await repo.stack(...args);
        counts.push(forge.requests.length);
      }
      return counts;
    };
    const alone = await costs("a");
    const teammate = world.clone();
    teammate.commit("Theirs");
    const heads = ["t1", "t2", "t3", "t4", "t5", "t6"];
    teammate.git("push", "origin", ...heads.map((head) => `HEAD:refs/heads/${head}`));
    for (const head of heads) forge.open({ head, base: "main", title: head, author: "teammate" });
    t.same(await costs("b"), alone);
  },
);
