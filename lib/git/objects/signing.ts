import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { StackError } from "../../model/stack-error.ts";
import { pathSetting } from "../config.ts";
import type { Outcome } from "../git.ts";
import type { Repository } from "../repository.ts";
import { runShell } from "../shell.ts";

/** Signs as Git would. `git commit-tree -S` is no help, since it drops headers that it does not know. */
export async function signCommit(repo: Repository, payload: Buffer, committer: string): Promise<string> {
  const { config, git } = repo;
  const format = config.oneOf("gpg.format", ["openpgp", "x509", "ssh"]) ?? "openpgp";
  if (format === "ssh") return signWithSsh(repo, payload, "git", await sshKey(repo));
  const fallback = format === "x509" ? "gpgsm" : ((await pathSetting(repo, "gpg.program")) ?? "gpg");
  const key = config.get("user.signingKey") ?? committer.slice(0, committer.lastIndexOf(">") + 1);
  const program = (await pathSetting(repo, `gpg.${format}.program`)) ?? fallback;
  const outcome = await git.attempt(["--status-fd=2", "-bsau", key], { input: payload }, program);
  if (outcome.status !== 0 || !outcome.stderr.includes("[GNUPG:] SIG_CREATED ")) throw notSigned(outcome);
  return outcome.stdout.toString().replaceAll("\r", "");
}

let signatures = 0;

/** `key` is a path, or a public key whose private half an agent holds. */
export async function signWithSsh(
  repo: Repository,
  payload: Buffer,
  namespace: string,
  key: string,
): Promise<string> {
  const file = join(repo.objects.scratch, `payload-${signatures++}`);
  writeFileSync(file, payload);
  const literal = /^(?:key::|(?=ssh-))(.*)/.exec(key)?.[1];
  if (literal) writeFileSync(`${file}.pub`, literal);
  const path = key.replace(/^~(?=\/)/, repo.git.env.HOME ?? homedir());
  const args = ["-Y", "sign", "-n", namespace, "-f", ...(literal ? [`${file}.pub`, "-U"] : [path]), file];
  const outcome = await repo.git.attempt(
    args,
    {},
    (await pathSetting(repo, "gpg.ssh.program")) ?? "ssh-keygen",
  );
  rmSync(file);
  if (outcome.status !== 0) throw notSigned(outcome);
  return readFileSync(`${file}.sig`, "utf8").replaceAll("\r", "");
}

async function sshKey({ config, git }: Repository): Promise<string> {
  const command = config.get("gpg.ssh.defaultKeyCommand");
  const asked = async () => command && (await runShell(git, command)).stdout.toString().split("\n")[0];
  const key = config.get("user.signingKey") ?? (await asked());
  if (key) return key;
  throw new StackError("config", "A commit has to be signed with SSH, but no key is set.", [
    "Name one with `git config user.signingKey <file>`.",
  ]);
}

function notSigned({ stderr }: Outcome): StackError {
  const cause = stderr.replace(/^\[GNUPG:\].*\n/gm, "").trim();
  return new StackError("failed", `Signing failed, so nothing was changed: ${cause}`, [
    "Check that the key is there and unlocked, then run the command again.",
  ]);
}
