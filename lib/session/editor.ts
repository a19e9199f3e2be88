import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StackError } from "../model/stack-error.ts";
import { decodeText } from "../text/decode-text.ts";
import type { Session } from "./session.ts";

/** With no terminal, only an editor that the user chose can be expected to work. */
export function hasEditor({ repo, ownsStdio, prompts }: Session): boolean {
  const { GIT_EDITOR, VISUAL, EDITOR } = repo.git.env;
  return Boolean(ownsStdio && (prompts || GIT_EDITOR || VISUAL || EDITOR || repo.config.get("core.editor")));
}

/** Lets the user's editor change a file. `instead` says how to do without one. */
export async function editFile(session: Session, path: string, instead: string): Promise<void> {
  const { repo } = session;
  const editor = hasEditor(session) && (await repo.git.optional(["var", "GIT_EDITOR"]));
  if (!editor)
    throw new StackError("usage", "This needs an editor, and there is no terminal for one.", [instead]);
  const status = await repo.git.interactive(["-c", `${editor} "$@"`, editor, path], "sh");
  if (status !== 0)
    throw new StackError("failed", `The editor exited with status ${status}.`, ["Nothing was changed."]);
}

export async function editText(
  session: Session,
  name: string,
  text: string,
  instead: string,
): Promise<string> {
  const path = join(session.repo.objects.scratch, name);
  writeFileSync(path, text);
  await editFile(session, path, instead);
  return decodeText(readFileSync(path));
}
