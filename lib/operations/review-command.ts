import { describeLayer } from "../plan/pull-text.ts";
import { baseOf } from "../plan/pulls.ts";
import { shellQuote } from "../shell-quote.ts";
import { StackError } from "../stack-error.ts";
import { apply } from "./carry-out.ts";
import { withoutLanded } from "./merged-layers.ts";
import { type Choice, preparePublication, sendPushes } from "./publish.ts";
import type { Session } from "./session.ts";
import type { SubmitOptions } from "./submit-checks.ts";

/** For a host that we have no API for: push, then let the user's own command open each new review. */
export async function submitByCommand(
  session: Session,
  command: string,
  choice: Choice,
  options: SubmitOptions,
): Promise<boolean> {
  const layers = await withoutLanded(session, choice.view.graph, choice.layers);
  const publication = await preparePublication(session, { ...choice, layers }, options);
  if (!publication) return true;
  await apply(session, publication.prepared);
  if (!(await sendPushes(session, publication.pushes, options))) return false;
  publication.notes.forEach(session.note);

  const fresh = [...publication.tips.keys()].filter(
    (layer) => !layer.foreign && !options.updateOnly && (options.new || !layer.remote.tip),
  );
  for (const [index, layer] of fresh.entries()) {
    const { title, body } = describeLayer(layer, "", choice.view.loader.snapshot.preferences.keepTags);
    const env = {
      GIT_STACK_SOURCE: layer.reviewBranch,
      GIT_STACK_TARGET: baseOf(layer),
      GIT_STACK_TITLE: title,
      GIT_STACK_BODY: body,
    };
    const status = session.dryRun
      ? 0
      : await session.repo.git.with(env).interactive(["-c", command], "sh", ["ignore", 2, 2]);
    if (status !== 0) {
      const left = fresh
        .slice(index)
        .map((each) => each.name)
        .join(", ");
      throw new StackError(
        "failed",
        `stack.reviewCommand exited with status ${status}. These are pushed but have no review yet: ${left}.`,
        [`Mend it, then run \`git stack submit ${shellQuote(layer.name)} --upstack --new\`.`],
      );
    }
    session.note(
      `${session.dryRun ? "Would run" : "Ran"} stack.reviewCommand for ${layer.reviewBranch} → ${baseOf(layer)}.`,
    );
  }
  return true;
}
