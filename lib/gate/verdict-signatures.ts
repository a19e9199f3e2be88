import { mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { signWithSsh } from "../git/objects/signing.ts";
import type { Repository } from "../git/repository.ts";
import { StackError } from "../model/stack-error.ts";
import { ed25519KeyIn, NAMESPACE } from "./rules/verdict.ts";

/** Where a key is on disk. Nothing for a public key that is given literally, for an agent to sign with. */
export function keyFile({ git }: Repository, key: string): string | undefined {
  if (/^(key::|ssh-)/.test(key)) return undefined;
  return resolve(
    git.cwd,
    key.replace(/^~(?=\/)/, () => git.env.HOME ?? homedir()),
  );
}

export async function makeKey({ git }: Repository, path: string, comment: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const args = ["-q", "-t", "ed25519", "-N", "", "-C", comment, "-f", path];
  const { status, stderr } = await git.attempt(args, {}, "ssh-keygen");
  if (status === 0) return;
  throw new StackError("failed", `Could not make the key ${path}: ${stderr.trim()}`, [
    "Check that you can write to that folder.",
  ]);
}

/** The signature on one line, without its armour. */
export async function signVerdict(repo: Repository, payload: string, key: string): Promise<string> {
  const signature = (await signWithSsh(repo, Buffer.from(payload), NAMESPACE, key)).replace(
    /-----.*-----|\n/g,
    "",
  );
  if (ed25519KeyIn(signature)) return signature;
  throw new StackError("config", `${key} is not an Ed25519 key, and verdicts need one.`, [
    "Make one with `ssh-keygen -t ed25519`.",
  ]);
}

/** By signing, which works for every kind of key and also proves that it can be used. */
export async function publicKeyOf(repo: Repository, key: string): Promise<string> {
  return ed25519KeyIn(await signVerdict(repo, "probe\n", key)) as string;
}

export type SignatureCheck = (principal: string, payload: string, signature: string) => Promise<boolean>;

const AT_ONCE = 8;
let files = 0;

/** Checks signatures against an allowed-signers text, a few at a time. */
export function signatureCheck({ git, objects }: Repository, signers: string): SignatureCheck {
  const lanes: Promise<unknown>[] = [];
  let turn = 0;
  let list: string | undefined;
  const save = (text: string) => {
    const path = join(objects.scratch, `verdict-${files++}`);
    writeFileSync(path, text);
    return path;
  };
  return async (principal, payload, signature) => {
    if (signers === "" || !ed25519KeyIn(signature)) return false;
    list ??= save(`${signers}\n`);
    const armoured = save(`-----BEGIN SSH SIGNATURE-----\n${signature}\n-----END SSH SIGNATURE-----\n`);
    const args = ["-Y", "verify", "-n", NAMESPACE, "-f", list, "-I", principal, "-s", armoured];
    const lane = turn++ % AT_ONCE;
    const outcome = Promise.resolve(lanes[lane]).then(() =>
      git.attempt(args, { input: payload }, "ssh-keygen"),
    );
    lanes[lane] = outcome;
    return (await outcome).status === 0;
  };
}
