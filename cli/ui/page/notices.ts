import type { Listing } from "../../../lib/operations/look/listing.ts";
import { proposing } from "./actions.ts";
import { drawProblem } from "./api.ts";
import { button, element } from "./element.ts";

/** What has to be settled before the stack can be changed. */
export function drawNotices({ problems, rebase }: Listing): HTMLElement[] {
  const notices = problems.map((problem) => drawProblem(problem, "warn"));
  if (!rebase) return notices;
  const { done, todo, conflicts } = rebase;
  const rest = todo.length > 0 ? `, with ${todo.length} more to come` : "";
  const stop = drawProblem(
    {
      message: `A rebase has stopped at “${done.at(-1)?.subject ?? ""}”${rest}.`,
      hints:
        conflicts.length > 0
          ? [`Resolve ${conflicts.join(", ")} and stage the result with \`git add\`.`]
          : [],
    },
    "warn",
  );
  const goOn = button("Continue", proposing("Continue the rebase", "continue"), "primary");
  goOn.disabled = conflicts.length > 0;
  const skip = button("Skip this patch", proposing("Skip this patch", "continue", { skip: true }));
  stop.append(
    element("div.buttons", goOn, skip, button("Abort", proposing("Abort the rebase", "abort"), "danger")),
  );
  return [stop, ...notices];
}
