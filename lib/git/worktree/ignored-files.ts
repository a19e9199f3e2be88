import { lstatSync } from "node:fs";
import type { FileChange } from "../../model/commits/hunks.ts";
import type { Bytes } from "../../model/commits/ids.ts";
import { toBytes, toText } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import { fitsCommandLine } from "../command-line.ts";
import type { Git } from "../git.ts";
import { SUBMODULE_MODE } from "../objects/raw-tree.ts";
import { pathsIn } from "./index-marks.ts";

/** Git overwrites an ignored file without a word when a commit brings one of the same name. We refuse. */
export async function requireNoIgnoredInTheWay(git: Git, changes: readonly FileChange[]): Promise<void> {
  const added = changes.filter(({ before, after }) => !before && after?.mode !== SUBMODULE_MODE);
  const occupied = [...new Set(added.flatMap(({ path }) => obstacleTo(git.cwd, path) ?? []))];
  if (occupied.length === 0) return;
  const pathspecs = occupied.map((path) => toText(path));
  const listing = ["--literal-pathspecs", "ls-files", "-z", "--others", "--ignored", "--exclude-standard"];
  const ignored = pathsIn(
    await git.bytes([...listing, "--", ...(fitsCommandLine(pathspecs) ? pathspecs : [])]),
  );
  for (const path of ignored.filter((each) => occupied.some((other) => `${each}/`.startsWith(`${other}/`)))) {
    const arriving = added.filter((change) => change.path === path).map(({ after }) => after?.oid);
    const here = await git.optional(["hash-object", "--", toText(path)]);
    if (arriving.length > 0 && arriving.every((oid) => oid === here)) continue;
    throw new StackError(
      "refused",
      `The ignored ${toText(path)} is in the way of a file that is tracked there.`,
      ["Nothing was changed. Move it or delete it, and run the command again."],
    );
  }
}

/** What lies at this path, or where one of its folders has to go. */
function obstacleTo(top: string, path: Bytes): Bytes | undefined {
  const parts = path.split("/");
  for (let length = 1; length <= parts.length; length++) {
    const start = parts.slice(0, length).join("/") as Bytes;
    const entry = lstatSync(Buffer.from(`${toBytes(top)}/${start}`, "latin1"), { throwIfNoEntry: false });
    if (!entry) return undefined;
    if (!entry.isDirectory()) return start;
  }
  return path;
}
