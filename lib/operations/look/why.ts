import type { Graph, Layer } from "../../model/graph.ts";
import { currentLayer, stackOf } from "../../model/queries.ts";
import { type Role, type Ruling, ruleOn } from "../../model/roles/role-table.ts";
import type { Snapshot, Trunk } from "../../model/snapshot.ts";
import { StackError } from "../../model/stack-error.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { learnFromForge } from "../../session/learn-from-forge.ts";
import { resolveSelector } from "../../session/scope.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { withRemoteBranches } from "../receive/remote-stack.ts";

export interface WhyOptions {
  readonly selector?: string;
  readonly all?: boolean;
  /** Also ask the forge which branches are protected, and where pull requests go. */
  readonly forge?: boolean;
}

export interface ExplainedBranch {
  readonly name: string;
  readonly role: Role;
  readonly reason: string;
  /** How to have it taken for something else. */
  readonly hint: string;
}

export interface Explanation {
  readonly version: 1;
  readonly branches: readonly ExplainedBranch[];
}

/** What branches are taken for: the one named, all, or else those of the current stack. */
export async function why(session: Session, { selector, all, forge }: WhyOptions): Promise<Explanation> {
  if (all && selector !== undefined)
    throw new StackError("usage", "--all cannot be combined with a selector.", ["Give one or the other."]);
  let view = await look(session, { all: true });
  if (
    forge &&
    (await learnFromForge(session, await ForgeSession.open(session), view.graph, view.graph.layers))
  )
    view = await look(session);
  const { graph, loader } = view;
  const everything = explained(graph, loader.snapshot);
  const only = (names: readonly string[]) => everything.filter(({ name }) => names.includes(name));
  const current = currentLayer(graph);
  if (selector === undefined) {
    if (all || !current) return { version: 1, branches: everything };
    const stack = stackOf(graph, [current]);
    const names = stack.flatMap(({ name, localBranch }) => [name, localBranch]);
    const copies = graph.leftAlone.filter(({ copyOf }) => names.includes(copyOf)).map(({ branch }) => branch);
    return { version: 1, branches: only([nameOf(current.trunk, graph), ...names, ...copies]) };
  }
  if (only([selector]).length > 0) return { version: 1, branches: only([selector]) };
  const onRemote = (await withRemoteBranches(view, [selector])).graph.layers.filter(
    ({ name }) => name === selector,
  );
  const layers = onRemote.length > 0 ? onRemote : (await resolveSelector(session, graph, selector)).layers;
  return { version: 1, branches: layers.map(explainLayer) };
}

function explained(graph: Graph, { branches, unread = [], ignored = [] }: Snapshot): ExplainedBranch[] {
  const entry = (name: string, { role, reason, hint }: Ruling) => ({ name, role, reason, hint });
  const found = [
    ...graph.trunks.map((trunk) => entry(nameOf(trunk, graph), trunk.ruling)),
    ...graph.trunks
      .filter(({ name, branch }) => name !== branch)
      .map(({ branch }) => entry(branch, ruleOn({ name: branch, trunkBy: "follows" }))),
    ...graph.layers.map(explainLayer),
    ...graph.leftAlone.map(({ branch, ruling }) => entry(branch, ruling)),
    ...ignored.map((name) => entry(name, ruleOn({ name, isHidden: "ignored" }))),
    ...unread.map((name) => entry(name, ruleOn({ name, isHidden: "unread" }))),
  ];
  const working = branches.filter(({ name }) => !found.some((each) => each.name === name));
  return [...found, ...working.map(({ name }) => entry(name, ruleOn({ name, isWorking: true })))];
}

function explainLayer({ name, ruling: { role, reason, hint } }: Layer): ExplainedBranch {
  return { name, role, reason, hint };
}

/** Another remote's is named as Git names it. */
function nameOf({ name, remote }: Trunk, { trunks }: Graph): string {
  return remote === trunks[0].remote || !remote ? name : `${remote}/${name}`;
}
