import { readCommit, readTree, resolveRef } from "isomorphic-git";
import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import { type Folders, isomorphicFs, VIRTUAL_GIT_DIR } from "./isomorphic-fs.ts";
import type { ObjectStore } from "./object-store.ts";
import { decodeCommit, exactParts, splitCommit } from "./raw-commit.ts";
import type { Reader } from "./reader.ts";

export function isomorphicReader(objects: ObjectStore, folders: Folders): Reader {
  const repository = { fs: isomorphicFs(objects, folders), gitdir: VIRTUAL_GIT_DIR };
  return {
    async commit(oid) {
      const content = await objects.read(oid);
      const exact = exactParts(splitCommit(content));
      // isomorphic-git reads every commit as UTF-8, and gives up on malformed names and dates.
      const read = exact.encoding
        ? undefined
        : await readCommit({ ...repository, oid }).catch(() => undefined);
      if (!read) return decodeCommit(oid, content);
      const { tree, parent, author } = read.commit;
      return {
        oid,
        tree: tree as TreeId,
        parents: parent as CommitId[],
        author: { name: author.name, email: author.email, time: author.timestamp },
        ...exact,
      };
    },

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
