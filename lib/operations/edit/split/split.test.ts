import fc from "fast-check";
import tap from "tap";
import { runs } from "../../../../fixtures/property.ts";
import { lines, onGitHub, pullsOn, scenario } from "../../../../fixtures/scenario.ts";
import { byOwners } from "../../../plan/edits/owners.ts";

const changed = (repo, range) => repo.git("diff", "--name-only", "--no-renames", range).replaceAll("\n", " ");

onGitHub(
  "--by commit makes a stack that keeps the pull request, and one undo takes it back",
  async ({ t, repo, forge }) => {
    repo.branches("a:One,Two,Three", "b");
    await repo.stack("submit");
    repo.git("switch", "a");
    const [before, ids] = [repo.state(), await repo.ids()];
    await repo.stack("split", "--by", "commit");
    t.same([await repo.shape(), await repo.ids()], ["a<main:One two<a:Two three<two:Three b<three:B", ids]);
    t.equal(repo.git("branch", "--show-current"), "three");
    await repo.stack("undo");
    t.equal(repo.state(), before);
    await repo.stack("redo");
    await repo.stack("submit");
    t.equal(pullsOn(forge), "1:a>main 2:b>three 3:two>a 4:three>two");
  },
);

for (const branch of ["a", "main"]) {
  scenario(`--by dir divides each patch among the folders (on ${branch})`, async ({ t, repo }) => {
    repo.commit("Base", { "src/thing": "a file\n" });
    repo.git("push");
    repo.git("switch", "-C", branch);
    repo.commit("Big\n\nWhy.", {
      "src/api/x": "1\n",
      "src/ui/y": "1\n",
      "src/thing": null,
      "src/thing/now": "a folder\n",
    });
    repo.commit("More", { "src/api/x": "2\n" });
    if (branch === "main") await repo.stack("push", "1-2", "--name", "a");
    const tree = repo.tip("HEAD^{tree}");
    await repo.stack("split", "--by", "dir");
    t.equal(
      await repo.shape(),
      "a<main:Big (src/api),More src-big<a:Big (src) src-ui-big<src-big:Big (src/ui)",
    );
    t.same(
      [repo.tip("HEAD^{tree}"), changed(repo, "HEAD~2..HEAD~"), new Set(await repo.ids()).size],
      [tree, "src/thing src/thing/now", 4],
    );
    t.match(repo.message("HEAD"), /^Big \(src\/ui\)\n\nWhy\./);
  });
}

scenario("--by owner follows CODEOWNERS", async ({ t, repo, refuses }) => {
  repo.git("switch", "-c", "a");
  repo.commit("All", { "a.js": "", "docs/a.md": "", "lib/b.js": "" });
  await refuses(repo, ["split", "--by", "owner"], 5, /no CODEOWNERS file/);
  repo.amend("a", { ".github/CODEOWNERS": "\ufeff*.js @acme/web\r\n/docs/ @writer # prose\r\n" });
  await repo.stack("split", "--by", "owner");
  t.equal(repo.subjects("main..HEAD"), "All (no owner),All (acme/web),All (writer)");
  t.equal(changed(repo, "HEAD~2..HEAD~"), "a.js lib/b.js");
  await refuses(repo, ["split", "--by", "dir"], 5, /has one folder: docs/);
});

tap.test("CODEOWNERS patterns", async (t) => {
  const ownerOf = byOwners(
    "* @all\ndocs/* @flat\napps/ @apps\n/apps/gen\n**/logs @logs\nmy\\ file @spaced\n[Backend][2] @back\n*.rb\n!old/*.rb",
    "gitlab",
  )([]);
  t.same(
    ["x", "docs/a", "docs/deep/a", "x/apps/a", "apps/gen/a", "a/b/logs/c", "my file", "a.rb", "old/a.rb"].map(
      ownerOf,
    ),
    ["all", "flat", "all", "apps", "no owner", "logs", "spaced", "all, back", "all"],
  );
});

scenario("--plan makes a stack of a layer in one call", async ({ t, repo, refuses }) => {
  repo.commit("File", { file: lines() });
  repo.git("push");
  repo.git("switch", "-c", "big");
  repo.commit("Start", { file: lines({ 1: "top" }), new: "a\nb\nc" });
  repo.commit("Finish", { file: lines({ 1: "top", 20: "end" }), "docs/d": "d\n" });
  repo.branches("child");
  repo.git("switch", "big");
  const plan = (parts) => ["split", "--whole", "--plan", JSON.stringify(parts)];
  await refuses(repo, plan([{ paths: ["docs"] }, { paths: ["file"] }]), 5, /leaves out:\n +new +added/);
  await refuses(
    repo,
    plan([{ path: ["docs"] }, {}]),
    5,
    /Part 1 .* Did you mean "paths"|Did you mean "paths"/,
  );
  await refuses(repo, plan([{ lines: ["new:9"] }, {}]), 5, /no line of new numbered 9/);
  await refuses(repo, plan([{ name: "x", paths: ["docs"] }, { name: "x/y" }]), 5, /cannot exist beside/);
  await refuses(repo, ["split", "--plan", '[{"hunks":[1]},{}]'], 5, /could mean two things/);

  const parts = [
    { name: "model", message: "Model", lines: ["new:1,3"], hunks: [3] },
    { name: "docs", message: "Docs\n\nBody.", paths: ["docs"] },
    { name: "rest", message: "Rest" },
  ];
  const tree = repo.tip("child^{tree}");
  repo.write({ "../plan.json": `\ufeff${JSON.stringify({ parts }, null, 2).replaceAll("\n", "\r\n")}` });
  await repo.stack("split", "--whole", "--plan", "../plan.json");
  t.equal(await repo.shape(), "model<main:Model docs<model:Docs rest<docs:Rest child<rest:CHILD");
  t.same(
    [
      repo.git("show", "model:new"),
      `${repo.git("show", "model:file")}\n`,
      repo.tip("child^{tree}"),
      repo.localBranches(),
    ],
    ["a\nc", lines({ 20: "end" }), tree, "child docs main model rest"],
  );
  await repo.stack("undo");
  t.equal(await repo.shape(), "big<main:Start,Finish child<big:CHILD");
});

scenario("whichever lines go first, the parts add up and each line is whole", async ({ t, repo }) => {
  const text = fc.tuple(
    fc.array(fc.constantFrom(..."abcde"), { minLength: 2, maxLength: 6 }),
    fc.constantFrom("", "\n"),
  );
  const cases = fc.sample(fc.tuple(text, text, fc.nat()), runs(20));
  const write = (side) =>
    Object.fromEntries(cases.map((each, n) => [`f${n}`, each[side][0].join("\n") + each[side][1]]));
  repo.commit("Old", write(0));
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("New", { ...write(1), other: "" });
  const names = changed(repo, "main..a")
    .split(" ")
    .filter((name) => name !== "other");
  const lineOf = ([, [letters], dice]) => 1 + (dice % letters.length);
  const tree = repo.tip("a^{tree}");
  await repo.stack(
    "split",
    ...names.flatMap((name) => ["--lines", `${name}:${lineOf(cases[name.slice(1)])}`]),
  );
  t.equal(repo.tip("a^{tree}"), tree);
  t.equal(repo.git("grep", "-c", "-E", "^..", "a~", "--", "f*", "README.md"), "a~:README.md:1");
  const gains = repo
    .git("diff", "--numstat", "main", "a~")
    .split("\n")
    .map((row) => row.split("\t"));
  t.same(
    gains.filter(([added, removed]) => added - removed > 1),
    [],
    "no file gains more than its one line",
  );
});
