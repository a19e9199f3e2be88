import { toText } from "../../model/commits/ids.ts";
import type { Git } from "../git.ts";
import type { ObjectStore } from "./object-store.ts";
import { decodeCommit } from "./raw-commit.ts";
import { decodeEntry, SUBMODULE_MODE, splitTree, TREE_MODE } from "./raw-tree.ts";
import type { Reader } from "./reader.ts";

/** For SHA-256 and reftable repositories, which isomorphic-git cannot open. */
export function plumbingReader(git: Git, objects: ObjectStore): Reader {
  return {
    commit: async (oid) => decodeCommit(oid, await objects.read(oid)),
    folder: async (tree) =>
      splitTree(await objects.read(tree), objects.idLength)
        .map(decodeEntry)
        .map(({ mode, name, oid }) => ({
          name: toText(name),
          type: mode === TREE_MODE ? "tree" : mode === SUBMODULE_MODE ? "commit" : "blob",
          oid,
        })),
    symbolicRef: (name) => git.optional(["symbolic-ref", "--quiet", name]),
  };
}
