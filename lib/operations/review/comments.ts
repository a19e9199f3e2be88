import type { Discussion, Remark, Summary } from "../../forge/reviews.ts";
import { linesOf } from "../../git/history/lines.ts";
import { requireRemotes } from "../../git/refs/remotes.ts";
import { subjectOf } from "../../model/commits/commit.ts";
import type { CommitId } from "../../model/commits/ids.ts";
import type { Graph, Layer } from "../../model/graph.ts";
import { type PullRequest, pullOf } from "../../model/pull-request.ts";
import { inReviewOrder, layersAtHead, numberedPatches, stackOf } from "../../model/queries.ts";
import { obtainCommit } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { everyStack, resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { handleOf } from "./handles.ts";
import { locate } from "./locate.ts";
import { absentPull, withoutKeeping } from "./pull-commits.ts";

const LINES_OF_CODE = 3;
const OUR_MARK = /(<!-- git-stack:.*-->|\[\/\/\]: # \(git-stack:.*\))/;

export interface ListedThread {
  readonly handle: string;
  /** `plain` cannot be resolved. */
  readonly state: Discussion["state"];
  /** Where it was made. */
  readonly path?: string;
  readonly line?: number;
  /** The pull request removes that line, so its number counts in the base. */
  readonly isRemoved?: true;
  /** The line as it was then, after the few before it. */
  readonly code?: string;
  /** Where that is in this clone. Absent for a pull request with no layer here. */
  readonly now?: {
    readonly patch: {
      readonly index: number;
      readonly id: string;
      readonly layer: string;
      readonly subject: string;
    } | null;
    readonly path: string;
    readonly line?: number;
    readonly commit: string;
    readonly fate?: "same" | "edited" | "gone";
  };
  readonly comments: readonly { readonly author: string; readonly body: string; readonly time?: string }[];
}

export interface Conversation {
  readonly layer: string | null;
  readonly number: number;
  readonly url: string;
  readonly title: string;
  readonly state: PullRequest["state"];
  readonly reviews: readonly (Pick<Summary, "author" | "verdict" | "body"> & {
    readonly isOfEarlierHead: boolean;
  })[];
  readonly threads: readonly ListedThread[];
  /** Those on no file. */
  readonly comments: readonly ListedThread[];
  readonly failingChecks: readonly { readonly name: string; readonly url?: string }[];
  /** How many resolved threads were left out. */
  readonly resolved: number;
}

export interface Conversations {
  readonly version: 1;
  readonly sigil: string;
  /** Bottom first. */
  readonly pulls: readonly Conversation[];
}

/** What has been said of the stack's pull requests, or of those that a selector names. */
export async function listComments(
  session: Session,
  { selector, all }: { selector?: string; all?: boolean },
): Promise<Conversations> {
  const { graph } = await look(session);
  const absent = await absentPull(session, graph, selector, "any");
  const forge = absent?.forge ?? (await ForgeSession.open(session));
  const layers = absent ? [] : inReviewOrder(await layersIn(session, graph, selector));
  await forge.read({
    branches: layers.map(({ reviewBranch }) => reviewBranch),
    numbers: absent && [absent.pull.number],
    status: true,
  });
  const reader = new Reader(withoutKeeping(session), forge, graph, all);
  const pulls = absent ? [await reader.read(await forge.byNumber(absent.pull.number))] : [];
  for (const layer of layers) {
    const pull = pullOf(layer, forge.pulls, graph);
    if (pull) pulls.push(await reader.read(pull, layer));
  }
  return { version: 1, sigil: forge.api.sigil, pulls };
}

async function layersIn(
  session: Session,
  graph: Graph,
  selector: string | undefined,
): Promise<readonly Layer[]> {
  if (selector !== undefined) return (await resolveSelector(session, graph, selector)).layers;
  const here = layersAtHead(graph);
  return here.length > 0 ? stackOf(graph, here) : everyStack(graph);
}

class Reader {
  constructor(
    private readonly session: Session,
    private readonly forge: ForgeSession,
    private readonly graph: Graph,
    private readonly showsAll = false,
  ) {}

  async read(pull: PullRequest, layer?: Layer): Promise<Conversation> {
    const { forge, showsAll } = this;
    const { number, url, title, headOid, status } = pull;
    const { reviews } = forge.api;
    const failing = status?.checksAre
      ? []
      : (status?.checks.filter(({ state }) => state === "failing") ?? []);
    const [summaries, discussions, jobs = []] = await forge.patiently(() =>
      Promise.all([
        reviews.summaries(number),
        reviews.discussions(number, true),
        failing.length > 0 ? reviews.failedJobs?.(number) : undefined,
      ]),
    );
    // What git stack itself keeps on a pull request starts with a mark.
    const said = discussions.filter(
      ({ comments }) => comments.length > 1 || comments[0]?.body.search(OUR_MARK),
    );
    const shown = said.filter(({ state }) => showsAll || state !== "resolved");
    const needsHistory = shown.some(({ path, head }) => path !== undefined && !head);
    const { versions = [] } = needsHistory ? await forge.patiently(() => forge.api.history(pull)) : {};
    const threads: ListedThread[] = [];
    for (const discussion of shown) {
      const time = discussion.comments[0]?.time ?? Number.POSITIVE_INFINITY;
      const head = discussion.head ?? versions.findLast(({ since }) => since <= time)?.head ?? headOid;
      const { state, comments } = discussion;
      threads.push({
        handle: handleOf(number, discussion),
        state,
        ...(await this.#placeOf(discussion, head, layer)),
        comments: comments.map(listed),
      });
    }
    const isStanding = (summary: Summary) =>
      summary.verdict === "commented"
        ? summary.body.trim() !== ""
        : showsAll ||
          summary ===
            summaries.findLast(({ author, verdict }) => author === summary.author && verdict !== "commented");
    return {
      ...{ layer: layer?.name ?? null, number, url, title, state: pull.state },
      reviews: summaries.filter(isStanding).map(({ author, verdict, body, head = headOid }) => ({
        author,
        verdict,
        body,
        isOfEarlierHead: head !== headOid,
      })),
      threads: threads.filter(({ path }) => path !== undefined),
      comments: threads.filter(({ path }) => path === undefined),
      failingChecks: (jobs.length > 0 ? jobs : failing).map(({ name, url }) => ({ name, url })),
      resolved: said.length - shown.length,
    };
  }

  async #placeOf(
    { path, line, isRemoved, hunk }: Discussion,
    head: CommitId,
    layer?: Layer,
  ): Promise<Partial<ListedThread>> {
    if (path === undefined) return {};
    const { graph } = this;
    const { repo } = this.session;
    const commit = isRemoved ? undefined : await obtainCommit(repo, requireRemotes(repo).upstream, head);
    const upToIt = commit && line ? (await linesOf(repo, commit, path))?.slice(0, line) : undefined;
    const inHunk = hunk
      ?.trimEnd()
      .split("\n")
      .filter((each) => (isRemoved ? /^[ -]/ : /^[ +]/).test(each) && !/^(\+\+\+|---) /.test(each));
    const code = (upToIt ?? inHunk?.map((each) => each.slice(1)))?.slice(-LINES_OF_CODE);
    const then = { path, line, isRemoved: isRemoved || undefined, code: code?.join("\n") || undefined };
    if (!layer) return then;
    const { patch, ...now } = await locate(repo, graph, layer, { path, line, commit, text: code?.at(-1) });
    const index = patch ? numberedPatches(stackOf(graph, [patch.layer])).indexOf(patch) + 1 : 0;
    return {
      ...then,
      now: {
        patch: patch
          ? { index, id: patch.id, layer: patch.layer.name, subject: subjectOf(patch.commit) }
          : null,
        ...now,
      },
    };
  }
}

function listed({ author, body, time }: Remark): ListedThread["comments"][number] {
  return {
    author,
    body: body.replace(OUR_MARK, "").trim(),
    time: time ? new Date(time).toISOString() : undefined,
  };
}
