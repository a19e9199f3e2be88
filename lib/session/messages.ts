import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runCommitHook } from "../git/hooks.ts";
import { StackError } from "../model/stack-error.ts";
import { decodeText } from "../text/decode-text.ts";
import { editFile } from "./editor.ts";
import type { Session } from "./session.ts";

export interface MessageOptions {
  /** Paragraphs, as with several `-m`. */
  readonly message?: readonly string[];
  /** False skips the pre-commit and commit-msg hooks. */
  readonly verify?: boolean;
}

export const GIVE_MESSAGE = "Give the message with `-m <text>`.";

function messageFile({ repo }: Session, text: string): string {
  const path = join(repo.objects.scratch, "COMMIT_EDITMSG");
  writeFileSync(path, text);
  return path;
}

async function cleaned({ repo }: Session, path: string, stripsComments: boolean): Promise<string> {
  const text = await repo.git.text(
    ["stripspace", ...(stripsComments ? ["--strip-comments"] : [])],
    decodeText(readFileSync(path)),
  );
  if (text !== "") return `${text}\n`;
  throw new StackError("usage", "Line 1: the message is empty.", ["Nothing was changed."], { line: 1 });
}

/** The message of a new commit, got as `git commit` gets it: hooks, template and editor. */
export async function composeMessage(
  session: Session,
  { message, verify = true }: MessageOptions,
  suggestion = "",
): Promise<string> {
  const { repo, dryRun } = session;
  const templatePath = message ? undefined : await repo.git.optional(["config", "--path", "commit.template"]);
  const template = templatePath && existsSync(templatePath) ? decodeText(readFileSync(templatePath)) : "";
  const help = message
    ? ""
    : await repo.git.text(
        ["stripspace", "--comment-lines"],
        "Describe the patch. An empty message changes nothing.\n",
      );
  const path = messageFile(
    session,
    message ? `${message.join("\n\n")}\n` : `${suggestion}${template}\n\n${help}\n`,
  );
  if (!dryRun) await runCommitHook(repo, "prepare-commit-msg", path, ...(message ? ["message"] : []));
  if (!message) await editFile(session, path, GIVE_MESSAGE);
  await cleaned(session, path, !message);
  if (verify && !dryRun) await runCommitHook(repo, "commit-msg", path);
  return cleaned(session, path, !message);
}

/** A new text for an existing patch, once the commit-msg hook has passed it. */
export async function checkedMessage(
  session: Session,
  text: string,
  { verify = true }: MessageOptions,
): Promise<string> {
  const path = messageFile(session, text);
  if (verify && !session.dryRun) await runCommitHook(session.repo, "commit-msg", path);
  return cleaned(session, path, false);
}
