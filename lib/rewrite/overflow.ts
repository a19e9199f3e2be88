import { groupBy } from "../collections/group-by.ts";
import { scratchCommit } from "../git/objects/merge-tree.ts";
import { updateRefs } from "../git/refs/refs.ts";
import type { Repository } from "../git/repository.ts";
import { keepInReflog } from "../git/worktree/head-reflog.ts";
import type { TreeId } from "../model/commits/ids.ts";
import type { Tag } from "../model/refs/reflog.ts";
import { factsOf, formatTag, parseTag } from "../model/refs/reflog.ts";

// Reftable cuts a reflog message at half its block size. So the facts that do not fit go in further entries of
// HEAD's reflog, which are written first and count only once the main entry is there.

/** A fact that `joinOverflow` adds where it did not find everything. */
export const INCOMPLETE = "incomplete";
/** These come first, being few and read from the main entry alone. The journal's own facts come last. */
const RANKS = [
  "in",
  "rewind",
  "of",
  "run",
  "left",
  "went",
  "consumed",
  "over",
  "made",
  "under",
  "on",
  "patch",
  "onto",
  "for",
  "followed",
  "adopted",
  "review",
  "new",
  "took",
];
/** For the operation's name, and the count of its parts. */
const HEADING = 80;

function longestMessage({ config, usesReftable }: Repository): number {
  const [, digits = "4096", unit] = /^(\d+)(k)?/i.exec(config.get("reftable.blockSize") ?? "") ?? [];
  // With files, only the command line sets a limit.
  return Math.min(20_000, usesReftable ? (Number(digits) * (unit ? 1024 : 1)) / 2 : Number.POSITIVE_INFINITY);
}

/** The main message, then the others. */
export function messagesFor(repo: Repository, tag: Tag): [string, ...string[]] {
  const rankOf = ([key]: Tag["facts"][number]) => (RANKS.includes(key) ? RANKS.indexOf(key) : RANKS.length);
  const room = longestMessage(repo) - HEADING;
  const parts: Tag["facts"][number][][] = [[]];
  let used = 0;
  for (const fact of tag.facts.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const size = Buffer.byteLength(` ${fact.join("=")}`);
    if (used + size > room) {
      parts.push([]);
      used = 0;
    }
    used += size;
    parts.at(-1)?.push(fact);
  }
  const [main = [], ...others] = parts;
  const count = others.length > 0 ? [["parts", String(others.length)] as const] : [];
  return [
    formatTag({ ...tag, facts: [...count, ...main] }),
    ...others.map((facts, index) => formatTag({ ...tag, facts: [["part", String(index + 1)], ...facts] })),
  ];
}

export async function writeOverflow(repo: Repository, messages: readonly string[]): Promise<void> {
  if (messages.length === 0) return;
  const [oid = "", tree, ref] = await repo.git.lines([
    "rev-parse",
    "HEAD",
    "HEAD^{tree}",
    "--symbolic-full-name",
    "HEAD",
  ]);
  for (const message of messages) {
    if (ref === "HEAD") await keepInReflog(repo, scratchCommit(repo, tree as TreeId, oid), message);
    else await updateRefs(repo.git, [{ ref: "HEAD", from: oid, to: oid }], message);
  }
}

/** By operation: its tag with all its facts. */
export function joinOverflow(repo: Repository, messages: readonly string[]): Map<string, Tag> {
  const longest = longestMessage(repo);
  const tags = [...new Set(messages)].flatMap((message) => {
    const isCut = repo.usesReftable && Buffer.byteLength(message) >= longest - 2;
    return parseTag(isCut ? message.replace(/ \S*$/, ` ${INCOMPLETE}=`) : message) ?? [];
  });
  const whole = new Map<string, Tag>();
  for (const [operation, group] of groupBy(tags, (tag) => tag.operation)) {
    const others = group.filter((tag) => factsOf(tag, "part").length > 0);
    const main = group.find((tag) => !others.includes(tag));
    if (!main) continue;
    const missing = others.length < Number(factsOf(main, "parts")[0] ?? 0) ? [[INCOMPLETE, ""] as const] : [];
    const inOrder = others.toSorted((a, b) => Number(factsOf(a, "part")) - Number(factsOf(b, "part")));
    whole.set(operation, {
      ...main,
      facts: [...main.facts, ...inOrder.flatMap(({ facts }) => facts), ...missing],
    });
  }
  return whole;
}
