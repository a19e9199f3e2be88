import type { Git } from "../git/git.ts";
import type { Bytes, CommitId } from "../model/commits/ids.ts";

/** These keep the search as quick in a long history as in a short one. */
const DEEPEST = 2000;
const MOST_COMMITS = 100;
const MOST_PATHS = 500;

/** Recent commits under `tip` that have this trailer and change one of these paths. Newest first. */
export async function commitsWithTrailer(
  git: Git,
  tip: CommitId,
  key: string,
  paths: readonly Bytes[],
): Promise<CommitId[]> {
  const listed = paths.filter((path) => !/[\r\n]/.test(path)).slice(0, MOST_PATHS);
  if (listed.length === 0) return [];
  const floor = await git.lines(["rev-list", "--first-parent", `--skip=${DEEPEST}`, "-1", tip, "--"]);
  const input = [tip, ...floor.map((oid) => `^${oid}`), "--", ...listed, ""].join("\n");
  const filters = ["--full-history", "--no-merges", "-i", `--grep=^${key}`, `--max-count=${MOST_COMMITS}`];
  const args = ["--literal-pathspecs", "rev-list", ...filters, "--stdin"];
  return (await git.lines(args, Buffer.from(input, "latin1"))) as CommitId[];
}
