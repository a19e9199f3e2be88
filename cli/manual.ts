import { readFileSync } from "node:fs";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";
import { Git } from "../lib/git/git.ts";
import type { SessionOptions } from "../lib/session/session.ts";
import { decodeText } from "../lib/text/decode-text.ts";

/** This file and the bundle are both one folder below the package's root, so one path serves both. */
const packaged = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export function readSkill(): string {
  return decodeText(readFileSync(packaged("docs/skills/git-stack/SKILL.md")));
}

/** Opens the man page for a person at a terminal. Otherwise, or where there is no `man`, returns the reference. */
export async function showManual({ cwd = ".", env = process.env, prompts }: SessionOptions): Promise<string> {
  const man = () => new Git(cwd, env).interactive([packaged("dist/git-stack.1")], "man").catch(() => 1);
  return prompts && isatty(1) && (await man()) === 0
    ? ""
    : decodeText(readFileSync(packaged("docs/commands.md")));
}
