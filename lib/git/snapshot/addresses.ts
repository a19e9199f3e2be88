import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { groupBy } from "../../collections/group-by.ts";
import { isAmend, isMaking } from "../../model/refs/reflog.ts";
import type { Branch } from "../../model/snapshot.ts";
import { pathSetting } from "../config.ts";
import type { Repository } from "../repository.ts";

/** The user's addresses, in lower case: these, those that commits are or were made under here, and what a mailmap joins to any. */
export async function addressesOf(
  repo: Repository,
  known: readonly string[],
  branches: readonly Branch[],
): Promise<Set<string>> {
  const used = branches.flatMap(({ reflog }) =>
    reflog.filter((entry) => isMaking(entry) || isAmend(entry) || entry.message.startsWith("git-stack ")),
  );
  const committer =
    repo.git.env.GIT_COMMITTER_EMAIL ?? repo.config.get("committer.email") ?? repo.config.get("user.email");
  const given = [...known, committer, ...used.map(({ email }) => email)];
  const addresses = new Set(given.flatMap((each) => each?.toLowerCase() || []));
  const pairs = joinedIn((await readMailmaps(repo)).join("\n"));
  for (const address of addresses)
    for (const pair of pairs.filter((each) => each.includes(address)))
      for (const each of pair) addresses.add(each);
  return addresses;
}

/** An address that is mapped to several people, by their names, is no one's own. */
function joinedIn(mailmap: string): string[][] {
  const lines = mailmap.toLowerCase().matchAll(/^(?!#)[^<\n]*<([^>\n]+)>[^<\n]*<([^>\n]+)>/gm);
  const pairs = Array.from(lines, ([, proper = "", used = ""]) => [proper, used]);
  return [...groupBy(pairs, ([, used]) => used).values()]
    .filter((all) => new Set(all.map(([proper]) => proper)).size === 1)
    .flat();
}

async function readMailmaps(repo: Repository): Promise<string[]> {
  const { workTree, config, git } = repo;
  const paths = [workTree && ".mailmap", await pathSetting(repo, "mailmap.file")];
  const blob = config.get("mailmap.blob");
  return Promise.all([
    ...paths.map((path) => (path ? readFile(resolve(git.cwd, path), "utf8").catch(() => "") : "")),
    (blob && (await git.optional(["cat-file", "blob", "--end-of-options", blob]))) || "",
  ]);
}
