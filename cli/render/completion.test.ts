import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../fixtures/clone.ts";
import { scenario } from "../../fixtures/scenario.ts";

/** Each prints the completions of a line, one to a line. */
const shells = {
  bash: (line) =>
    `source <(git stack completion bash); COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _git_stack; printf '%s\\n' "\${COMPREPLY[@]}"`,
  zsh: (line) =>
    `compdef() { :; }; compadd() { print -l -- \${(M)choices:#$PREFIX*}; }; source <(git stack completion zsh); words=(${line}); CURRENT=$#words; PREFIX=$words[-1]; _git-stack`,
  fish: (line) => `git stack completion fish | source; complete -C '${line}'`,
};

for (const [shell, script] of Object.entries(shells).filter(
  ([name]) => spawnSync(name, ["--version"]).status === 0,
)) {
  scenario(`${shell} completes commands, options and layers`, async ({ t, repo, world }) => {
    repo.script("../bin/git-stack", `exec "${process.execPath}" "${BINARY}" "$@"`);
    repo.branches("login:A", "l$(>hit):B");
    const elsewhere = Object.fromEntries(
      ["CONFIG", "DATA", "CACHE"].map((kind) => [`XDG_${kind}_HOME`, join(world.root, "xdg")]),
    );
    const user = repo.with({ PATH: `${world.root}/bin:${world.env.PATH}`, ...elsewhere });
    const complete = async (line) => (await user.exec(shell, ["-c", script(line)])).output.match(/^\S+/gm);
    t.same(await complete("git-stack subm"), ["submit"]);
    t.same(await complete("git-stack submit --upd"), ["--update-only"]);
    t.same(await complete("git-stack checkout log"), ["login"]);
    t.same(await complete("git-stack land --method sq"), ["squash"]);
    t.same(await complete("git-stack move --onto m"), ["main"]);
    t.equal(await complete("git-stack create -m log"), null);
    t.notOk(existsSync(join(repo.path, "hit")), "a layer's name is never run");
  });
}
