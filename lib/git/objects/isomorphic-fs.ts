import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { PromiseFsClient } from "isomorphic-git";
import { toLoose } from "./object-format.ts";
import type { ObjectStore } from "./object-store.ts";

/** The Git directory that isomorphic-git is told about. It exists only in this adapter. */
export const VIRTUAL_GIT_DIR = "/repository";

export interface Folders {
  readonly gitDir: string;
  readonly commonDir: string;
}

/**
 * A read-only file system in which every object is loose and a linked worktree looks like a plain one.
 * Left to itself, isomorphic-git loads a whole pack into memory to read one commit.
 */
export function isomorphicFs(objects: ObjectStore, { gitDir, commonDir }: Folders): PromiseFsClient {
  const absent = Object.assign(new Error("No such file"), { code: "ENOENT" });
  const refuse = () => Promise.reject(absent);

  async function readFile(path?: string, options?: { encoding?: BufferEncoding }): Promise<Buffer | string> {
    // isomorphic-git probes with no path, to see whether it gets a promise.
    if (path === undefined) return "";
    const name = path.slice(VIRTUAL_GIT_DIR.length + 1);
    if (name.startsWith("objects/")) {
      const object = await objects.find(name.slice("objects/".length).replace("/", ""));
      return object ? toLoose(object) : refuse();
    }
    // Only symbolic refs are read this way, and those are never packed.
    if (name === "packed-refs") return "";
    return readFileSync(join(name === "HEAD" ? gitDir : commonDir, name), options?.encoding);
  }

  const stat = async () => ({ isDirectory: () => true, isFile: () => false });
  const writes = { writeFile: refuse, unlink: refuse, mkdir: refuse, rmdir: refuse, symlink: refuse };
  return { promises: { readFile, stat, lstat: stat, readdir: async () => [], readlink: refuse, ...writes } };
}
