import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import type { Repository } from "../repository.ts";
import type { FolderEntry } from "./reader.ts";

/** What a commit has at this path, in any letter case. */
export async function entryAt(
  { reader }: Repository,
  commit: CommitId,
  path: string,
): Promise<FolderEntry | undefined> {
  let entry: FolderEntry | undefined = { name: "", type: "tree", oid: (await reader.commit(commit)).tree };
  for (const name of path.toLowerCase().split("/")) {
    const entries: FolderEntry[] = entry?.type === "tree" ? await reader.folder(entry.oid as TreeId) : [];
    entry = entries.find((each) => each.name.toLowerCase() === name);
  }
  return entry;
}
