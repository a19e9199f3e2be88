import type { Commit } from "../../model/commits/commit.ts";
import type { CommitId, TreeId } from "../../model/commits/ids.ts";

export interface FolderEntry {
  readonly name: string;
  readonly type: "blob" | "tree" | "commit";
  readonly oid: string;
}

/** Decodes what a repository holds. isomorphic-git answers where it knows the formats, plumbing elsewhere. */
export interface Reader {
  commit(oid: CommitId): Promise<Commit>;
  folder(oid: TreeId): Promise<FolderEntry[]>;
  /** The full name of the ref that a symbolic ref points to. Nothing if it is detached or absent. */
  symbolicRef(name: string): Promise<string | undefined>;
}
