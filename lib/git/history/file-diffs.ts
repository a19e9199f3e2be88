import type { Repository } from "../repository.ts";
import type { Span } from "./diffs.ts";

/** A span's diff for reading, file by file. */
export async function fileDiffs(
  { objects }: Repository,
  { from, to }: Span,
): Promise<{ path: string; text: string }[]> {
  const shape = ["-r", "-p", "-M", "--no-prefix", "--no-ext-diff", "--no-textconv"];
  const output = await objects
    .gitSeeing([from, to])
    .text(["-c", "core.quotePath=false", "diff-tree", ...shape, from, to]);
  return `\n${output}`
    .split("\ndiff --git ")
    .slice(1)
    .map((section) => {
      const [names = "", ...lines] = section.split("\n");
      const renamed = lines.find((line) => line.startsWith("rename to "))?.slice("rename to ".length);
      return {
        // Unless it was renamed, the header is the same path twice.
        path: renamed ?? names.slice(0, (names.length - 1) / 2),
        text: lines.filter((line) => !line.startsWith("index ")).join("\n"),
      };
    });
}
