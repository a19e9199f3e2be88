import { draftCommit } from "../../git/objects/commit-writer.ts";
import { naming } from "../../model/combination.ts";
import { toBytes } from "../../model/commits/ids.ts";
import type { Layer } from "../../model/graph.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Step } from "../../plan/plan.ts";
import { Picker } from "../../rewrite/picker.ts";
import { carryOut } from "../../session/carry-out.ts";
import { selectedLayer } from "../../session/editing.ts";
import { requireFreeName } from "../../session/naming.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange } from "../../session/view.ts";

/** Makes a local branch that merges these layers, and switches to it. */
export async function combine(
  session: Session,
  { name: words = [], combine: selectors = [] }: { name?: readonly string[]; combine?: readonly string[] },
): Promise<Report> {
  const { repo } = session;
  const view = await lookToChange(session);
  const parts = new Set<Layer>();
  for (const selector of selectors) parts.add(await selectedLayer(session, view.graph, selector));
  const [first] = parts;
  if (words.length !== 1 || !first || parts.size < 2)
    throw new StackError("usage", "A combination needs one name, and two layers or more.", [
      "For example: `git stack create desk --combine a --combine b`.",
    ]);
  const name = requireFreeName(view, words[0] as string);
  const odd = [...parts].find(({ patches, trunk }) => patches.length === 0 || trunk.ref !== first.trunk.ref);
  if (odd)
    throw new StackError(
      "usage",
      `${odd.name} ${odd.patches.length === 0 ? "has no patch yet" : `is for ${odd.trunk.name}, and ${first.name} for ${first.trunk.name}`}.`,
      ["Leave it out."],
    );

  const steps: Step[] = [];
  for (const { name: part, reviewBranch, tip } of parts) {
    const subject = `Merge ${part} into ${name}`;
    const message = naming(toBytes(`${subject}\n`), reviewBranch);
    const { oid: commit } = await draftCommit(
      repo,
      await new Picker(repo).treeOf(first.base),
      first.base,
      message,
    );
    steps.push({
      commit,
      subject,
      message,
      onto: steps.length > 0 ? steps.length - 1 : first.base,
      merges: [tip],
      merging: {},
      isNew: true,
    });
  }
  await carryOut(session, view, {
    steps,
    moves: [{ branch: name, to: steps.length - 1 }],
    checkout: { branch: name },
    remade: [name],
  });
  return session.report;
}
