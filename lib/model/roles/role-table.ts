import { shellQuote } from "../../text/shell-quote.ts";
import { type Commit, describe } from "../commits/commit.ts";

export type Role = "trunk" | "base" | "layer" | "theirs" | "bookmark";

/** What a branch is taken for, on what evidence, and how to have it taken for something else. */
export interface Ruling {
  readonly role: Role;
  readonly reason: string;
  readonly hint: string;
}

/** What is known of a branch. A sign that is absent is no evidence. */
export interface Signs {
  readonly name: string;
  readonly trunkBy?: keyof typeof TRUNK_REASONS;
  /** This command names it as the user's. */
  readonly isTakenOver?: boolean;
  /** `stamped`: a `Stack-Branch` on its remote branch names it. `gone`: its upstream has been deleted. */
  readonly remote?: "stamped" | "plain" | "gone";
  readonly isProtected?: boolean;
  /** Only others wrote it, and this clone has not changed it. */
  readonly isUntouched?: boolean;
  /** A commit of its own that someone else both wrote and committed. */
  readonly stranger?: Commit;
  /** It has no patch of its own and never had, is not checked out, and did not come from `create`. */
  readonly isIdle?: boolean;
  /** The branch that has the patches which this one points to. */
  readonly copyOf?: string;
  readonly isHidden?: "ignored" | "unread";
  /** Its patches are in layers of other names. */
  readonly isWorking?: boolean;
}

const TRUNK_REASONS = {
  config: "stack.trunk names it.",
  head: "It is the remote's HEAD.",
  name: "It has a trunk's name, and the remote's HEAD is not known.",
  local: "It has a trunk's name, and no remote has a trunk.",
  elsewhere: "It is the trunk of another remote.",
  follows: "It followed trunk under an earlier name.",
};

const LONG_LIVED = [
  /^(main|master|trunk|develop|development|dev|next|integration|qa|uat|staging|preprod|prod|production)$/,
  /^(releases?|stable|maint|maintenance|support|lts)(\/.+|[-_]v?\d[\w.-]*)?$/,
  /^v?\d+([.-]\d+)*([.-]x|[.-]\d+|-(stable|maint|lts|release))$/,
].map((pattern) => new RegExp(pattern, "i"));

/** A ticket's number and a date are not versions. */
export function hasLongLivedName(name: string): boolean {
  return LONG_LIVED.some((pattern) => pattern.test(name)) && !/^\d+(-\d+)+$/.test(name);
}

interface Rule {
  readonly role: Role;
  /** The reason, if the rule holds. */
  readonly evidence: (signs: Signs) => string | false | undefined;
}

/** The first rule that holds decides. docs/model.md has the same table. */
const RULES: readonly Rule[] = [
  { role: "trunk", evidence: ({ trunkBy }) => trunkBy && TRUNK_REASONS[trunkBy] },
  {
    role: "bookmark",
    evidence: ({ isHidden }) =>
      isHidden &&
      (isHidden === "ignored" ? "stack.ignore hides it." : "It is too far from trunk to be a stack."),
  },
  { role: "layer", evidence: ({ isTakenOver }) => isTakenOver && "You have adopted it." },
  {
    role: "theirs",
    evidence: ({ remote, isUntouched }) =>
      remote === "stamped" && isUntouched && "Only others wrote it, and you have not changed it.",
  },
  {
    role: "layer",
    evidence: ({ remote }) => remote === "stamped" && "A Stack-Branch trailer on its remote branch names it.",
  },
  {
    role: "base",
    evidence: ({ remote, name }) =>
      remote === "plain" &&
      hasLongLivedName(name) &&
      "It is on the remote, unstamped, and has the name of a long-lived branch.",
  },
  {
    role: "base",
    evidence: ({ remote, isProtected }) =>
      remote === "plain" && isProtected && "It is on the remote, unstamped, and protected on the forge.",
  },
  {
    role: "theirs",
    evidence: ({ remote, stranger }) =>
      stranger &&
      `It is ${remote === "plain" ? "on the remote, unstamped," : "not on the remote,"} and holds ${describe(stranger)}, which ${stranger.author.name} wrote and you did not commit.`,
  },
  {
    role: "theirs",
    evidence: ({ remote, name }) =>
      remote === "gone" && hasLongLivedName(name) && "It is a long-lived branch that the remote has deleted.",
  },
  {
    role: "bookmark",
    evidence: ({ isIdle, copyOf }) =>
      isIdle && `It has no patch of its own${copyOf ? `: it is a copy of ${copyOf}` : ""}.`,
  },
];

const HINTS: Record<Role, (name: string) => string> = {
  trunk: () => "`git config stack.trunk <branch>` names another trunk.",
  base: (name) => `\`git stack adopt ${name}\` makes it a layer of yours.`,
  theirs: (name) => `\`git stack adopt ${name}\` takes it over.`,
  bookmark: (name) =>
    `\`git switch ${name}\` makes it a layer while it is checked out, and a commit for good.`,
  layer: (name) =>
    `\`git config --add stack.trunk ${name}\` makes it a trunk, and \`git config --add stack.ignore ${name}\` hides it.`,
};

export function ruleOn(signs: Signs): Ruling {
  const ruling = (role: Role, reason: string) => ({
    role,
    reason,
    hint: HINTS[role](shellQuote(signs.name)),
  });
  for (const { role, evidence } of RULES) {
    const reason = evidence(signs);
    if (reason) return ruling(role, reason);
  }
  if (signs.isWorking) return ruling("layer", "It is a working branch, whose patches name their own layers.");
  return ruling(
    "layer",
    signs.remote === "plain"
      ? "It is on the remote, and every commit of its own is yours."
      : "It is not on the remote, and nothing shows that it is anyone else's.",
  );
}
