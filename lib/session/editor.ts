import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runShellAtTerminal } from "../git/shell.ts";
import { toBytes } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import { decodeText, wideEncodingOf } from "../text/decode-text.ts";
import type { Session } from "./session.ts";
import { decodeTyped } from "./typed-text.ts";

/** With no terminal, only an editor that the user chose can be expected to work. */
export function hasEditor({ repo, ownsStdio, prompts }: Session): boolean {
  const { GIT_EDITOR, VISUAL, EDITOR } = repo.git.env;
  return Boolean(ownsStdio && (prompts || GIT_EDITOR || VISUAL || EDITOR || repo.config.get("core.editor")));
}

const COMPLAINT = "# Mend the next line, or leave it as it is to give up. ";

export interface Buffering<Result> {
  readonly path: string;
  /** How to do without an editor. */
  readonly instead: string;
  /** Throws an error with a `line` for text that it cannot take. */
  readonly parse: (text: string) => Result | Promise<Result>;
}

/** Lets the user edit a file until it can be read. A bad line reopens it, with the error above that line. */
export async function editFile<Result>(
  session: Session,
  { path, instead, parse }: Buffering<Result>,
): Promise<Result> {
  const { repo } = session;
  const editor = hasEditor(session) && (await repo.git.optional(["var", "GIT_EDITOR"]));
  if (!editor)
    throw new StackError("usage", "This needs an editor, and there is no terminal for one.", [instead]);
  for (let lastFault = ""; ; ) {
    const status = await runShellAtTerminal(repo.git, `${editor} "$@"`, [editor, path]);
    if (status !== 0)
      throw new StackError("failed", `The editor exited with status ${status}.`, ["Nothing was changed."]);
    const lines = linesOf(readFileSync(path)).filter((line) => !line.startsWith(COMPLAINT));
    const bytes = Buffer.from(lines.join("\n"), "latin1");
    // Emptying the buffer is how one gives up.
    const isEmptied = lines.every((line) => /^\s*(#.*)?\s*$/.test(line));
    if (!isEmptied) session.typed = bytes;
    try {
      return await parse(decodeTyped(repo, bytes, "the text"));
    } catch (error) {
      if (!(error instanceof StackError) || typeof error.details.line !== "number" || isEmptied) throw error;
      const index = error.details.line - 1;
      const fault = `${error.message} ${lines[index]}`;
      if (fault === lastFault) throw error;
      lastFault = fault;
      const complaint = toBytes(COMPLAINT + error.message.replace(/\s+/g, " "));
      writeFileSync(path, lines.toSpliced(index, 0, complaint).join("\n"), "latin1");
    }
  }
}

/** As bytes, so that a buffer which cannot be decoded is handed back as it was. */
function linesOf(saved: Buffer): string[] {
  const bytes = wideEncodingOf(saved) ? toBytes(decodeText(saved)) : saved.toString("latin1");
  return bytes.replace(/^\xef\xbb\xbf/, "").split(/\r\n?|\n/);
}

/** The same for a list, in a file of this name. */
export function editText<Result>(
  session: Session,
  name: string,
  text: string,
  buffering: Omit<Buffering<Result>, "path">,
): Promise<Result> {
  const path = join(session.repo.objects.scratch, name);
  writeFileSync(path, text);
  return editFile(session, { ...buffering, path });
}
