import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Repository } from "../git/repository.ts";
import { StackError } from "../model/stack-error.ts";
import { decodeExactly } from "../text/decode-text.ts";

/** The part of a session that typed text concerns. */
interface Typing {
  readonly repo: Repository;
  readonly dryRun: boolean;
  readonly ownsStdio?: boolean;
  readonly typed?: string | Buffer;
}

/** Text that a user wrote, which is converted or refused and never garbled. An error has the `line` at fault. */
export function decodeTyped({ config }: Repository, bytes: Buffer, source: string): string {
  const text = decodeExactly(bytes, config.get("i18n.commitEncoding"));
  if (text !== undefined && !text.includes("\0")) return text;
  const isBad = (each: string) =>
    text === undefined ? decodeExactly(Buffer.from(each, "latin1")) === undefined : each.includes("\0");
  const line = Math.max(0, (text ?? bytes.toString("latin1")).split("\n").findIndex(isBad)) + 1;
  const [fault, hint] =
    text === undefined
      ? ["is not UTF-8", "Save it as UTF-8, or name its encoding in `git config i18n.commitEncoding`."]
      : ["has a NUL character, which Git does not allow", "Remove it."];
  throw new StackError("usage", `Line ${line} of ${source} ${fault}.`, [hint], { line });
}

/** A file that a flag names, or standard input for `-`. */
export function readTyped({ repo, ownsStdio }: Typing, file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file === "-" && ownsStdio ? 0 : resolve(repo.cwd, file));
  } catch (error) {
    throw new StackError("usage", `Could not read ${file}: ${(error as NodeJS.ErrnoException).code}.`, [
      "Check the path.",
    ]);
  }
  return decodeTyped(repo, bytes, file === "-" ? "the input" : file);
}

/** Git's own file for a message, where hooks and editors expect it. A dry run touches no file of the repository. */
export function messagePath({ repo, dryRun }: Typing): string {
  return join(dryRun ? repo.objects.scratch : repo.gitDir, "COMMIT_EDITMSG");
}

/** For a command that ends early: puts what was typed in an editor where Git would keep it, and says where. */
export function keepTyped(session: Typing): string[] {
  if (session.typed === undefined || session.dryRun) return [];
  const path = messagePath(session);
  writeFileSync(path, session.typed);
  return [`What you typed is kept in ${path}.`];
}
