import { textOf } from "../model/stamp.ts";
import { formatMessages, parseMessages } from "../plan/buffers.ts";
import { setText } from "../plan/squash.ts";
import { StackError } from "../stack-error.ts";
import { openColumns, saveColumns, selected } from "./editing.ts";
import { editText } from "./editor.ts";
import { checkedMessage, GIVE_MESSAGE, type MessageOptions } from "./messages.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";
import { lookToChange } from "./view.ts";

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
  const columns = openColumns(view, layers);
  const buffer =
    options.message?.join("\n\n") ??
    (await editText(session, "COMMIT_EDITMSG", formatMessages(patches), GIVE_MESSAGE));
  const changed = [...parseMessages(buffer, patches)].filter(
    ([patch, text]) => text.trim() !== textOf(patch.commit).replaceAll("\r\n", "\n").trim(),
  );
  for (const [patch, text] of changed)
    setText(columns.layout.slotOf(patch), await checkedMessage(session, text, options));
  return changed.length > 0 ? saveColumns(session, view, columns) : session.report;
}
