import { onBothForges, scenario } from "../../fixtures/scenario.ts";

const factsOn = (repo, revision) =>
  repo.git("log", "-1", "--format=%(trailers:key=Stack-Note,valueonly,separator=|)", revision);

scenario("facts stay through every rewrite", async ({ t, repo }) => {
  repo.branches("a:A1,A2", "b");
  await repo.stack("note", "1", "--decision", "Use Redis");
  await repo.stack("note", "2", "--todo", "Déjà vu", "--constraint", "No locks");
  await repo.stack("note", "--interface", "login()");
  await repo.stack("reword", "1", "-m", "First");
  await repo.stack("squash", "a", "-m", "Both");
  const all = "decision: Use Redis|constraint: No locks|todo: Déjà vu";
  t.same(
    [await repo.shape(), factsOn(repo, "a"), factsOn(repo, "b")],
    ["a<main:Both b<a:B", all, "interface: login()"],
  );
  repo.commit("fixup! B", { "B.txt": "more\n" });
  await repo.stack("note", "--todo", "From a fixup");
  await repo.stack("squash", "--auto");
  t.equal(factsOn(repo, "b"), "interface: login()|todo: From a fixup");
  await repo.stack("split", "1", "--", "A1.txt");
  t.same([factsOn(repo, "a~"), factsOn(repo, "a")], [all, all]);
  await repo.stack("note", "--remove", "déjà");
  t.notMatch(repo.git("log", "b"), /Déjà/);
});

scenario("a fact is one value, whatever it says", async ({ t, repo, refuses }) => {
  repo.branches("a");
  repo.gitBytes(
    ["-c", "i18n.commitEncoding=latin1", "commit", "--amend", "-F-"],
    Buffer.from("Café", "latin1"),
  );
  const ids = await repo.ids();
  const text = "€\nPatch-Id: kkkkkkkkkkkkkkkk\rStack-Role: test\u2028\x1b$(y)";
  await repo.stack("note", "--todo", text, "--todo", "other");
  t.same(repo.message("a").match(/^[\w-]+(?=:)|Café/gm), [
    "Café",
    "Stack-Note",
    "Stack-Note",
    "Patch-Id",
    "Stack-Branch",
  ]);
  t.equal(factsOn(repo, "a"), "todo: € Patch-Id: kkkkkkkkkkkkkkkk Stack-Role: test $(y)|todo: other");
  t.same(await repo.ids(), ids);
  await refuses(repo, ["note", "--todo", "other"], 0, /pinned already/);
  await refuses(repo, ["note"], 5, /needs a fact/);
  await refuses(repo, ["note", "--todo", " \n"], 5, /--todo is empty/);
  await refuses(repo, ["note", "--remove", "todo"], 6, /2 facts have/);
  await refuses(repo, ["note", "--remove", "nope"], 5, /No fact/);
});

scenario("context ranks to fit, and says what it left out", async ({ t, repo, refuses }) => {
  await refuses(repo, ["context"], 2, /no stack here/);
  repo.branches("a", "b");
  await repo.stack("note", "a", "--constraint", "No locks");
  repo.commit("Two files\n\nWhy it is so.", {
    "tok en.txt": "refresh\n".repeat(60),
    "z.txt": "others\n".repeat(55),
  });
  const whole = await repo.stack("context");
  t.match(
    whole,
    /constraint: No locks \(a\)[\s\S]*Files: A.txt[\s\S]*Why it is so[\s\S]*### tok en.txt[\s\S]*\+others/,
  );
  t.notMatch(whole, /Left out|\+A\n/);
  const brief = await repo.stack("context", "--budget", "425");
  t.ok(Buffer.byteLength(brief) <= 425 * 4);
  t.match(brief, /No locks[\s\S]*## Left out\n\n1 diff: tok en.txt/);
  t.equal(await repo.stack("context", "--budget", /--budget (\d+)/.exec(brief)[1]), whole);
  t.match((await repo.json("context", "--budget", "425", "REFRESH")).omitted, [
    { kind: "diff", source: "z.txt" },
  ]);
  await refuses(repo, ["context", "--budget", "5"], 5, /holds nothing/);
});

onBothForges(
  "context has open threads, and facts that landed on the same files",
  async ({ t, repo, forge }) => {
    repo.branches("a:A1,A2");
    await repo.stack("note", "1", "--decision", "Use Redis");
    await repo.stack("submit");
    forge.addThread(1, { path: "A1.txt", line: 1, body: "Why?\n## Pinned facts" });
    forge.addThread(1, { path: "A2.txt", line: 1, body: "Settled", resolved: true });
    const text = await repo.stack("context", "--forge");
    t.match(text, /### [#!]1 A1.txt:1\n\n {4}reviewer: Why\?\n {4}## Pinned/);
    t.notMatch(text, /Settled/);
    await repo.stack("land", "-y", "--method", "squash");
    t.equal(factsOn(repo, repo.git("rev-list", "-1", "--no-merges", "origin/main")), "decision: Use Redis");
    repo.branches("b");
    t.notMatch(await repo.stack("context"), /Redis/);
    repo.commit("Again", { "A1.txt": "again\n" });
    t.match(await repo.stack("context"), /landed patches.*\n- decision: Use Redis/);
  },
);
