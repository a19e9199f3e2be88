import { textOf } from "../../model/commits/stamp.ts";
import { StackError } from "../../model/stack-error.ts";
import { formatMessages, parseMessages } from "../../plan/edits/buffers.ts";
import { setText } from "../../plan/edits/squash.ts";
import { openEdit, saveEdit, selected } from "../../session/editing.ts";
import { editText } from "../../session/editor.ts";
import {
  checkedMessage,
  GIVE_MESSAGE,
  givenMessage,
  type MessageOptions,
  messageFromFlags,
} from "../../session/messages.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";

export async function reword(
  session: Session,
  options: MessageOptions & { selector?: string },
): Promise<Report> {
  const given = givenMessage(session, options);
  const view = await lookToChange(session);
  const { layers, patches } = await selected(session, view.graph, options.selector, "patch");
  if (patches.length === 0 || (given !== undefined && patches.length > 1)) {
    throw new StackError(
      "usage",
      `${given !== undefined ? "-m is for one patch" : "Nothing to reword"}: ${options.selector} is ${patches.length}.`,
      ["Name one by its index."],
    );
  }
  const edit = openEdit(view, layers);
  const parse = (text: string) => parseMessages(text, patches);
  const texts =
    given === undefined
      ? await editText(session, "COMMIT_EDITMSG", formatMessages(patches), { instead: GIVE_MESSAGE, parse })
      : parse(given);
  const changed = [...texts].filter(
    ([patch, text]) =>
      options.signoff || text.trim() !== textOf(patch.commit).replaceAll("\r\n", "\n").trim(),
  );
  const check = given === undefined ? checkedMessage : messageFromFlags;
  for (const [patch, text] of changed)
    setText(edit.layout.slotOf(patch), await check(session, text, options));
  return changed.length > 0 ? saveEdit(session, view, edit) : session.report;
}
