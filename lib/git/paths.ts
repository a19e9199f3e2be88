import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";

/** One spelling for each file. Only the native call mends letter case, and only `resolve` Git's forward slashes. */
export function realPath(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : resolve(path);
}

export function isSamePath(a: string, b: string | undefined): boolean {
  return b !== undefined && realPath(a) === realPath(b);
}
