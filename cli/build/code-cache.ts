import { readFileSync } from "node:fs";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";

/** V8 checks only its own version, and crashes on what another build of Node compiled. Its tag covers the CPU. */
export function cachePathOf(bundle: string, use: "ls" | "all"): string {
  return `${bundle}.${use}.${process.version}-${process.platform}-${process.arch}-${cachedDataVersionTag()}.cache`;
}

export function compileBundle(filename: string, cachedData?: Buffer): Script {
  // The bundle is ASCII, and reading it as one byte a character is four times as fast.
  return new Script(readFileSync(filename, "latin1"), { filename, cachedData });
}

export function loadBundle(
  script: Script,
  filename: string,
  require: NodeJS.Require,
): typeof import("../main.ts") {
  const module = { exports: {} };
  script.runInThisContext()(require, module, filename);
  return module.exports as typeof import("../main.ts");
}
