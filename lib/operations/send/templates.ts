import type { Forge } from "../../forge/forge.ts";
import { entryAt } from "../../git/objects/read-file.ts";
import type { FolderEntry } from "../../git/objects/reader.ts";
import type { Repository } from "../../git/repository.ts";
import type { CommitId, TreeId } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import { decodeTyped } from "../../session/typed-text.ts";

/** The repository's template for pull requests, as trunk has it: the one named, else the default or only one. */
export async function readTemplate(
  repo: Repository,
  api: Forge,
  trunk: CommitId,
  name?: string,
): Promise<string> {
  const choices: { path: string; entry: FolderEntry }[] = [];
  for (const folder of api.templateFolders) {
    const found = await entryAt(repo, trunk, folder);
    const entries = found?.type === "tree" ? await repo.reader.folder(found.oid as TreeId) : [];
    choices.push(...entries.map((entry) => ({ path: `${folder}/${entry.name}`, entry })));
  }
  const files = choices.filter(({ entry }) => entry.type === "blob");
  const isNamed = ({ entry }: (typeof files)[number]) =>
    [entry.name, entry.name.replace(/\.\w+$/, "")].some((each) => each.toLowerCase() === name?.toLowerCase());
  const paths =
    name === undefined
      ? [...api.templatePaths, ...(files.length === 1 ? [files[0]?.path ?? ""] : [])]
      : [...files.filter(isNamed).map(({ path }) => path), name];
  for (const path of paths) {
    const entry = await entryAt(repo, trunk, path);
    if (entry?.type !== "blob") continue;
    const text = await decodeTyped(repo, await repo.objects.read(entry.oid), `the template ${path}`);
    return api.templateText?.(text) ?? text;
  }
  if (name === undefined) return "";
  throw new StackError("usage", `Trunk has no template ${name}.`, [
    files.length > 0
      ? `It has ${files.map(({ entry }) => entry.name).join(", ")}.`
      : "Give the path of a file on trunk.",
  ]);
}
