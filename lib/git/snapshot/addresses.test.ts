import { VIEWER_ADDRESS } from "../../../fixtures/forge/accounts.ts";
import { rolesIn } from "../../../fixtures/roles.ts";
import { onForges, scenario } from "../../../fixtures/scenario.ts";
import { STAND_INS } from "../../../fixtures/world.ts";

/** The author pushes a layer from another machine, under this address, and gets it here. Trunk then moves. */
async function pushedAs({ world, repo }, address) {
  const laptop = world.clone("author");
  laptop.git("config", "user.email", address);
  laptop.branches("a");
  await laptop.stack("push");
  await repo.stack("get", "a");
  world.commitOnRemote("main", "T");
}

scenario("a stack stays ours when user.email changes", async ({ t, repo, world }) => {
  repo.branches("a", "b");
  await repo.stack("push");
  repo.git("config", "user.email", "new@example.com");
  world.commitOnRemote("main", "T");
  await repo.stack("sync");
  t.equal(repo.subjects("b"), "Start,T,A,B");
});

for (const line of ["<author@example.com> <Home@example.com>", "A <home@example.com> B <author@example.com>"])
  scenario(`a mailmap joins two addresses: ${line}`, async (scene) => {
    const { t, repo } = scene;
    await pushedAs(scene, "home@example.com");
    repo.write({ ".mailmap": `# ${line}\n` });
    t.match(await repo.stack("sync"), /a is a teammate's layer, by author/);
    repo.write({ ".mailmap": `${line}\n` });
    await repo.stack("sync");
    t.equal(repo.subjects("a"), "Start,T,A");
  });

scenario("an address that a mailmap gives to several people is no one's", async (scene) => {
  await pushedAs(scene, "bugs@example.com");
  const lines = ["author", "other"].map((name) => `<${name}@example.com> ${name} <bugs@example.com>\n`);
  scene.repo.write({ ".mailmap": lines.join("") });
  scene.t.equal(await rolesIn(scene.repo), "main:trunk a:theirs");
});

onForges(STAND_INS, "the forge login's address is ours", async (scene) => {
  await pushedAs(scene, VIEWER_ADDRESS);
  await scene.repo.stack("sync");
  scene.t.equal(scene.repo.subjects("a"), "Start,T,A");
});

const as = (role, name, email) => ({ [`GIT_${role}_NAME`]: name, [`GIT_${role}_EMAIL`]: email });
const GITHUB = as("COMMITTER", "GitHub", "noreply@github.com");
for (const [subject, env, role] of [
  ["Update A.txt", { ...as("AUTHOR", "A", "1+a@users.noreply.github.com"), ...GITHUB }, "layer"],
  ["Apply 1 suggestion(s) to 1 file(s)", {}, "layer"],
  [
    "Format",
    { ...as("AUTHOR", "ci[bot]", "ci@example.com"), ...as("COMMITTER", "ci[bot]", "ci@example.com") },
    "layer",
  ],
  ["Format", { GIT_AUTHOR_NAME: "Talbot" }, "theirs"],
  ["Search (#7)", GITHUB, "base"],
])
  scenario(
    `a plain branch with "${subject}" by ${env.GIT_AUTHOR_NAME ?? "a teammate"} is a ${role}`,
    async (scene) => {
      const { t, repo, remote, world } = scene;
      repo.branches("a");
      repo.git("push", "-u", "origin", "a");
      const other = world.clone().with(env);
      other.git("switch", "a");
      other.commit(subject);
      other.git("push");
      repo.git("pull");
      t.equal(await rolesIn(repo, "a"), `a:${role}`);
      world.commitOnRemote("main", "T");
      await repo.stack("sync");
      await repo.stack("push", "--all");
      t.equal(remote.subjects("a"), `Start,${role === "layer" ? "T," : ""}A,${subject}`);
    },
  );

scenario("skipped layers are named once, with whose they are", async ({ t, repo, world }) => {
  const teammate = world.clone();
  teammate.branches("a", "b");
  await teammate.stack("push");
  await repo.stack("get", "b");
  repo.branches("c");
  for (const command of ["sync", "restack", "push"]) {
    const notes = (await repo.json(command)).notes.filter((note) => /teammate/.test(note));
    t.match(
      notes,
      { length: 1, 0: /^b is a teammate's layer, by teammate <teammate@example.com>,.* same goes for a\./ },
      command,
    );
  }
});
