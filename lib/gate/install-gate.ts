import { existsSync, lstatSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { isSamePath } from "../git/paths.ts";
import { StackError } from "../model/stack-error.ts";
import type { Session, SessionOptions } from "../session/session.ts";
import { shellQuote } from "../text/shell-quote.ts";
import { readPolicy } from "./policy-files.ts";
import { POLICY_FILE } from "./rules/policy.ts";
import { readServedRefs } from "./served-refs.ts";
import { inVerifySession, type VerifyReport, verifyReport } from "./verify.ts";

const MARK = "# Installed by `git stack verify --install`.";
const EARLIER = "pre-receive.before-git-stack";

/** `launcher` is a full path, since a push over SSH has a short PATH. If it goes away, every push fails. */
function hookFor(launcher: readonly string[]): string {
  return `#!/bin/sh
${MARK} Rejects pushes that the review policy does not allow.
updates=$(cat)
printf '%s\\n' "$updates" | ${launcher.map(shellQuote).join(" ")} verify --pre-receive || exit
earlier="$(dirname "$0")/${EARLIER}"
if [ -x "$earlier" ]; then printf '%s\\n' "$updates" | "$earlier" "$@"; fi
`;
}

/** Installs the pre-receive hook. One that is there already keeps running, after ours. */
export function installGate(
  options: SessionOptions,
  folder: string,
  launcher: readonly string[],
): Promise<VerifyReport> {
  const cwd = resolve(options.cwd ?? ".", folder);
  const notBare = new StackError("usage", `${cwd} is not a bare repository.`, [
    "Run this on the server, with the path of the repository that people push to.",
  ]);
  if (!existsSync(join(cwd, "HEAD"))) throw notBare;
  // With safe.bareRepository=explicit, Git opens a bare repository only where it is named.
  const env = { ...(options.env ?? process.env), GIT_DIR: cwd };
  return inVerifySession({ ...options, cwd, env }, async (session) => {
    const { gitDir, config } = session.repo;
    if (!config.flag("core.bare") || !isSamePath(gitDir, cwd)) throw notBare;
    const coverage = await describeCoverage(session);
    writeHook(session, hookFor(launcher));
    if (config.get("core.hooksPath"))
      session.note("That folder is core.hooksPath, so the hook runs for every repository that shares it.");
    session.note(coverage);
    return verifyReport(session, []);
  });
}

async function describeCoverage({ repo }: Session): Promise<string> {
  const { home } = await readServedRefs(repo);
  if (!home)
    return "No branch is trunk yet, so nothing is gated. Push one, or name it there with `git config stack.trunk <branch>`.";
  return (await readPolicy(repo, home))
    ? `Pushes to ${home.name} must now meet its ${POLICY_FILE}.`
    : `${home.name} has no ${POLICY_FILE} yet, so nothing is gated. \`git stack review --init\` writes one in a clone.`;
}

function writeHook({ repo: { hooksDir }, dryRun, note }: Session, hook: string): void {
  const [path, earlier] = [join(hooksDir, "pre-receive"), join(hooksDir, EARLIER)];
  const isThere = (file: string) => existsSync(hooksDir) && lstatSync(file, { throwIfNoEntry: false });
  const existing = existsSync(path) ? readFileSync(path, "utf8") : "";
  const isAnothers = isThere(path) && !existing.includes(MARK);
  // A hook that looks at its own name or place would do something else once it is moved.
  if (isAnothers && (isThere(earlier) || /\$0|\$\{0|argv\[0\]/.test(existing))) {
    throw new StackError("refused", `${path} belongs to another tool, and cannot be chained safely.`, [
      "Nothing was changed. Have that tool give its input to `git stack verify --pre-receive`, and fail when that does.",
    ]);
  }
  if (!dryRun) {
    mkdirSync(hooksDir, { recursive: true });
    // Renamed into place, so that no push meets half a hook.
    writeFileSync(`${path}.new`, hook, { mode: 0o755, flag: "wx" });
    if (isAnothers) renameSync(path, earlier);
    renameSync(`${path}.new`, path);
  }
  note(`${dryRun ? "Would install" : "Installed"} ${path}.`);
  if (isAnothers) note(`The hook that was there runs after it, as ${EARLIER}.`);
}
