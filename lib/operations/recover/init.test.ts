import { scenario } from "../../../fixtures/scenario.ts";

scenario("the hook stamps new commits, once, after the hook that was there", async ({ t, repo }) => {
  repo.git("config", "core.hooksPath", "../hooks");
  repo.script("../hooks/commit-msg", 'grep -q Bad "$1" && exit 1; printf "\\nChecked-by: lint\\n" >>"$1"');
  await repo.stack("init");
  t.match(await repo.stack("init"), /installed already/);
  repo.branches("a");
  t.match(repo.message("a"), /^A\n\nChecked-by: lint\nPatch-Id: [k-z]{16}$/);
  repo.amend("a", { "A.txt": "new\n" });
  t.equal(repo.message("a").match(/Patch-Id/g).length, 1);
  t.throws(() => repo.commit("Bad"));
});

scenario("it leaves empty messages, fixups and other tools' IDs alone", async ({ t, repo }) => {
  await repo.stack("init");
  repo.stage({ file: "x\n" });
  t.throws(() => repo.git("commit", "--verbose"), "an empty message still aborts");
  for (const message of ["fixup! Start", `Gerrit\n\nChange-Id: I${"a".repeat(40)}`]) {
    repo.commit(message);
    t.equal(repo.message("HEAD"), message);
  }
});

scenario("amend -m draws a new ID, and the reflog gives the old one back", async ({ t, repo }) => {
  await repo.stack("init");
  repo.branches("a", "b");
  const [{ id }] = (await repo.json()).layers[0].patches;
  repo.git("switch", "a");
  repo.git("commit", "--amend", "-m", "Other");
  t.match(await repo.json(), { layers: [{ patches: [{ id }] }, { parent: "a", needsRestack: true }] });
});

scenario("a hook that goes by its own name is not moved", async ({ repo, refuses }) => {
  repo.script(".git/hooks/commit-msg", 'exec manager run "$(basename "$0")"');
  await refuses(repo, ["init"], 8, /belongs to another tool/);
});
