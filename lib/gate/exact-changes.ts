import { changedFiles, spanOf } from "../git/history/diffs.ts";
import { encodeEntry, joinTree } from "../git/objects/raw-tree.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit } from "../model/commits/commit.ts";
import type { FileChange, FileVersion, Hunk } from "../model/commits/hunks.ts";
import type { Bytes } from "../model/commits/ids.ts";
import type { ExactChange } from "./rules/digest.ts";

/** `--text` overrules every attribute and size limit that would pass a text file off as binary. */
const UNAFFECTED = [
  ...["-c", "core.quotePath=true", "-c", "diff.suppressBlankEmpty=false", "diff-tree", "-r", "-p", "--text"],
  ...["--no-renames", "--no-ext-diff", "--no-textconv", "--ignore-submodules=none", "--full-index"],
  ...["--diff-algorithm=myers", "--no-indent-heuristic", "--inter-hunk-context=0"],
];

/** One piece for each file. */
async function diff({ objects }: Repository, from: string, to: string, context: number): Promise<string[]> {
  const git = objects.gitSeeing([from, to]).with({ GIT_DIFF_OPTS: undefined });
  const output = await git.bytes([...UNAFFECTED, `-U${context}`, from, to, "--"]);
  return output.toString("latin1").split(/(?<=\n)(?=diff --git )/);
}

/** What each commit changes, the same whatever the attributes and the configuration are. */
export async function exactChanges(repo: Repository, commits: readonly Commit[]): Promise<ExactChange[][]> {
  const lists = await changedFiles(repo, commits.map(spanOf));
  const files = lists.flat();
  const texts = await Promise.all(files.map((file) => textsOf(repo, file)));
  const edited = files.filter((_, index) => texts[index]);
  const hunks = await hunksOf(repo, edited);
  const textOf = new Map(files.map((file, index) => [file, texts[index]]));
  return lists.map((list) =>
    list.map((file) => ({ ...file, text: textOf.get(file), hunks: hunks.get(file) ?? [] })),
  );
}

async function textsOf({ objects }: Repository, { before, after }: FileChange): Promise<ExactChange["text"]> {
  if (!before?.mode.startsWith("100") || !after?.mode.startsWith("100") || before.oid === after.oid) return;
  const [old, fresh] = await Promise.all([objects.read(before.oid), objects.read(after.oid)]);
  if (old.includes(0) || fresh.includes(0)) return;
  return { before: old.toString("latin1"), after: fresh.toString("latin1") };
}

/** Compares all the files in one run of Git, as two trees in which they are numbered. */
async function hunksOf(repo: Repository, files: readonly FileChange[]): Promise<Map<FileChange, Hunk[]>> {
  if (files.length === 0) return new Map();
  const tree = (side: "before" | "after") => {
    const entry = (file: FileChange, index: number) =>
      encodeEntry({
        mode: "100644",
        name: String(index).padStart(9, "0") as Bytes,
        oid: (file[side] as FileVersion).oid,
      });
    return repo.objects.write("tree", joinTree(files.map(entry)));
  };
  const pieces = await diff(repo, tree("before"), tree("after"), 1);
  const range = (line = "", count = "1") => [Number(line) - (count === "0" ? 0 : 1), Number(count)] as const;
  const hunksIn = (piece = "") =>
    Array.from(piece.matchAll(/\n@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/g), (header) => {
      const [[start, removed], [newStart, added]] = [
        range(header[1], header[2]),
        range(header[3], header[4]),
      ];
      return { start, removed, newStart, added };
    });
  return new Map(files.map((file, index) => [file, hunksIn(pieces[index])]));
}

/** The diff that a reviewer reads. Only a NUL byte makes a file binary, so a patch cannot hide one by attribute. */
export async function diffToReview(repo: Repository, commit: Commit): Promise<Buffer> {
  const pieces = await diff(repo, commit.parents[0] ?? repo.objects.emptyTree, commit.oid, 3);
  const shown = pieces.map((piece) =>
    piece.includes("\0") ? `${piece.slice(0, piece.indexOf("\n@@ "))}\nBinary files differ\n` : piece,
  );
  return Buffer.from(shown.join(""), "latin1");
}
