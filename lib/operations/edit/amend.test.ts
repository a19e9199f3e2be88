import { inBothWorkflows, lines, scenario } from "../../../fixtures/scenario.ts";

const CHAIN = "a<main:A b<a:B c<b:C";

inBothWorkflows("amend puts staged changes into a lower patch", async ({ t, repo, top }) => {
  const ids = await repo.ids();
  repo.stage({ "A.txt": "staged\n" });
  repo.write({ "A.txt": "staged\nunstaged\n" });
  await repo.stack("amend", "1");
  t.same([await repo.shape(), await repo.ids()], [CHAIN, ids]);
  t.equal(repo.git("show", "HEAD~2:A.txt"), "staged");
  t.equal(repo.git("status", "--porcelain"), " M A.txt");
  t.equal(repo.git("branch", "--show-current"), top);
});

inBothWorkflows(
  "amend into a patch above HEAD takes the changes out of the files",
  async ({ t, repo, top }) => {
    await repo.stack("bottom");
    repo.write({ new: "x\n" });
    await repo.stack("amend", "3", "-A", "-m", "C2");
    t.same(
      [
        repo.git("status", "--porcelain"),
        repo.git("show", `${top}:new`),
        repo.subjects(`origin/main..${top}`),
      ],
      ["", "x", "A,B,C2"],
    );
    await repo.stack("undo");
    t.equal(repo.git("status", "--porcelain"), "A  new");
  },
);

scenario(
  "amend with nothing staged, or failing midway, leaves files and index as they were",
  async ({ t, repo, refuses }) => {
    repo.branches("a", "b");
    repo.write({ "A.txt": "new\n" });
    const before = repo.state();
    t.match(await repo.stack("amend", "a"), /Nothing is staged/);
    t.match(await repo.stack("amend", "a", "-a", "--dry-run"), /Would rewrite \w+ "A"/);
    t.equal(repo.state(), before);
    repo.write({ ".git/refs/heads/b.lock": "" });
    await refuses(repo, ["amend", "a", "-a"], 7, /holds the lock .*b.lock/);
    repo.write({ ".git/refs/heads/b.lock": null });
  },
);

scenario("an amend that conflicts can be aborted, or finished", async ({ t, repo, refuses }) => {
  repo.branches("a");
  repo.git("switch", "-c", "b");
  repo.commit("B", { "A.txt": "b\n" });
  repo.stage({ "A.txt": "staged\n" });
  repo.write({ "README.md": "unstaged\n" });
  const before = repo.state();
  t.match(await repo.attempt("amend", "a"), { status: 3 });
  await refuses(repo, ["amend"], 7, /git stack continue/);
  await repo.stack("abort");
  t.equal(repo.state(), before);

  await repo.attempt("amend", "a");
  repo.stage({ "A.txt": "for a\n" });
  t.match(await repo.attempt("continue"), { status: 3, stderr: /"B"/ });
  repo.stage({ "A.txt": "for b\n" });
  await repo.stack("continue");
  t.equal(repo.git("show", "a:A.txt", "b:A.txt"), "for a\nfor b");
  t.same([repo.git("status", "--porcelain"), repo.git("stash", "list")], [" M README.md", ""]);
  await repo.stack("undo");
  t.equal(repo.state(), before, "undo goes back through the conflict");
});

scenario("absorb places each hunk, and leaves the unclear ones staged", async ({ t, repo }) => {
  repo.commit("Base", { file: lines() });
  repo.git("push");
  repo.git("switch", "-c", "a");
  repo.commit("A", { file: lines({ 15: "a" }), "logo.bin": "\0a" });
  repo.git("switch", "-c", "b");
  repo.commit("B", { file: lines({ 2: "b\nb2\nb3", 15: "a" }) });
  repo.stage({ file: lines({ 2: "b\nB2\nb3", 8: "nobody's", 15: "A" }), "logo.bin": "\0new", new: "x\n" });
  const files = repo.git("write-tree");
  t.match(
    await repo.stack("absorb"),
    /file:3 +→ b {2}B\nfile:10 +stays staged\nfile:17 +→ a {2}A\nlogo.bin +→ a {2}A\nnew +stays staged/,
  );
  t.same([`${repo.git("show", "a:file")}\n`, repo.git("show", "a:logo.bin")], [lines({ 15: "A" }), "\0new"]);
  t.equal(`${repo.git("show", "b:file")}\n`, lines({ 2: "b\nB2\nb3", 15: "A" }));
  t.same([repo.git("write-tree"), repo.git("status", "--porcelain")], [files, "M  file\nA  new"]);
  await repo.stack("undo");
  t.same([repo.git("write-tree"), repo.git("show", "a:logo.bin")], [files, "\0a"]);
});

