import { readTree, resolveRef } from "isomorphic-git";
import { type Folders, isomorphicFs, VIRTUAL_GIT_DIR } from "./isomorphic-fs.ts";
import type { ObjectStore } from "./object-store.ts";
import { decodeCommit } from "./raw-commit.ts";
import type { Reader } from "./reader.ts";

export function isomorphicReader(objects: ObjectStore, folders: Folders): Reader {
  const repository = { fs: isomorphicFs(objects, folders), gitdir: VIRTUAL_GIT_DIR };
  return {
    commit: async (oid) => decodeCommit(oid, await objects.read(oid)),

    async folder(oid) {
      const { tree } = await readTree({ ...repository, oid });
      return tree.map((entry) => ({ name: entry.path, type: entry.type, oid: entry.oid }));
    },

    async symbolicRef(ref) {
      const target = await resolveRef({ ...repository, ref, depth: 2 }).catch(() => undefined);
      return target?.startsWith("refs/") ? target : undefined;
    },
  };
}
