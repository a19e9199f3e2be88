import type { Grouper } from "./file-groups.ts";

export type Dialect = "github" | "gitlab" | "gitea";

/** Where each forge looks for CODEOWNERS, in its order. */
export const OWNERS_FOLDERS: Record<Dialect, readonly string[]> = {
  github: [".github/", "", "docs/"],
  gitlab: ["", "docs/", ".gitlab/"],
  gitea: ["", "docs/", ".gitea/", ".forgejo/"],
};

type Owners = (path: string) => readonly string[];

/** By a CODEOWNERS file, as that forge reads it. */
export function byOwners(text: string, dialect: Dialect): Grouper {
  const lines = text.split(/\r\n?|\n/).map((each) => each.replace(/(^|\s)#.*/, "").trim());
  const ownersOf = { github: onGitHub, gitlab: onGitLab, gitea: onGitea }[dialect](lines.filter(Boolean));
  // Without the @, so that a commit's subject notifies no one.
  return () => (path) =>
    [...new Set(ownersOf(path).map((owner) => owner.replace(/^@+/, "")))].sort().join(", ") || "no owner";
}

const wordsIn = (line: string): string[] => line.match(/(?:\\.|\S)+/g) ?? [];

/** The last rule that matches counts. A pattern with `!` or a range is no rule. */
function onGitHub(lines: readonly string[]): Owners {
  const rules = lines
    .map(wordsIn)
    .flatMap(([glob = "", ...owners]) =>
      /^!|^\^?\[/.test(glob) ? [] : { pattern: patternOf(glob, /\/./.test(glob)), owners },
    );
  return (path) => rules.findLast(({ pattern }) => pattern.test(path))?.owners ?? [];
}

/** The last rule that matches counts in each section, unless one there excludes the path. Only a leading slash anchors. */
function onGitLab(lines: readonly string[]): Owners {
  const sections = new Map<string, { pattern: RegExp; owners?: string[] }[]>();
  let [section, usual] = ["", [] as string[]];
  for (const line of lines) {
    const [, name, rest = ""] = /^\^?\[([^\]]+)\](?:\[\d+\])?(\s.*)?$/.exec(line) ?? [];
    const [word = "", ...named] = wordsIn(line);
    const glob = word.replace(/^!/, "");
    const owners = glob === word ? (named.length > 0 ? named : usual) : undefined;
    if (name) [section, usual] = [name.toLowerCase(), wordsIn(rest)];
    else
      sections.set(section, [
        ...(sections.get(section) ?? []),
        { pattern: patternOf(glob, glob.startsWith("/")), owners },
      ]);
  }
  return (path) =>
    [...sections.values()].flatMap((rules) => {
      const matching = rules.filter(({ pattern }) => pattern.test(path));
      return matching.every(({ owners }) => owners) ? (matching.at(-1)?.owners ?? []) : [];
    });
}

/** Each rule is a regular expression for the whole path, and all that match count. A backslash is written twice. */
function onGitea(lines: readonly string[]): Owners {
  const rules = lines.map(wordsIn).flatMap(([word = "", ...owners]) => {
    const source = word.replace(/\\(.)/g, "$1");
    try {
      return {
        pattern: new RegExp(`^${source.replace(/^!/, "")}$`),
        isNegated: source.startsWith("!"),
        owners,
      };
    } catch {
      // Gitea too passes over a rule that it cannot read.
      return [];
    }
  });
  return (path) =>
    rules.flatMap(({ pattern, isNegated, owners }) => (pattern.test(path) === isNegated ? [] : owners));
}

/** As in .gitignore, except that `docs/*` does not reach into the folders there. */
function patternOf(glob: string, isAnchored: boolean): RegExp {
  const pieces: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  const source = glob
    .replace(/^\/|\/$/g, "")
    .replace(/\*{3,}/g, "**")
    .replace(
      /\*\*\/?|\\?./gs,
      (piece) => pieces[piece] ?? piece.slice(-1).replace(/[.*+?^${}()|[\]\\]/, "\\$&"),
    );
  const start = isAnchored ? "^" : "(?:^|/)";
  const end = glob.endsWith("/") ? "/" : glob.endsWith("/*") ? "$" : "(?:$|/)";
  return new RegExp(glob === "/" ? "" : start + source + end, "s");
}
