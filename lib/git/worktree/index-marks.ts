import type { Bytes } from "../../model/commits/ids.ts";
import type { Git } from "../git.ts";

/** What the index says of files besides their content. Git's autostash stumbles over the first, and overlooks the second. */
export interface IndexMarks {
  /** Added with `git add -N`. */
  readonly intended: readonly Bytes[];
  /** Marked with `--assume-unchanged`. */
  readonly assumed: readonly Bytes[];
}

export function pathsIn(output: Buffer): Bytes[] {
  return output.toString("latin1").split("\0").filter(Boolean) as Bytes[];
}

export function asInput(paths: readonly Bytes[]): Buffer {
  return Buffer.from(paths.map((path) => `${path}\0`).join(""), "latin1");
}

export async function intendedFiles(git: Git): Promise<Bytes[]> {
  return pathsIn(
    await git.bytes(["diff-files", "--ita-invisible-in-index", "--diff-filter=A", "--name-only", "-z"]),
  );
}

export async function readMarks(git: Git): Promise<IndexMarks> {
  const [intended, tagged] = await Promise.all([intendedFiles(git), git.bytes(["ls-files", "-v", "-z"])]);
  return {
    intended,
    assumed: pathsIn(tagged).flatMap((entry) => (entry.startsWith("h ") ? (entry.slice(2) as Bytes) : [])),
  };
}

/** The intended files become untracked, and edits to the assumed ones show. */
export async function clearMarks(git: Git, { intended, assumed }: IndexMarks): Promise<void> {
  if (intended.length > 0)
    await git.bytes(["update-index", "--force-remove", "-z", "--stdin"], asInput(intended));
  if (assumed.length === 0) return;
  await git.bytes(["update-index", "--no-assume-unchanged", "-z", "--stdin"], asInput(assumed));
  await git.attempt(["update-index", "-q", "--refresh"]);
}

/** A file may have gone meanwhile, which must not cost the others their marks. */
export async function restoreMarks(git: Git, { intended, assumed }: IndexMarks): Promise<void> {
  const add = [
    "--literal-pathspecs",
    "add",
    "--intent-to-add",
    "--force",
    "--pathspec-from-file=-",
    "--pathspec-file-nul",
  ];
  for (const path of intended) await git.attempt(add, { input: asInput([path]) });
  if (assumed.length === 0) return;
  const tracked = new Set(pathsIn(await git.bytes(["ls-files", "-z"])));
  const input = asInput(assumed.filter((path) => tracked.has(path)));
  await git.attempt(["update-index", "--assume-unchanged", "-z", "--stdin"], { input });
}
