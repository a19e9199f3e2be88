import type { History } from "../../forge/forge.ts";
import { findRemotes, requireRemotes } from "../../git/refs/remotes.ts";
import type { Repository } from "../../git/repository.ts";
import { type CommitId, short } from "../../model/commits/ids.ts";
import { pullNumberIn } from "../../model/selectors.ts";
import { StackError } from "../../model/stack-error.ts";
import { spanOfCommits } from "../../rewrite/layer-change.ts";
import { selectedLayer } from "../../session/editing.ts";
import { obtainCommit } from "../../session/fetch.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { fetchToRead, findPull, ownCommits } from "../review/pull-commits.ts";
import { type Shown, type ShowOptions, showBetween } from "./show.ts";

export interface SinceOptions extends ShowOptions {
  /** The tip of an earlier version. Without it, the one that the user last reviewed. */
  readonly since?: string;
}

/** What changed in a layer since an earlier version. A pull request needs no local branch, and no ref moves. */
export async function diffSince(session: Session, options: SinceOptions): Promise<Shown> {
  const { repo } = session;
  const { selector, since } = options;
  const isLocal = since !== undefined && pullNumberIn(selector ?? "") === undefined;
  const { current, tip } = await (isLocal ? ofLayer(session, selector, since) : ofPull(session, options));
  const earlier = await ownCommits(repo, tip, current);
  const [old, fresh] = [await spanOfCommits(repo, earlier), await spanOfCommits(repo, current.commits)];
  if (!old || !fresh)
    throw new StackError(
      "usage",
      `${short(tip)} is no version of ${current.branch}, or the two have been merged.`,
      ["Give a commit that was the tip of that layer."],
    );
  const shown = await showBetween(session, old, fresh, "earlier", options);
  if (!options.paged || shown.text !== "") return shown;
  session.say(`Compared with ${short(tip)}, without what a rebase brought in.`);
  return shown;
}

async function ofLayer(session: Session, selector: string | undefined, since: string) {
  const { repo } = session;
  const { graph } = await look(session);
  const layer = await selectedLayer(session, graph, selector);
  const tip = await obtainCommit(repo, findRemotes(repo)?.push, since);
  if (!tip)
    throw new StackError("usage", `"${since}" is no commit here, and none that the remote gives.`, [
      "Give its full ID, or name the pull request, whose versions the forge knows.",
    ]);
  const commits = layer.patches.map(({ commit }) => commit);
  return {
    tip,
    current: { branch: layer.reviewBranch, commits, trunks: [layer.trunk.oid], base: layer.parent?.tip },
  };
}

async function ofPull(session: Session, { selector, since }: SinceOptions) {
  const { repo } = session;
  const remote = requireRemotes(repo).upstream;
  const forge = await ForgeSession.open(session);
  const pull = await findPull(session, forge, selector);
  const history = await forge.patiently(() => forge.api.history(pull));
  const name = forge.nameOf(pull);
  const again = `git stack diff '#${pull.number}' --since`;
  if (since === undefined && !history.review)
    throw new StackError("usage", `You have not reviewed ${name} yet.`, [
      `\`${again} <commit>\` starts from any earlier version. All of it is at ${pull.url}.`,
    ]);

  const current = await fetchToRead(session, forge, pull);
  const listed = history.versions.find((each) => since && since.length >= 4 && each.head.startsWith(since));
  const wanted = listed?.head ?? since ?? history.review?.head;
  const tip = wanted && (await obtainCommit(repo, remote, wanted));
  if (tip) return { current, tip };
  const nearest = await nearestTo(
    repo,
    remote,
    history,
    since === undefined ? history.review?.at : listed?.since,
    pull.headOid,
  );
  throw new StackError(
    "failed",
    `${since === undefined ? `The version of ${name} that you reviewed` : `Version ${since} of ${name}`} can no longer be fetched.`,
    [
      nearest
        ? `The nearest that can is ${short(nearest)}: \`${again} ${nearest}\`.`
        : `Nor can any other earlier one. All of it is at ${pull.url}.`,
    ],
    { nearest },
  );
}

/** An earlier one is preferred, since starting from it hides no change. */
async function nearestTo(
  repo: Repository,
  remote: string,
  { versions }: History,
  time = Number.POSITIVE_INFINITY,
  head?: CommitId,
) {
  const earlier = versions.filter(({ since }) => since <= time).reverse();
  for (const oid of new Set([...earlier, ...versions].map((each) => each.head)))
    if (oid !== head && (await obtainCommit(repo, remote, oid))) return oid;
  return undefined;
}
