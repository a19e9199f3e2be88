import { readFileSync } from "node:fs";
import { decodeText } from "../lib/text/decode-text.ts";

/** This file and the bundle are both one folder below the package's root, so one path serves both. */
export function readSkill(): string {
  return decodeText(readFileSync(new URL("../docs/skills/git-stack/SKILL.md", import.meta.url)));
}
