import type { BaseRules, MergeMethod, Strategy } from "../../model/merge-rules.ts";
import { StackError } from "../../model/stack-error.ts";

/** Where a method is not allowed by its own name, these leave a history of its kind. */
const NEAREST: Partial<Record<MergeMethod, readonly MergeMethod[]>> = {
  merge: ["semi-linear"],
  rebase: ["fast-forward", "semi-linear"],
};

/** Without a wish, the one that the forge's button would use. */
export function findStrategy({ strategies }: BaseRules, wanted?: MergeMethod): Strategy | undefined {
  if (!wanted) return strategies[0];
  return [wanted, ...(NEAREST[wanted] ?? [])].flatMap((name) =>
    strategies.filter(({ method }) => method === name),
  )[0];
}

/** `askedBy` is the flag or the setting that holds the wish. */
export function requireStrategy(
  rules: BaseRules,
  wanted: MergeMethod | undefined,
  askedBy = "--method",
): Strategy {
  const strategy = findStrategy(rules, wanted);
  if (strategy) return strategy;
  const allowed = [...new Set(rules.strategies.map(({ method }) => method))];
  if (allowed.length === 0)
    throw new StackError("usage", "This repository allows no way of merging that git stack can use.", [
      "Allow one in its settings, or merge on the web and run `git stack sync`.",
    ]);
  throw new StackError("usage", `This repository does not allow ${wanted}, which ${askedBy} asks for.`, [
    `It allows ${allowed.join(" and ")}. Add \`--method ${allowed[0]}\`.`,
  ]);
}

/** Trunk gets the very commits of the head, so the layers above still sit on trunk's history. */
export function keepsCommits({ method }: Strategy): boolean {
  return method === "merge" || method === "fast-forward";
}
