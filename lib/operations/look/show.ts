import { fitsCommandLine } from "../../git/command-line.ts";
import type { Span } from "../../git/history/diffs.ts";
import type { Commit } from "../../model/commits/commit.ts";
import { type CommitId, toText } from "../../model/commits/ids.ts";
import type { Layer } from "../../model/graph.ts";
import { layerWithin } from "../../model/landing.ts";
import { firstParentLine } from "../../model/queries.ts";
import { StackError } from "../../model/stack-error.ts";
import { interdiff, spanOfCommits } from "../../rewrite/layer-change.ts";
import { selected, selectedLayer } from "../../session/editing.ts";
import type { Session } from "../../session/session.ts";
import { look, type View } from "../../session/view.ts";
import { isPrintable } from "../../text/printable.ts";

export interface ShowOptions {
  readonly selector?: string;
  readonly stat?: boolean;
  /** Let Git print it, with its pager and colours, where that is safe. Otherwise it is returned as text. */
  readonly paged?: boolean;
}

export interface Shown {
  readonly version: 1;
  readonly text: string;
}

async function display(
  { repo }: Session,
  args: readonly string[],
  oids: readonly CommitId[],
  { stat, paged }: ShowOptions,
): Promise<Shown> {
  const git = repo.objects.gitSeeing(oids);
  const [command = "", ...rest] = args;
  const options = stat && command !== "range-diff" ? ["--stat"] : [];
  if (!paged)
    return {
      version: 1,
      text: (await git.bytes([command, "--no-color", "--no-ext-diff", ...options, ...rest])).toString(),
    };
  const status = await git.interactive([command, ...options, ...rest]);
  if (status !== 0) throw new StackError("failed", `git ${command} failed with status ${status}.`);
  return { version: 1, text: "" };
}

/** Git prints names and messages as they are, so those that could steer the terminal are not left to it. */
function showing(commits: readonly Commit[], options: ShowOptions): ShowOptions {
  const isSafe = ({ author, message, encoding }: Commit) =>
    isPrintable(author.name + author.email + toText(message, encoding));
  return { ...options, paged: options.paged && commits.every(isSafe) };
}

async function showCommits(
  session: Session,
  commits: readonly Commit[],
  options: ShowOptions,
): Promise<Shown> {
  const oids = commits.map(({ oid }) => oid);
  if (oids.length === 0) return { version: 1, text: "" };
  if (fitsCommandLine(oids))
    return display(session, ["show", ...oids, "--"], oids, showing(commits, options));
  const half = commits.length >> 1;
  const first = await showCommits(session, commits.slice(0, half), options);
  const second = await showCommits(session, commits.slice(half), options);
  return { version: 1, text: first.text && `${first.text}\n${second.text}` };
}

export async function show(session: Session, options: ShowOptions): Promise<Shown> {
  const { graph } = await look(session);
  const { patches } = await selected(session, graph, options.selector, "patch");
  return showCommits(
    session,
    patches.map((patch) => patch.commit),
    options,
  );
}

export async function diff(session: Session, options: ShowOptions & { remote?: boolean }): Promise<Shown> {
  const view = await look(session);
  const show = (span: Span) =>
    display(session, ["diff", span.from, span.to, "--"], [span.from, span.to], options);
  if (options.remote) {
    const { pushed, local, between } = await sincePushed(
      session,
      view,
      await selectedLayer(session, view.graph, options.selector),
    );
    if (between) return show(between);
    session.say("The pushed version does not apply to the new base, so this compares the two as patches.");
    return display(
      session,
      ["range-diff", `${pushed.from}..${pushed.to}`, `${local.from}..${local.to}`],
      [local.to],
      showing(
        [pushed, local].flatMap(({ to }) => firstParentLine(view.loader.snapshot.commits, to)),
        options,
      ),
    );
  }
  const { kind, layers, patches } = await selected(session, view.graph, options.selector, "layer");
  const commits = (kind === "layer" ? layers.flatMap((layer) => layer.patches) : patches).map(
    (patch) => patch.commit,
  );
  const span = await spanOfCommits(session.repo, commits);
  return span ? show(span) : showCommits(session, commits, options);
}

export async function sincePushed({ repo }: Session, { graph, loader }: View, layer: Layer) {
  const { tip, state } = layer.remote;
  const commits =
    tip && state !== "unrelated"
      ? layerWithin(firstParentLine(loader.snapshot.commits, tip), layer, graph)
      : [];
  const [pushed, local] = await Promise.all([
    spanOfCommits(repo, commits),
    spanOfCommits(
      repo,
      layer.patches.map((patch) => patch.commit),
    ),
  ]);
  if (pushed && local) return { pushed, local, between: await interdiff(repo, pushed, local) };
  throw new StackError("usage", `${layer.name} has no pushed version to compare with.`, [
    "Leave out --remote to see all of its change.",
  ]);
}

export async function sha(
  session: Session,
  { selector }: { selector?: string },
): Promise<{ version: 1; commits: string[] }> {
  const { graph } = await look(session);
  const { kind, layers, patches } = await selected(session, graph, selector, "patch");
  return {
    version: 1,
    commits: kind === "layer" ? layers.map((layer) => layer.tip) : patches.map((patch) => patch.commit.oid),
  };
}
