import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import type { Repository } from "../repository.ts";
import type { FolderEntry } from "./reader.ts";

/** The first of these files that a commit has, in any letter case. */
export async function readFileAt(
  { reader, objects }: Repository,
  commit: CommitId,
  paths: readonly string[],
): Promise<{ path: string; bytes: Buffer } | undefined> {
  const root = await reader.folder((await reader.commit(commit)).tree);
  for (const path of paths) {
    let [entries, entry] = [root, undefined as FolderEntry | undefined];
    for (const name of path.split("/")) {
      entry = entries.find((each) => each.name.toLowerCase() === name);
      entries = entry?.type === "tree" ? await reader.folder(entry.oid as TreeId) : [];
    }
    if (entry?.type === "blob") return { path, bytes: await objects.read(entry.oid) };
  }
  return undefined;
}
