import { inBothWorkflows, lines, scenario } from "../../../fixtures/scenario.ts";

inBothWorkflows("walking", async ({ t, repo, top }) => {
  const at = async (...args) => {
    await repo.stack(...args);
    return repo.git("log", "-1", "--format=%s");
  };
  t.same(
    [await at("down"), await at("bottom"), await at("up", "9"), await at("checkout", "2"), await at("top")],
    ["B", "A", "C", "B", "C"],
  );
  t.equal(repo.git("branch", "--show-current"), top);
  t.equal(await repo.stack("up"), "You are at the top.\n");
});

scenario("at a fork with no terminal, the choices are listed", async ({ t, repo, refuses }) => {
  repo.branches("a", "b");
  repo.git("switch", "a");
  repo.branches("c");
  await repo.stack("down", "2");
  t.equal(repo.git("branch", "--show-current"), "main");
  await repo.stack("up");
  await refuses(repo, ["checkout"], 5, /needs a selector/);
  await repo.followHint(await refuses(repo, ["up"], 6, /2 layers to choose from/), /checkout c/);
  t.equal(repo.git("branch", "--show-current"), "c");
});

scenario("show, diff and sha", async ({ t, repo, refuses }) => {
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines() });
  repo.git("switch", "-c", "b");
  repo.commit("B1", { file: lines({ 10: "b" }) });
  repo.commit("B2");
  await refuses(repo, ["diff", "--remote"], 5, /no pushed version/);
  await repo.stack("push");
  t.equal(await repo.stack("show", "2"), `${repo.git("show", "b~")}\n`);
  t.equal(await repo.stack("diff"), `${repo.git("diff", "a", "b")}\n`);
  t.equal(await repo.stack("sha", "1-2"), `${repo.git("rev-parse", "a", "b~")}\n`);
  repo.stage({ file: lines({ 1: "noise", 10: "b" }) });
  await repo.stack("amend", "a");
  t.equal(await repo.stack("diff", "--remote"), "");
  repo.stage({ "B2.txt": "news\n" });
  await repo.stack("amend");
  t.same((await repo.json("diff", "--remote")).text.match(/^[-+]\w.*/gm), ["-B2", "+news"]);
});
