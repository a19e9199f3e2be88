import type { StdioOptions } from "node:child_process";
import { join } from "node:path";
import type { Git, Outcome, RunOptions } from "./git.ts";

const shells = new Map<string | undefined, Promise<string>>();

/** The shell that Git runs hooks and editors with. On Windows there is no `sh` on the PATH. */
export function shellOf(git: Git): Promise<string> {
  const shell = shells.get(git.env.PATH) ?? findShell(git);
  shells.set(git.env.PATH, shell);
  return shell;
}

async function findShell(git: Git): Promise<string> {
  const known = await git.optional(["var", "GIT_SHELL_PATH"]);
  if (known) return known;
  // Older versions do not say. Git for Windows keeps its programs in <root>/mingw64/libexec/git-core.
  if (process.platform !== "win32") return "/bin/sh";
  return join(await git.text(["--exec-path"]), "../../../usr/bin/sh.exe");
}

/** Runs a script to its end. Its `words` are `$0`, `$1` and so on, which is how users' text stays text. */
export async function runShell(
  git: Git,
  script: string,
  words: readonly string[] = [],
  options: RunOptions = {},
): Promise<Outcome> {
  return git.attempt(["-c", script, ...words], options, await shellOf(git));
}

/** The same with the user's terminal. Returns the exit status. */
export async function runShellAtTerminal(
  git: Git,
  script: string,
  words: readonly string[] = [],
  stdio?: StdioOptions,
): Promise<number> {
  return git.interactive(["-c", script, ...words], await shellOf(git), stdio);
}
