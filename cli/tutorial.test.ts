import { readFileSync, rmSync } from "node:fs";
import { BINARY } from "../fixtures/clone.ts";
import { findProgram, whyMissing } from "../fixtures/find-program.ts";
import { onForges, onGitHub, pullsOn } from "../fixtures/scenario.ts";

const LINES = [...readFileSync("docs/tutorial.md", "utf8").matchAll(/^```sh\n(.*?)^```/gms)].flatMap(
  ([, block]) => block.trim().split("\n"),
);

async function follow({ t, repo, remote, world, forge }, lines) {
  repo.script("../bin/git-stack", `exec "${process.execPath}" "${BINARY}" "$@"`);
  const run = await repo
    .with({ PATH: `${world.root}/bin:${world.env.PATH}` })
    .exec("sh", ["-ec", lines.join("\n")]);
  t.match(run, { status: 0, stdout: /\+export function login\(email\)/ });
  t.equal(pullsOn(forge), "1:auth-model>main(MERGED) 2:auth-api>main(MERGED) 3:auth-ui>main(MERGED)");
  t.equal(remote.git("show", "main:user.js"), "export class User { email }");
}

onForges(["github", "gitea", "live"], "the tutorial's commands work as they are written", (scene) =>
  follow(scene, LINES),
);

onGitHub(
  "they work in a colocated jj repository, with HEAD detached and jj looking after each",
  async (scene) => {
    const { t, repo } = scene;
    repo.script("../bin/jj", `JJ_USER=author JJ_EMAIL=author@example.com exec "${findProgram("jj")}" "$@"`);
    const looks = "git switch --quiet --detach && jj status >/dev/null";
    await follow(scene, ["jj git init --colocate", ...LINES.flatMap((line) => [looks, line]), looks]);
    t.same(
      [repo.git("status", "-s"), repo.tip(), repo.localBranches()],
      ["", repo.tip("origin/main"), "main"],
    );
    // These are jj's own.
    rmSync(`${repo.path}/.git/refs/jj`, { recursive: true });
  },
  { skip: whyMissing("jj") },
);
