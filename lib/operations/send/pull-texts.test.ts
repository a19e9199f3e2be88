import { onBothForges, onGitHub, pullsOn, scenario } from "../../../fixtures/scenario.ts";
import { withoutBlock } from "../../plan/pull-requests/stack-block.ts";

const textOf = (forge, number) => `${forge.pull(number).title}|${withoutBlock(forge.pull(number).body)}`;

onBothForges(
  "a title and a description follow the commit until they are edited",
  async ({ t, repo, forge }) => {
    repo.commit("Templates", {
      ".github/PULL_REQUEST_TEMPLATE.txt": "Checklist\n",
      ".gitlab/merge_request_templates/Default.md": "Checklist\n/label ~x\n",
    });
    repo.git("push");
    repo.branches("a", "b");
    await repo.stack("submit");
    forge.edit(2, { title: "From the web" });
    await repo.stack("reword", "1", "-m", "One", "-m", "/close");
    await repo.stack("reword", "2", "-m", "Two", "-m", "Why");
    await repo.stack("push");
    await repo.stack("submit");
    t.match(textOf(forge, 1), /^One\|\\?\/close\n\nChecklist$/);
    t.equal(textOf(forge, 2), "From the web|Why\n\nChecklist");
    forge.edit(1, { body: `${forge.pull(1).body}\n\nA remark.` });
    await repo.stack("reword", "1", "-m", "Uno", "-m", "Else");
    await repo.stack("submit");
    t.match(textOf(forge, 1), /^Uno\|\\?\/close.*A remark.$/s);
  },
);

onBothForges("--edit writes them all at once; defaults wait for their moment", async ({ t, repo, forge }) => {
  for (const [key, value] of Object.entries({ reviewers: "reviewer", labels: "bug", assignees: "author" }))
    repo.git("config", `stack.${key}`, value);
  repo.branches("a", "b");
  const script = `/^Title: B/{s/.*/Title: Edited/;n;s/no/yes/;a\\\n\\\n# Heading\n}`;
  repo.write({ "../edit.sed": script });
  await repo.withEditor('sed -i.bak -f ../edit.sed "$1"').stack("submit", "--edit", "--assignee", "teammate");
  t.match(forge.pulls(), [
    { title: "A", draft: false, labels: ["bug"], reviewers: ["reviewer"] },
    { title: "Edited", draft: true, labels: ["bug"], body: /^# Heading/ },
  ]);
  t.same([forge.pull(2).reviewers, forge.pull(2).assignees.toSorted()], [[], ["author", "teammate"]]);
  t.same(
    (await repo.json("submit")).pulls.flatMap(({ actions }) => actions),
    [],
  );
  await repo.stack("submit", "--ready");
  t.same(forge.pull(2).reviewers, ["reviewer"]);
  forge.addThread(1, { path: "A.txt", line: 1, body: "Why?" });
  forge.addThread(1, { path: "A.txt", line: 1, body: "Done", resolved: true });
  t.match((await repo.json("ls", "--forge")).layers, [
    { pull: { unresolved: 1 } },
    { pull: { unresolved: 0 } },
  ]);
});

onGitHub(
  "--template chooses among several, and --web opens the result",
  async ({ t, repo, forge, refuses }) => {
    repo.commit("Templates", {
      "docs/PULL_REQUEST_TEMPLATE/Bug.md": "Steps\n",
      "docs/PULL_REQUEST_TEMPLATE/idea.md": "Why\n",
    });
    repo.git("push");
    repo.branches("a");
    await refuses(repo, ["submit", "--template", "other"], 5, /It has Bug.md, idea.md/);
    await repo.exec("mkfifo", ["../opened"]);
    const browser = repo.script("../browser", 'echo "$1" >"$HOME/../opened"');
    await repo.with({ BROWSER: browser }).stack("submit", "--template", "bug", "--web");
    t.equal((await repo.exec("cat", ["../opened"])).stdout, "https://github.com/acme/app/pull/1\n");
    t.equal(textOf(forge, 1), "A|Steps");
  },
);

scenario("on GitLab only the template's quick actions run", async ({ t, repo, world }) => {
  const forge = await world.startGitLab();
  repo.commit("Template", { ".gitlab/merge_request_templates/Default.md": "/label ~backend\n" });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A\n\n/merge\n\n````\n```\n/close inside\n````\n/close");
  await repo.stack("submit");
  t.match(forge.pull(1).body, /\n\/close inside\n/, "a fence keeps its text");
  repo.commit("A2", { "A.txt": "```\n/close\n" });
  const body = "~~~\n```\n~~~\n/close\n```";
  await repo.stack("submit", "--body", body, "--comment", "``` x `\n/approve\n```");
  t.same(forge.quickActions, ["/label ~backend"]);
  t.same((await repo.json("submit", "--body", body)).pulls[0].actions, []);
});

onBothForges("the pull request of a stack that is gone can be closed", async ({ t, repo, remote, forge }) => {
  repo.branches("a", "b");
  await repo.stack("submit");
  await repo.stack("drop", "a", "--close");
  t.same([pullsOn(forge), remote.localBranches()], ["1:a>main(CLOSED) 2:b>main", "b main"]);
  await repo.stack("drop", "b");
  await repo.stack("submit", "--prune");
  t.same([pullsOn(forge), remote.localBranches()], ["1:a>main(CLOSED) 2:b>main(CLOSED)", "main"]);
});
