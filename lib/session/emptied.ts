import type { Repository } from "../git/repository.ts";
import { isMerge, subjectOf } from "../model/commits/commit.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import { Picker } from "../rewrite/picker.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";

/** What is said of a patch that came to nothing and goes. */
export function droppedLine({ from, subject }: Report["commits"][number], dryRun: boolean): string {
  return `${dryRun ? "Would drop" : "Dropped"} ${from ? `${short(from)} ` : ""}"${subject}", which adds nothing here.`;
}

async function isEmpty(repo: Repository, oid: CommitId): Promise<boolean> {
  const commit = await repo.reader.commit(oid);
  return !isMerge(commit) && commit.tree === (await new Picker(repo).treeOf(commit.parents[0]));
}

/** What is said of those amended commits that have no change left. They stay, for their messages. */
export async function emptiedLines(
  { repo, dryRun }: Session,
  amended: readonly CommitId[],
): Promise<string[]> {
  const lines = amended.map(async (oid) => {
    if (!(await isEmpty(repo, oid))) return [];
    const subject = subjectOf(await repo.reader.commit(oid));
    return dryRun
      ? `"${subject}" would be an empty commit.`
      : `"${subject}" is an empty commit now. \`git stack drop ${short(oid)}\` removes it.`;
  });
  return (await Promise.all(lines)).flat();
}
