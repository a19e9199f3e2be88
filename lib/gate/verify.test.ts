import { approve, requireAlice, states } from "../../fixtures/gate.ts";
import { lines, scenario } from "../../fixtures/scenario.ts";

const block = (name: string, edit = "") => `${name}() {\n  one\n  two\n${edit}  three\n  four\n}\n`;
const code = (first = "", second = "") => block("first", first) + block("second", second);

scenario("every kind of edit voids a verdict", async (scene) => {
  const { t, repo } = scene;
  await requireAlice(scene, { code: code(), text: lines(), ".gitattributes": "text -diff\n" });
  const put = (mode: string, path: string, content: string) => {
    const oid =
      mode === "160000"
        ? content.repeat(40)
        : repo.gitBytes(["hash-object", "-w", "--stdin"], content).toString().trim();
    repo.git("update-index", "--add", "--cacheinfo", `${mode},${oid},${path}`);
  };
  repo.git("switch", "-q", "-c", "a");
  put("120000", "link", "code");
  put("160000", "module", "1");
  repo.commit("A", { code: code("  guard\n"), text: lines({ 5: "five" }), image: "\0one" });
  await approve(repo);
  t.equal(await states(repo), "approved");

  const [approved, message] = [repo.tip(), repo.message("a")];
  const edited = (text = message) => {
    const oid = repo.git("commit-tree", repo.git("write-tree"), "-p", "main", "-m", text);
    repo.git("read-tree", approved);
    return oid;
  };
  const edits: Record<string, Parameters<typeof put>> = {
    whitespace: ["100644", "text", lines({ 5: "five " })],
    "a line ending": ["100644", "text", lines({ 5: "five\r" })],
    "the last newline": ["100644", "text", lines({ 5: "five" }).trimEnd()],
    "a mode": ["100755", "text", lines({ 5: "five" })],
    "binary content": ["100644", "image", "\0two"],
    "a link's target": ["120000", "link", "text"],
    "a link made a file": ["100644", "link", "code"],
    "a submodule": ["160000", "module", "2"],
    "the same lines in the same context elsewhere": ["100644", "code", code("", "  guard\n")],
  };
  for (const [name, edit] of Object.entries(edits)) {
    put(...edit);
    t.equal(await states(repo, edited()), "stale", name);
  }
  t.equal(await states(repo, edited(message.replace("A\n", "A!\n"))), "stale", "the message");
  const otherId = message.replace(/Patch-Id: \w+/, `Patch-Id: ${"k".repeat(16)}`);
  t.equal(await states(repo, edited(otherId)), "untrusted", "the ID");
  t.equal(await states(repo, edited(message.replace(" approved ", " denied "))), "untrusted", "the verdict");

  put(...(edits.whitespace as Parameters<typeof put>));
  const disguised = edited();
  repo.git("replace", disguised, approved);
  t.equal(await states(repo, disguised), "stale", "a replace ref hides nothing");
  repo.write({ ".git/refs/replace": null });
});

for (const format of ["sha1", "sha256"]) {
  scenario(
    `a verdict survives a clean restack and a push that strips its tag (${format})`,
    async (scene) => {
      const { t, repo, remote, world } = scene;
      await requireAlice(scene, { code: code(), text: lines(), old: block("old") });
      repo.git("mv", "old", "new");
      repo.commit("[topic] A", { code: code("", "  guard\n"), text: lines({ 5: "five" }) });
      await approve(repo);
      world.commitOnRemote("main", "T", {
        code: block("added") + code(),
        text: `top\n${lines({ 3: "three", 7: "seven" })}`,
        old: block("old", "  more\n"),
        ".gitattributes": "code -diff\n",
      });
      await repo.stack("sync");
      await repo.stack("push");
      remote.git("config", "diff.algorithm", "patience");
      remote.git("config", "core.bigFileThreshold", "1");
      t.same([remote.subjects("main..topic"), await states(remote, "topic")], ["A", "approved"]);
      t.equal(await states(repo), "approved");
    },
    { initArgs: [`--object-format=${format}`] },
  );
}

scenario("a range that has landed is judged by the policy before it", async (scene) => {
  const { t, repo } = scene;
  t.match(await repo.attempt("verify"), { status: 0, stdout: /main has no .gitstack/ });
  await requireAlice(scene);
  repo.commit("Open the gate", { ".gitstack": "[review]\nrequired =\n" });
  t.equal(await states(repo), "missing");
  repo.git("push", "-q");
  t.equal(await states(repo, "main~..main"), "missing");
});
