import { describe } from "../model/commits/commit.ts";
import { short } from "../model/commits/ids.ts";
import type { Doubt, Graph, Layer, Patch } from "../model/graph.ts";
import { duplicatesIn, stackOf } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";

/** What a layer is taken for and how to change that, in the words of `git stack why`. */
export function cite(layer: Layer | undefined): string[] {
  if (!layer) return [];
  const { role, reason, hint, owner } = layer.ruling;
  const what = role !== "theirs" ? `a ${role}` : owner ? "a teammate's" : "a shared branch";
  return [`${layer.name} is taken for ${what}. ${reason}`, hint];
}

/** `others` are the open questions, some of which the same answer settles. */
export function explainDoubt(doubt: Doubt, command: string, others: readonly Doubt[] = []): StackError {
  const keep = (oid: string) => `\`git stack ${command} --keep ${short(oid)}\``;
  const settling = /^(sync|restack)/.test(command) ? command : "restack";
  const resolve = doubt.conflicts
    ? [`\`git stack ${settling} --resolve\` merges the two, and stops at their conflict.`]
    : [];
  switch (doubt.kind) {
    case "diverged": {
      const { ours, theirs, layer, where } = doubt;
      return new StackError(
        "ambiguous",
        `${describe(ours)} was edited on both ${layer} and ${where}, and neither saw the other.`,
        [
          `Compare them with \`git range-diff ${short(ours.oid)}^! ${short(theirs.oid)}^!\`.`,
          ...(doubt.isMessage
            ? ["The messages clash. Edits of the files are merged whichever you keep."]
            : resolve),
          `${keep(ours.oid)} keeps the version on ${layer}.`,
          `${keep(theirs.oid)} keeps the version on ${where}.`,
        ],
      );
    }
    case "missing": {
      const alike = others.flatMap((each) =>
        each !== doubt && each.kind === "missing" && each.without === doubt.without
          ? describe(each.commit)
          : [],
      );
      return new StackError(
        "ambiguous",
        doubt.isChanged
          ? `${describe(doubt.commit)} was changed on ${doubt.has}, and taken out of ${doubt.lacks}.`
          : `${describe(doubt.commit)} is on ${doubt.has} but not on ${doubt.lacks}, and nothing shows that you dropped it.`,
        [
          ...resolve,
          `${keep(doubt.commit.oid)} keeps it.`,
          `${keep(doubt.without)} drops it${alike.length > 0 ? `, and ${alike.join(", ")}` : ""}.`,
        ],
      );
    }
    case "arranged": {
      const { field, layer, commit, where, ours, theirs } = doubt;
      const [here, there] = [ours.place ?? "trunk", theirs.place ?? "trunk"];
      const [what, ...results] = {
        parent: [
          `${layer} is on ${here} here, and on ${there} on the remote`,
          `leaves it on ${here}`,
          `puts it on ${there}`,
        ],
        layer: [
          `${commit && describe(commit)} is in ${here} here, and in ${there} on the remote`,
          `leaves it in ${here}`,
          `puts it in ${there}`,
        ],
        order: [
          `${layer} and ${where} have their patches in different orders`,
          "keeps your order",
          "takes theirs",
        ],
      }[field];
      return new StackError(
        "ambiguous",
        `${what}, and neither side saw the other's.`,
        [ours, theirs].map((side, index) => `${keep(side.keep)} ${results[index]}.`),
      );
    }
    case "unclaimed":
      return new StackError(
        "ambiguous",
        `${doubt.layer} and ${doubt.sharedWith} share ${describe(doubt.commit)}, and nothing shows whose it is.`,
        [
          `Give it a layer of its own with \`git branch shared-${short(doubt.commit.oid)} ${short(doubt.commit.oid)}\`.`,
          "Or put one branch on top of the other with `git rebase <lower> <upper>`.",
        ],
      );
  }
}

export function requireSettled(graph: Graph, layers: readonly Layer[], command: string): void {
  const doubts = graph.doubts.filter((each) => layers.some((layer) => layer.name === each.layer));
  // The answer that drops a patch names a commit, which would also choose that version if it were still open.
  const doubt = doubts.find(({ kind }) => kind === "diverged") ?? doubts[0];
  if (doubt) throw explainDoubt(doubt, command, graph.doubts);
}

export function explainDuplicates(patches: readonly Patch[]): StackError {
  const commits = patches.map((patch) => `${describe(patch.commit)} on ${patch.layer.name}`).join(" and ");
  return new StackError("ambiguous", `${commits} share the ID ${patches[0]?.id}.`, [
    ...(patches.some(({ layer }) => layer.remote.state === "ahead")
      ? ["If the patch was moved in another clone, `git stack sync` follows that."]
      : []),
    "Give the later one a new ID with `git stack doctor --fix`.",
  ]);
}

export function requireUniqueIds(graph: Graph, layers: readonly Layer[]): void {
  const [patches] = duplicatesIn(stackOf(graph, layers));
  if (patches) throw explainDuplicates(patches);
}
