import type { CommitId } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import type { History } from "../forge.ts";
import { encodePath } from "../rest/client.ts";
import type { RepositoryApi } from "./api.ts";

export interface EventJson {
  type: string;
  body: string;
  created_at: string;
}

interface ActivityJson {
  op_type: string;
  ref_name: string;
  content: string;
  created: string;
}

const MOST_PAGES = 20;
const COMMIT_ID = /\b[0-9a-f]{40,64}\b/g;

/** `source` is the repository with its branch. */
export async function readVersions(
  api: RepositoryApi,
  source: string,
  pull: PullRequest,
): Promise<History["versions"]> {
  const pushes = (await api.all<EventJson>(`issues/${pull.number}/timeline?`)).filter(
    ({ type }) => type === "pull_push",
  );
  const isForced = ({ body }: EventJson) => /"is_force_push": *true/.test(body);
  const listed = pushes.flatMap((push, index) => {
    // A forced push lists the head before and after it, and any other its new commits.
    const heads = (push.body.match(COMMIT_ID) ?? []) as CommitId[];
    const before = isForced(push) ? heads.slice(0, 1) : [];
    return [
      ...before.map((head) => ({ head, since: Date.parse(pushes[index - 1]?.created_at ?? "") || 0 })),
      ...heads.slice(-1).map((head) => ({ head, since: Date.parse(push.created_at) })),
    ];
  });
  if (!pushes.some(isForced)) return listed;
  // A forced push takes all earlier ones out of the timeline. The repository's activity keeps them.
  const all = [...(await readPushes(api, source, pull)), ...listed];
  const seen = new Set<CommitId>();
  const firsts = all.filter(({ head }) => !seen.has(head) && seen.add(head));
  const present = firsts.filter(({ head }) => head === pull.headOid);
  return [...firsts.filter((each) => !present.includes(each)), ...present];
}

/** Oldest first, back to the push that was its head when it was opened. */
async function readPushes(
  api: RepositoryApi,
  source: string,
  { number, head }: PullRequest,
): Promise<History["versions"]> {
  const opened = Date.parse((await api.find<{ created_at: string }>(`pulls/${number}`))?.created_at ?? "");
  const versions: { head: CommitId; since: number }[] = [];
  for (let page = 1; page <= MOST_PAGES; page++) {
    const path = `repos/${encodePath(source)}/activities/feeds?limit=50&page=${page}`;
    const activities = (await api.client.find<ActivityJson[]>(path)) ?? [];
    for (const { op_type, ref_name, content, created } of activities) {
      if (op_type !== "commit_repo" || ref_name.replace(/^refs\/heads\//, "") !== head) continue;
      const tip = /"HeadCommit":\{"Sha1":"([0-9a-f]{40,64})"/.exec(content)?.[1];
      if (tip) versions.unshift({ head: tip as CommitId, since: Date.parse(created) });
      if (tip && Date.parse(created) < opened) return versions;
    }
    if (!(Date.parse(activities.at(-1)?.created ?? "") >= opened)) break;
  }
  return versions;
}