inBothWorkflows(
  "reword changes a range in one buffer, saved with CRLF and a byte-order mark",
  async ({ t, repo }) => {
    const ids = await repo.ids();
    await repo
      .withEditor(
        `sed -i -e 's/^A$/New A\\n\\n# kept/; s/^C$/New C/' "$1"; sed -i -e '1s/^/\\xef\\xbb\\xbf/; s/$/\\r/' "$1"`,
      )
      .stack("reword", "1-3");
    await repo.stack("reword", "2", "-m", "New B", "-m", "Body");
    t.same([repo.subjects("origin/main..HEAD"), await repo.ids()], ["New A,New B,New C", ids]);
    t.match(repo.message("HEAD~2"), /^New A\n\n# kept\n\nPatch-Id/);
    t.equal(await repo.stack("reword"), "No message was changed.\n");
  },
);

scenario("an empty or malformed buffer changes nothing, and names the line", async ({ repo, refuses }) => {
  repo.branches("a", "b");
  const bad = (command, line, message) =>
    refuses(repo.withEditor(`grep -q '^# Mend' "$1" || ${line}`), command, 5, message);
  await bad(["reword", "1-2"], ': >"$1"', /Line 1: the buffer is empty/);
  await bad(["reword", "1-2"], 'sed -i 5d "$1"', /Line 4: the message is empty/);
  await bad(["reword", "1-2"], 'sed -i "4s/==== .../==== aaa/" "$1"', /Line 4: "aaa\w+" is not the ID/);
  await bad(["reword", "1-2"], 'sed -i 1d "$1"', /Line 1: this text is under no patch's heading/);
  await bad(["reorder"], ': >"$1"', /Line 1: the list is empty/);
  await bad(["reorder"], 'sed -i 1p "$1"', /Line 2: \w+ is on line 1 already/);
  await bad(["reorder"], 'sed -i 2d "$1"', /Line 2: \w+ "B" is missing/);
  await bad(["reorder"], 'sed -i "2s/  b  /  z  /" "$1"', /Line 2: "z" is not one of the layers/);
  await refuses(repo.withEditor("false"), ["reorder"], 1, /editor exited/);
});

scenario("a reworded Latin-1 commit becomes UTF-8 throughout", async ({ t, repo }) => {
  repo.git("switch", "-c", "a");
  repo.git("-c", "i18n.commitEncoding=ISO-8859-1", "commit", "--allow-empty", "-m", "Old");
  await repo.stack("reword", "-m", "日本語");
  t.equal(repo.git("log", "-1", "--format=%s|%e"), "日本語|");
});

inBothWorkflows("edit stops at a patch, with the uncommitted changes", async ({ t, repo, top }) => {
  const ids = await repo.ids();
  repo.write({ "A.txt": "brought along\n" });
  const before = repo.state();
  await repo.stack("edit", "1");
  await repo.stack("abort");
  t.equal(repo.state(), before);
  t.match(await repo.stack("edit", "1"), /Stopped at "A"/);
  t.same([repo.subjects("origin/main..HEAD"), repo.read("A.txt")], ["A", "brought along\n"]);
  repo.git("add", "A.txt");
  await repo.stack("continue");
  t.same(
    [await repo.shape(), await repo.ids(), repo.git("show", "HEAD~2:A.txt")],
    [CHAIN, ids, "brought along"],
  );
  t.same([repo.git("status", "--porcelain"), repo.git("branch", "--show-current")], ["", top]);
});

scenario("changes that do not apply at the patch wait for the end", async ({ t, repo }) => {
  repo.branches("a", "b");
  repo.write({ "B.txt": "later\n" });
  t.match(await repo.stack("edit", "a"), /set aside until the end/);
  repo.commit("A2");
  await repo.stack("continue");
  t.same([await repo.shape(), repo.read("B.txt")], ["a<main:A,A2 b<a:B", "later\n"]);
});
