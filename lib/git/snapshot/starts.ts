import { groupBy } from "../../collections/group-by.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import {
  createdFrom,
  factsOf,
  isMaking,
  parseTag,
  type ReflogEntry,
  wasFetched,
} from "../../model/refs/reflog.ts";
import type { Branch } from "../../model/snapshot.ts";
import { searchReflog } from "../refs/reflogs.ts";
import type { Repository } from "../repository.ts";

/**
 * Adds the branch that each was started on. `git switch -c` says only "HEAD", and HEAD's own reflog is long.
 * So that is read only where the answer can matter.
 */
export async function withStarts(
  repo: Repository,
  branches: readonly Branch[],
  hasBases: boolean,
  remoteTips: ReadonlyMap<string, CommitId>,
): Promise<Branch[]> {
  const tagOf = ({ reflog }: Branch) => parseTag(reflog[0]?.message ?? "");
  const startedEmpty = (branch: Branch) =>
    tagOf(branch)?.command === "create" && factsOf(tagOf(branch), "made").length === 0;
  const isUnused = ({ reflog: [first], tip }: Branch) => first?.to === tip && createdFrom(first) === "HEAD";
  const switches = new Map<string, string>();
  const firstNameOf = (branch: Branch) => branch.formerNames?.[0] ?? branch.name;
  const unplaced = branches.filter((each) => createdFrom(each.reflog[0]) === "HEAD");
  const endings = unplaced.map((each) => ` to ${firstNameOf(each)}`);
  const earliest = Math.min(...unplaced.map(({ reflog }) => reflog[0]?.time ?? 0));
  const isEnough = (found: readonly ReflogEntry[]) =>
    (found[0]?.time ?? earliest) <= earliest + 1 &&
    endings.every((ending) => found.some(({ message }) => message.endsWith(ending)));
  const starts = new Set(unplaced.map(({ reflog }) => reflog[0]?.to));
  const holders = groupBy(
    branches.flatMap(({ name, tip, reflog }) =>
      [tip, ...reflog.map(({ to }) => to)].filter((oid) => starts.has(oid)).map((oid) => ({ name, oid })),
    ),
    ({ oid }) => oid,
  );
  // It may have been started on a shared branch.
  const isShared = ([name, tip]: [string, CommitId]) =>
    starts.has(tip) && !branches.some((each) => each.name === name && each.reflog.some(isMaking));
  // The branch that it started on has been deleted here, and may live on as a layer on the remote.
  const isOrphan = ({ name, reflog: [first] }: Branch) =>
    first && holders.get(first.to)?.every((each) => each.name === name);
  const matters =
    hasBases ||
    [...remoteTips].some(isShared) ||
    branches.some((each) => wasFetched(each) && remoteTips.has(each.name)) ||
    unplaced.some(isOrphan) ||
    branches.some((each) => startedEmpty(each) || isUnused(each));
  const log = matters && endings.length > 0 ? await searchReflog(repo, "HEAD", endings, isEnough) : [];
  for (const { message, to, time } of log.toReversed()) {
    const [, from, name] = /^checkout: moving from (\S+) to (\S+)$/.exec(message) ?? [];
    for (const second of from && from !== name ? [time, time - 1] : [])
      switches.set(`${name} ${to} ${second}`, from as string);
  }
  const remotes = repo.config.subsections("remote", "url");
  return branches.map((branch) => {
    const [first] = branch.reflog;
    const typed = createdFrom(first)?.replace(/^refs\/(heads|remotes)\//, "");
    const remote = remotes.find((each) => typed?.startsWith(`${each}/`));
    const startedOn =
      typed === "HEAD"
        ? switches.get(`${firstNameOf(branch)} ${first?.to} ${first?.time}`)
        : (typed?.slice(remote ? remote.length + 1 : 0) ??
          (tagOf(branch)?.command === "create"
            ? ["on", "left"].flatMap((key) => factsOf(tagOf(branch), key))[0]
            : undefined));
    return { ...branch, startedOn };
  });
}
