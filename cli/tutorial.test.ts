import { readFileSync } from "node:fs";
import { BINARY } from "../fixtures/clone.ts";
import { onForges, pullsOn } from "../fixtures/scenario.ts";

onForges(
  ["github", "gitea", "live"],
  "the tutorial's commands work as they are written",
  async ({ t, repo, remote, world, forge }) => {
    repo.script("../bin/git-stack", `exec "${process.execPath}" "${BINARY}" "$@"`);
    const blocks = [...readFileSync("docs/tutorial.md", "utf8").matchAll(/^```sh\n(.*?)^```/gms)];
    const run = await repo
      .with({ PATH: `${world.root}/bin:${world.env.PATH}` })
      .exec("sh", ["-ec", blocks.map(([, block]) => block).join("")]);
    t.match(run, { status: 0, stdout: /\+export function login\(email\)/ });
    t.equal(pullsOn(forge), "1:auth-model>main(MERGED) 2:auth-api>main(MERGED) 3:auth-ui>main(MERGED)");
    t.equal(remote.git("show", "main:user.js"), "export class User { email }");
  },
);
