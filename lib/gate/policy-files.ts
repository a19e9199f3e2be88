import { decodeEntry, nameOf, splitTree } from "../git/objects/raw-tree.ts";
import type { Repository } from "../git/repository.ts";
import { type CommitId, short } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import { decodeText } from "../text/decode-text.ts";
import { faultInSigners, POLICY_FILE, type Policy, rulesFrom, SIGNERS_FILE } from "./rules/policy.ts";

export interface Tip {
  readonly name: string;
  readonly oid: CommitId;
}

/** The policy in a commit's tree. Where there is none, finding that out starts no process. */
export async function readPolicy({ objects, git }: Repository, tip: Tip): Promise<Policy | undefined> {
  const tree = await objects.treeOf(tip.oid);
  const records = splitTree(await objects.read(tree), objects.idLength);
  const unreadable = (file: string, fault: string) =>
    new StackError("config", `${file} on ${tip.name} (${short(tip.oid)}) cannot be used: ${fault}.`, [
      "Mend the file. If a gated remote has it already, its administrator must move the branch to the mended commit.",
    ]);
  const read = async (file: string) => {
    const [entry, twin] = records.filter((record) => nameOf(record) === file).map(decodeEntry);
    if (entry && (twin || !entry.mode.startsWith("100"))) throw unreadable(file, "it is not a regular file");
    return entry && decodeText(await objects.read(entry.oid));
  };

  const text = await read(POLICY_FILE);
  if (text === undefined) return undefined;
  const { status, stdout, stderr } = await git
    .with({ LANGUAGE: "en" })
    .attempt(["config", "-z", "--list", "--no-includes", "--file", "-"], { input: text });
  if (status !== 0 || text.includes("\0")) {
    const line = /line \d+/.exec(stderr)?.[0] ?? "it";
    throw unreadable(POLICY_FILE, `${line} is not in Git's config syntax`);
  }
  const entries = stdout.toString().split("\0").slice(0, -1);
  const rules = rulesFrom(entries.map((entry) => entry.split(/\n(.*)/s) as [string, string?]));
  if (typeof rules === "string") throw unreadable(POLICY_FILE, rules);
  const signers = (await read(SIGNERS_FILE))?.replace(/^[ \t]+|[ \t]+$/gm, "");
  if (!signers?.trim() && rules.some((rule) => rule.name))
    throw unreadable(POLICY_FILE, `${SIGNERS_FILE} is missing or empty, so nobody could approve`);
  const fault = faultInSigners(signers ?? "");
  if (fault) throw unreadable(SIGNERS_FILE, fault);
  return { rules, signers: signers ?? "" };
}
