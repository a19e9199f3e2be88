import { StackError } from "../model/stack-error.ts";
import type { Session } from "./session.ts";

/** Goes on only with a yes: from `--yes`, or from the person at the terminal. A dry run needs none. */
export async function confirm(
  session: Session,
  { yes }: { yes?: boolean },
  question: string,
  hints: readonly string[] = [],
): Promise<void> {
  if (yes || session.dryRun) return;
  if (!session.prompts)
    throw new StackError("usage", `${question} There is no terminal to ask on.`, [
      "Add `--yes` to go ahead.",
      ...hints,
    ]);
  if (!(await session.prompts.confirm(question)))
    throw new StackError("failed", "Cancelled, so nothing was changed.", hints);
}
