import fc from "fast-check";
import { runs } from "../../../fixtures/property.ts";
import { lines, onGitHub, scenario } from "../../../fixtures/scenario.ts";

scenario("saving a plan rewrites only trailers, however the file was saved", async ({ t, repo }) => {
  for (const subject of ["A", "B", "C"]) repo.commit(subject);
  const [a, b, c] = await repo.ids();
  const trees = repo.git("log", "--format=%T %s");
  const text = `${a} login\n${b} docs:main\n${c} login\n`;
  const files = {
    plain: text,
    crlf: `\ufeff\r\n${text.replaceAll("\n", " \r\n\r\n")}`,
    utf16: Buffer.from(`\ufeff${text}`, "utf16le"),
    upper: text.toUpperCase(),
    indexes: "1\tlogin\n3\tLogin\n2\tdocs:Main",
  };
  for (const [name, content] of Object.entries(files)) {
    repo.write({ "../plan": content });
    await repo.stack("plan", "--file", "../plan");
    t.same(
      [await repo.shape(), repo.git("log", "--format=%T %s")],
      ["login<main:A,C docs<main:B", trees],
      name,
    );
    await repo.stack("undo");
  }
  await repo.withEditor(`sed -i '2s/  b  /  b:main  /' "$1"`).stack("plan");
  t.match(await repo.stack("plan", "--show"), new RegExp(`^${a.slice(0, 8)}  a       A\n\\w+  b:main  B\n`));
});

scenario("a bad plan changes nothing, and names the line", async ({ repo, refuses }) => {
  for (const subject of ["A", "B"]) repo.commit(subject);
  repo.git("branch", "other", "origin/main");
  const bad = (text, message) => refuses(repo, ["plan", "--text", text], 5, message);
  await bad("# cycle\n1 a:b\n2 b", /Line 2: these layers build on one another: a → b → a/);
  await bad("1 a\nzzzz b", /Line 2: "zzzz" is not the ID/);
  await bad("1 a..b", /Line 1: "a..b" cannot be a branch name/);
  await bad("\n1 main", /Line 2: the name main is taken/);
  await bad("1 other", /Line 1: the name other is taken/);
  await bad("2 b:nope", /Line 1: b builds on "nope"/);
  await bad("1", /Line 1: the layer is missing/);
  await refuses(repo, ["plan", "--file", "nope"], 5, /Could not read nope/);
});

scenario("--suggest finds the most parallel plan", async ({ t, repo }) => {
  repo.commit("Base", { file: lines() });
  repo.git("push");
  repo.commit("A", { file: lines({ 1: "a" }) });
  repo.commit("B", { file: lines({ 1: "a", 10: "b" }), extra: "x\n" });
  repo.commit("C", { file: lines({ 1: "c", 10: "b" }) });
  repo.commit("D", { file: lines({ 1: "d", 10: "b" }), extra: null });
  const suggestion = await repo.stack("plan", "--suggest");
  t.same(suggestion.match(/\S+:\S+(?= +\w$)/gm), ["a:main", "b:main", "c:a", "d:b:c"]);
  t.match(suggestion, /by text alone[\s\S]*run --isolated/);
  await repo.stack("plan", "--text", suggestion);
  await repo.stack("push");
  t.equal(repo.subjects("origin/main..origin/c"), "A,C");
});

const step = fc.oneof(
  fc.tuple(fc.constant("move"), fc.nat(), fc.nat()),
  fc.tuple(
    fc.constant("regroup"),
    fc.array(fc.tuple(fc.constantFrom("x", "y", "z", "w"), fc.boolean()), { minLength: 6, maxLength: 6 }),
  ),
  fc.tuple(fc.constantFrom("drop", "add"), fc.nat()),
);

onGitHub(
  "under random reordering, dropping and regrouping, each pull request is exactly its layer",
  async ({ t, repo, forge }) => {
    const { seed, numRuns } = runs(7);
    let serial = 0;
    const add = () => repo.commit(`P${serial++}`);
    for (let count = 0; count < 5; count++) add();
    await repo.stack("submit");
    for (const [kind, first, second] of fc.sample(step, { seed, numRuns })) {
      const count = (await repo.ids()).length;
      const [from, to] = [first, second].map((n) => String((Number(n) % count) + 1));
      if (kind === "move" && from !== to) await repo.stack("move", from, "--before", to);
      if (kind === "drop" && count > 3) await repo.stack("drop", from);
      if (kind === "add" && count < 6) add();
      if (kind === "regroup") {
        const cell = ([name]) => name + (first.find(([other]) => other === name)[1] ? ":main" : "");
        await repo.stack(
          "plan",
          "--text",
          first
            .slice(0, count)
            .map((entry, index) => `${index + 1} ${cell(entry)}`)
            .join("\n"),
        );
      }
      await repo.stack("submit");
      const { layers } = await repo.json();
      t.same(
        layers.map(({ name }) => [forge.pull(name).base, forge.diff(forge.pull(name).number)]),
        layers.map(({ parent, patches }) => [
          parent,
          patches
            .map(({ subject }) => `${subject}.txt`)
            .sort()
            .join("\n"),
        ]),
        `after ${kind}`,
      );
      t.same(
        forge.pulls().filter((pull) => pull.state !== "OPEN"),
        [],
      );
    }
  },
);
