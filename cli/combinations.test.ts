import tap from "tap";
import { scenario } from "../fixtures/scenario.ts";
import { commands } from "./command-table.ts";
import { parse } from "./parse.ts";

tap.test("the table's rules name parameters that exist", async (t) => {
  const unknown = commands.flatMap(({ name, parameters }) =>
    Object.values(parameters)
      .flatMap(({ excludes = [], needs = [] }) => excludes.concat(needs))
      .filter((other) => !(other in parameters))
      .map((other) => `${name} ${other}`),
  );
  t.same(unknown, []);
});

tap.test("a flag that would have no effect is refused", async (t) => {
  for (const line of [
    "land --direct --wait",
    "land --direct --auto",
    "compose x --verified e2e --run 1 --draft",
    "compose x --no-submit --title T",
    "plan --show --text x",
    "split --at 2 -m X",
    "split 1 --at 2",
    "split --name x",
    "squash --auto -m X",
    "submit --update-only --new",
    "sync --all a",
    "commit -m X -F text",
    "continue --skip -a",
  ])
    await t.rejects(parse(line.split(" ")), { exitCode: 5, message: /cannot be combined|goes with/ }, line);
  t.match(await parse(["land", "--direct", "--no-wait"]), { args: { direct: true } });
});

scenario("and the others work", async ({ t, repo, remote, refuses }) => {
  repo.branches("a:A1,A2", "b");
  repo.git("switch", "main");
  repo.stage({ n: "n\n" });
  await repo.stack("create", "--insert", "n", "-m", "N");
  await repo.stack("squash", "b", "-m", "Better");
  t.equal(await repo.shape(), "n<main:N a<n:A1,A2 b<a:Better");

  repo.git("config", "stack.reviewCommand", 'echo "$GIT_STACK_TITLE" >>../titles');
  await refuses(repo, ["submit", "--draft"], 5, /--draft cannot be passed on/);
  await repo.stack("submit", "n", "--title", "Own");
  t.equal(repo.read("../titles"), "Own\n");

  repo.git("config", "stack.checkCommand", "true");
  await refuses(repo, ["land", "--direct", "--method", "merge", "-y"], 5, /no merge commit/);
  await repo.stack("land", "a", "--direct", "--method", "squash", "-y");
  t.equal(remote.subjects("main"), "Start,N,A1");
  t.match(remote.message("main"), /\* A1\n\n\* A2\n/);
  t.equal(await repo.shape(), "b<main:Better");
});
