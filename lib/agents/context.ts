import { openThreads } from "../forge/reviews.ts";
import { changedFiles, spanOf } from "../git/history/diffs.ts";
import { fileDiffs } from "../git/history/file-diffs.ts";
import type { Repository } from "../git/repository.ts";
import { readRebase } from "../git/worktree/rebase-state.ts";
import { type Commit, describe, splitMessage, subjectOf } from "../model/commits/commit.ts";
import { type Bytes, short, toText } from "../model/commits/ids.ts";
import { STACK_NOTE, textOf } from "../model/commits/stamp.ts";
import type { Graph, Layer } from "../model/graph.ts";
import { pullOf } from "../model/pull-request.ts";
import { changesOf, downstack, stackOf } from "../model/queries.ts";
import { StackError } from "../model/stack-error.ts";
import { spanOfCommits } from "../rewrite/layer-change.ts";
import { layerAtHead } from "../session/editing.ts";
import { ForgeSession } from "../session/forge-session.ts";
import type { Session } from "../session/session.ts";
import { look } from "../session/view.ts";
import { type Briefing, brief, type Candidate, LEAST_BUDGET } from "./briefing.ts";
import { pinnedFactsOf } from "./pinned-facts.ts";
import { commitsWithTrailer } from "./trailer-log.ts";

export interface ContextOptions {
  /** In tokens. */
  readonly budget?: number;
  readonly query?: readonly string[];
  /** Add the review threads that no one has resolved. */
  readonly forge?: boolean;
}

export interface Context extends Briefing {
  readonly version: 1;
}

export const DEFAULT_BUDGET = 8000;
const FILES_IN_DIGEST = 12;

/** What cannot be read off the files comes first. */
const WEIGHTS = {
  patch: 100,
  fact: 90,
  thread: 80,
  layer: 70,
  landedFact: 60,
  threadBelow: 55,
  factElsewhere: 50,
  diff: 40,
};

/** What someone needs to resume work on the current layer. */
export async function context(session: Session, options: ContextOptions): Promise<Context> {
  const { repo } = session;
  const { budget = DEFAULT_BUDGET, query = [] } = options;
  if (budget < LEAST_BUDGET) {
    throw new StackError("usage", `A budget of ${budget} tokens holds nothing.`, [
      `Give ${LEAST_BUDGET} or more, or leave it out for ${DEFAULT_BUDGET}.`,
    ]);
  }
  const { graph } = await look(session, {}, { currentBranch: readRebase(repo)?.branch });
  const layer = layerAtHead(session, graph);
  const line = downstack(layer);
  const files = await filesOf(repo, line);
  const [landed, diffs, threads] = await Promise.all([
    landedFacts(repo, layer, files.toReversed().flat()),
    diffsOf(repo, layer),
    options.forge ? threadsOf(session, graph, line) : [],
  ]);
  const candidates = [
    ...withoutRepeats([...stackFacts(graph, line), ...landed]),
    ...threads,
    ...line.slice(0, -1).map((below, index) => digestOf(below, files[index] ?? [], index / line.length)),
    ...commitsOf(layer).map(messageOf),
    ...diffs,
  ];
  return { version: 1, ...brief(layer.name, candidates, budget, query.join(" ")) };
}

function commitsOf(layer: Layer): Commit[] {
  return changesOf(layer).map((patch) => patch.commit);
}

async function filesOf(repo: Repository, layers: readonly Layer[]): Promise<Bytes[][]> {
  const lists = await changedFiles(repo, layers.flatMap(commitsOf).map(spanOf));
  return layers.map((layer) => {
    const files = lists.splice(0, changesOf(layer).length).flat();
    return [...new Set(files.map((file) => file.path))];
  });
}

function stackFacts(graph: Graph, line: readonly Layer[]): Candidate[] {
  return [...new Set([...line, ...stackOf(graph, line)])].flatMap((layer) =>
    commitsOf(layer)
      .flatMap(pinnedFactsOf)
      .map((text) => ({
        kind: "fact",
        source: layer.name,
        text,
        weight: line.includes(layer)
          ? WEIGHTS.fact + line.indexOf(layer) / line.length
          : WEIGHTS.factElsewhere,
      })),
  );
}

async function landedFacts(
  repo: Repository,
  { trunk }: Layer,
  paths: readonly Bytes[],
): Promise<Candidate[]> {
  const oids = await commitsWithTrailer(repo.git, trunk.oid, STACK_NOTE, [...new Set(paths)]);
  return (await Promise.all(oids.map(repo.reader.commit))).flatMap((commit) =>
    pinnedFactsOf(commit).map((text) => ({
      kind: "landed-fact",
      source: short(commit.oid),
      text,
      weight: WEIGHTS.landedFact,
    })),
  );
}

/** A split leaves a fact on both parts, and a merge leaves it on trunk as well. */
function withoutRepeats(facts: readonly Candidate[]): Candidate[] {
  const seen = new Set<string>();
  return facts.filter(({ text }) => !seen.has(text) && seen.add(text));
}

function digestOf(layer: Layer, files: readonly Bytes[], nearness: number): Candidate {
  const names = files.slice(0, FILES_IN_DIGEST).map((path) => toText(path));
  const more = files.length > names.length ? ` and ${files.length - names.length} more` : "";
  const lines = commitsOf(layer).map((commit) => `${short(commit.oid)} ${subjectOf(commit)}`);
  const text = [...lines, `Files: ${names.join(", ") || "none"}${more}`].join("\n");
  return { kind: "layer", source: layer.name, text, weight: WEIGHTS.layer + nearness };
}

function messageOf(commit: Commit): Candidate {
  const { body } = splitMessage(textOf(commit));
  return { kind: "patch", source: describe(commit), text: body, weight: WEIGHTS.patch };
}

async function diffsOf(repo: Repository, layer: Layer): Promise<Candidate[]> {
  const whole = await spanOfCommits(
    repo,
    layer.patches.map((patch) => patch.commit),
  );
  const spans = whole ? [whole] : commitsOf(layer).map(spanOf);
  const files = (await Promise.all(spans.map((span) => fileDiffs(repo, span)))).flat();
  // Small ones first, so that a lock file does not crowd out the code.
  return files.map(({ path, text }) => ({
    kind: "diff",
    source: path,
    text,
    weight: WEIGHTS.diff - Math.log(1 + text.length),
  }));
}

async function threadsOf(session: Session, graph: Graph, line: readonly Layer[]): Promise<Candidate[]> {
  const forge = await ForgeSession.open(session);
  await forge.read({ branches: line.map((layer) => layer.reviewBranch) });
  const found: Candidate[] = [];
  for (const layer of line.toReversed()) {
    const pull = pullOf(layer, forge.pulls, graph);
    if (pull?.state !== "open") continue;
    for (const thread of await forge.patiently(() => openThreads(forge.api.reviews, pull))) {
      const place = [thread.path, thread.line].filter(Boolean).join(":");
      found.push({
        kind: "thread",
        source: `${forge.nameOf(pull)} ${place}`.trim(),
        text: thread.comments.map(({ author, body }) => `${author}: ${body.trim()}`).join("\n"),
        weight: layer === line.at(-1) ? WEIGHTS.thread : WEIGHTS.threadBelow,
      });
    }
  }
  return found;
}
