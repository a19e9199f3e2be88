import { textOf } from "../../model/commits/stamp.ts";
import { StackError } from "../../model/stack-error.ts";
import { formatMessages, parseMessages } from "../../plan/edits/buffers.ts";
import { setText } from "../../plan/edits/squash.ts";
import { openEdit, saveEdit, selected } from "../../session/editing.ts";
import { editText } from "../../session/editor.ts";
import { checkedMessage, GIVE_MESSAGE, type MessageOptions } from "../../session/messages.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";

export async function reword(
  session: Session,
  options: MessageOptions & { selector?: string },
): Promise<Report> {
  const view = await lookToChange(session);
  const { layers, patches } = await selected(session, view.graph, options.selector, "patch");
  if (patches.length === 0 || (options.message && patches.length > 1)) {
    throw new StackError(
      "usage",
      `${options.message ? "-m is for one patch" : "Nothing to reword"}: ${options.selector} is ${patches.length}.`,
      ["Name one by its index."],
    );
  }
  const edit = openEdit(view, layers);
  const buffer =
    options.message?.join("\n\n") ??
    (await editText(session, "COMMIT_EDITMSG", formatMessages(patches), GIVE_MESSAGE));
  const changed = [...parseMessages(buffer, patches)].filter(
    ([patch, text]) => text.trim() !== textOf(patch.commit).replaceAll("\r\n", "\n").trim(),
  );
  for (const [patch, text] of changed)
    setText(edit.layout.slotOf(patch), await checkedMessage(session, text, options));
  return changed.length > 0 ? saveEdit(session, view, edit) : session.report;
}
