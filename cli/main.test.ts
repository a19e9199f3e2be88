import { readFileSync } from "node:fs";
import tap from "tap";
import { scenario } from "../fixtures/scenario.ts";
import { commands } from "./command-table.ts";
import { parse } from "./parse.ts";
import { markdownReference } from "./render/manual.ts";

tap.test("the reference is what the command table says", async (t) => {
  t.equal(readFileSync("docs/commands.md", "utf8"), markdownReference(), "run `npm run docs`");
});

tap.test("every example parses", async (t) => {
  for (const { name, examples } of commands) {
    for (const [line] of examples) {
      const words = line.match(/'[^']*'|"[^"]*"|\S+/g).map((word) => word.replace(/^['"]|['"]$/g, ""));
      t.equal((await parse(words)).command.name, name, line);
    }
  }
});

scenario("the tree", async ({ t, repo, world }) => {
  repo.branches("a:A1,A2", "b");
  await repo.stack("push");
  repo.git("switch", "a");
  repo.branches("c");
  repo.amend("a", { "A2.txt": "new\n" });
  world.commitOnRemote("main", "T");
  repo.git("fetch");
  const tree = [
    "○ b  needs restack",
    "│  3 ________ B",
    "│ ○ c  needs restack · unpushed",
    "│ │  4 ________ C",
    "├─╯",
    "● a  changed since pushed",
    "│  2 ________ A2",
    "│  1 ________ A1",
    "◆ main  has 1 commit that the stack lacks",
    "",
    "Next: git stack restack",
    "",
  ];
  t.equal((await repo.stack()).replace(/[0-9a-f]{8}/g, "________"), tree.join("\n"));
  t.equal(await repo.stack("log", "--short"), "a\nb\nc\n");
  t.match(await repo.json("status"), {
    version: 1,
    trunk: { name: "main", oid: repo.tip("origin/main") },
    layers: [
      {
        name: "a",
        parent: "main",
        oid: repo.tip("a"),
        needsRestack: false,
        patches: [{ id: /^[k-z]{16}$/, oid: repo.tip("a~"), subject: "A1" }],
      },
    ],
  });
});

scenario("selectors", async ({ t, repo, refuses }) => {
  repo.branches("a", "b", "c");
  const { id } = (await repo.json()).layers[1].patches[0];
  for (const selector of ["2", "1-2", "b", id.slice(0, 6), "HEAD~", repo.tip("b")]) {
    t.equal(await repo.stack("ls", "-s", "--downstack", selector), "a\nb\n", selector);
  }
  repo.git("branch", "-m", "a", "2");
  await refuses(repo, ["drop", "2"], 6, /both an index and a layer's name/);
  t.equal(await repo.stack("ls", "-s", "--downstack", "refs/heads/2"), "2\n");
  await refuses(repo, ["restack", "4"], 5, /no patch 4: this stack has 3 patches/);
  await refuses(repo, ["restack", "3-1"], 5, /runs backwards/);
  await refuses(repo, ["restack", "nope"], 5, /"nope" names no patch or layer/);
  await refuses(repo, ["restack", "origin/main"], 5, /is in no stack/);
});

scenario("bad arguments", async ({ t, repo, refuses }) => {
  await refuses(repo, ["sumbit"], 5, /Did you mean `git stack submit`/);
  await refuses(repo, ["submit", "--darft"], 5, /Did you mean --draft/);
  await refuses(repo, ["submit", "--title"], 5, /--title needs a value/);
  await refuses(repo, ["get"], 5, /needs <branch\|#PR>/);
  await refuses(repo, ["ls", "a", "b"], 5, /what to do with "b"/);
  t.match(await repo.json("ls", "--nope"), {
    error: { code: "usage", message: /no option --nope/, hints: [String] },
  });
});

scenario("places where there is nothing to work on", async ({ t, repo, world, refuses }) => {
  t.match(await repo.with({}, world.home).attempt("ls"), { status: 2, stderr: /is not in a Git repository/ });
  t.match(await repo.attempt("-C", "nowhere"), { status: 2, stderr: /There is no folder/ });
  repo.git("init", "../empty");
  t.match(await repo.attempt("-C", "../empty", "submit"), { status: 2, stderr: /has no commits yet/ });
  t.match(await repo.stack(), /No stack yet/);
  await refuses(repo, ["restack"], 2, /There is no stack here/);
  repo.branches("a");
  await refuses(repo, ["submit"], 5, /No forge is known/);
  repo.git("switch", "--detach");
  t.match(await repo.stack(), /A \(HEAD\)/);
  repo.git("switch", "--detach", "main");
  await refuses(repo, ["restack"], 2, /HEAD is detached/);
  repo.git("switch", "a");
  repo.git("config", "stack.trunk", "nope");
  await refuses(repo, ["ls"], 5, /stack.trunk is set to "nope"/);
  repo.git("config", "--unset", "stack.trunk");
  repo.git("remote", "set-url", "origin", "../gone.git");
  await refuses(repo, ["sync"], 4, /Could not fetch from origin/);
  repo.git("remote", "remove", "origin");
  await refuses(repo, ["push"], 5, /has no remote/);
  repo.script("../old/git", "echo git version 2.37.1");
  t.match(await repo.with({ PATH: `${world.root}/old` }).attempt("ls"), {
    status: 1,
    stderr: /needs Git 2.38 or later, and this is Git 2.37.1/,
  });
});

scenario("help fits a screen, and colour follows NO_COLOR", async ({ t, repo }) => {
  const lines = (await repo.stack("-h")).split("\n");
  t.ok(lines.length <= 24 && lines.every((line) => line.length <= 80));
  t.same(
    lines.slice(3, 9).map((line) => line.split(/ +/)[1]),
    ["ls", "create", "amend", "absorb", "submit", "sync"],
  );
  repo.branches("a");
  t.match(await repo.with({ FORCE_COLOR: "1" }).stack(), "\x1b[");
  t.notMatch(await repo.with({ FORCE_COLOR: "1", NO_COLOR: "1" }).stack(), "\x1b[");
});
