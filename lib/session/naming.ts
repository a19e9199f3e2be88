import { isBranchName, nameFromTemplate } from "../model/refs/branch-name.ts";
import { StackError } from "../model/stack-error.ts";
import type { View } from "./view.ts";

export function namesInUse({ graph, loader }: View): string[] {
  const isCopy = (name: string) => graph.leftAlone.some((each) => each.branch === name && each.isReviewCopy);
  const locals = loader.snapshot.branches.map(({ name }) => name).filter((name) => !isCopy(name));
  return [
    ...locals,
    ...(loader.snapshot.unread ?? []),
    ...graph.trunks.map(({ name }) => name),
    ...graph.layers.map((layer) => layer.reviewBranch),
  ];
}

/** A name from `stack.branchName` that nothing here or on the remote has. */
export function generatedName(
  view: View,
  subject: string,
  time: number,
  alsoTaken: readonly string[] = [],
): string {
  const { preferences, remoteBranches } = view.loader.snapshot;
  const taken = new Set([...namesInUse(view), ...remoteBranches.keys(), ...alsoTaken]);
  const facts = { subject, email: preferences.email, time };
  return requireFreeName(
    view,
    nameFromTemplate(preferences.nameTemplate, facts, (name) => taken.has(name)),
  );
}

export function requireFreeName(view: View, name: string): string {
  if (!isBranchName(name)) {
    throw new StackError("usage", `"${name}" cannot be a branch name.`, [
      "Avoid spaces, a leading dash, `..` and the characters ~ ^ : ? * [ \\.",
    ]);
  }
  // Git keeps branches as files, so `a` and `a/b` cannot both exist.
  const other = namesInUse(view).find(
    (each) => `${each}/`.startsWith(`${name}/`) || name.startsWith(`${each}/`),
  );
  if (other === undefined) return name;
  throw new StackError(
    "usage",
    other === name ? `The name ${name} is taken.` : `${name} cannot exist beside ${other}.`,
    ["Choose another name."],
  );
}
