import { DEFAULT_NAME_TEMPLATE, isNameTemplate } from "../../model/refs/branch-name.ts";
import type { Preferences } from "../../model/snapshot.ts";
import { globPattern } from "../../text/glob.ts";
import { badConfig } from "../config.ts";
import type { Repository } from "../repository.ts";

export function readPreferences({ config, git: { env } }: Repository): Preferences {
  const nameTemplate = config.get("stack.branchName") ?? DEFAULT_NAME_TEMPLATE;
  if (nameTemplate !== DEFAULT_NAME_TEMPLATE && !isNameTemplate(nameTemplate)) {
    throw badConfig(
      "stack.branchName",
      nameTemplate,
      "a branch name, with {slug}, {slug:20}, {user}, {date} or {n} in it",
    );
  }
  return {
    email: env.GIT_AUTHOR_EMAIL ?? config.get("author.email") ?? config.get("user.email") ?? env.EMAIL ?? "",
    perCommit: config.flag("stack.perCommit") ?? false,
    keepsSigned: config.flag("stack.keepSigned") ?? true,
    keepTags: config.flag("stack.keepTags"),
    strategy: config.oneOf("stack.strategy", ["rebase", "merge"]) ?? "rebase",
    nameTemplate,
  };
}

/** Whether `stack.ignore` hides a branch. `*` matches slashes too, as in `git branch --list`. */
export function ignoredBranches({ config }: Repository): (name: string) => boolean {
  const patterns = config.all("stack.ignore").map((glob) => {
    const pattern = globPattern(glob);
    if (pattern) return pattern;
    throw badConfig("stack.ignore", glob, "a glob such as backup/*");
  });
  return (name) => patterns.some((pattern) => pattern.test(name));
}
