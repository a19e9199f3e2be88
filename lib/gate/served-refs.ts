import { USUAL_TRUNKS } from "../git/refs/remotes.ts";
import type { Repository } from "../git/repository.ts";
import type { CommitId } from "../model/commits/ids.ts";
import type { Tip } from "./policy-files.ts";

/** A repository as those who push to it see it. */
export interface ServedRefs {
  readonly tips: ReadonlyMap<string, CommitId>;
  /** Symbolic refs, through which a push moves another ref. */
  readonly aliases: ReadonlyMap<string, string>;
  /** The first trunk that exists. */
  readonly home?: Tip;
  readonly trunks: readonly string[];
  /** Branches that would take the place of `home` if they were created. */
  readonly usurpers: readonly string[];
}

/** `git init --bare` often leaves HEAD on a branch that nobody pushes, so the usual names follow it. */
export async function readServedRefs({ git, config }: Repository): Promise<ServedRefs> {
  const [lines, head] = await Promise.all([
    git.lines(["for-each-ref", "--format=%(refname) %(objectname) %(symref)"]),
    git.optional(["symbolic-ref", "--quiet", "HEAD"]),
  ]);
  const tips = new Map<string, CommitId>();
  const aliases = new Map<string, string>();
  for (const [ref = "", oid, target] of lines.map((line) => line.split(" "))) {
    if (target) aliases.set(ref, target);
    else tips.set(ref, oid as CommitId);
  }
  const branchOf = (name: string) => {
    const ref = name.startsWith("refs/heads/") ? name : `refs/heads/${name}`;
    return (aliases.get(ref) ?? ref).slice("refs/heads/".length);
  };
  const configured = config.all("stack.trunk").map(branchOf);
  const candidates =
    configured.length > 0 ? configured : [...(head ? [head] : []), ...USUAL_TRUNKS].map(branchOf);
  const name = candidates.find((each) => tips.has(`refs/heads/${each}`));
  if (name === undefined) return { tips, aliases, trunks: configured, usurpers: [] };
  const home = { name, oid: tips.get(`refs/heads/${name}`) as CommitId };
  return {
    tips,
    aliases,
    home,
    trunks: [name, ...configured],
    usurpers: candidates.slice(0, candidates.indexOf(name)),
  };
}
