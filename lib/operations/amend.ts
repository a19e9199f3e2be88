import { requirePlain, setText } from "../plan/squash.ts";
import { openColumns, saveColumns, selectedPatch } from "./editing.ts";
import { checkedMessage, type MessageOptions } from "./messages.ts";
import type { Report } from "./report.ts";
import type { Session } from "./session.ts";
import { NOTHING_STAGED, type StageOptions, withStaged } from "./staging.ts";
import { focusOf, lookToChange } from "./view.ts";

export interface AmendOptions extends StageOptions, MessageOptions {
  readonly selector?: string;
}

/** Puts the staged changes into any patch. */
export async function amend(session: Session, options: AmendOptions): Promise<Report> {
  const view = await lookToChange(session, {}, focusOf({ selector: options.selector }));
  const patch = await selectedPatch(session, view.graph, options.selector);
  requirePlain([patch], "amend");
  const columns = openColumns(view, [patch.layer]);
  const slot = columns.layout.slotOf(patch);
  return withStaged(session, view.graph.head.oid, options, async (staged) => {
    if (!staged && !options.message) {
      session.note(NOTHING_STAGED);
      return session.report;
    }
    if (options.message) setText(slot, await checkedMessage(session, options.message.join("\n\n"), options));
    if (staged) slot.fixups = [staged.commit];
    return saveColumns(session, view, columns, { consumes: staged?.tree });
  });
}
