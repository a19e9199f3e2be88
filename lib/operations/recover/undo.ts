import { stagedTree } from "../../git/worktree/working-files.ts";
import { type CommitId, short } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Checkout, Move, Plan } from "../../plan/plan.ts";
import { logInHead, newTag, type Operation, readJournal } from "../../rewrite/journal.ts";
import { Picker } from "../../rewrite/picker.ts";
import { carryOut } from "../../session/carry-out.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { lookToChange, type View } from "../../session/view.ts";
import { shellQuote } from "../../text/shell-quote.ts";
import { renameBranch } from "../edit/rename.ts";

export interface History {
  readonly version: 1;
  /** Newest first. */
  readonly operations: readonly {
    readonly id: string;
    readonly command: string;
    readonly time: string;
    readonly undone: boolean;
    /** The old name and the new. */
    readonly renamed?: readonly string[];
    readonly branches: Report["branches"];
  }[];
}

export async function history({ repo }: Session, { limit = 20 }: { limit?: number }): Promise<History> {
  const { done, undone } = await readJournal(repo);
  const operations = [...undone, ...done.toReversed()].slice(0, limit).map((operation) => ({
    id: operation.id,
    command: operation.command,
    time: new Date(operation.time * 1000).toISOString(),
    undone: undone.includes(operation),
    renamed: operation.renamed,
    branches: operation.updates.map(({ branch, from, to }) => ({
      name: branch,
      from: from ?? null,
      to: to ?? null,
    })),
  }));
  return { version: 1, operations };
}

export function undo(session: Session): Promise<Report> {
  return travel(session, "back");
}

export function redo(session: Session): Promise<Report> {
  return travel(session, "forward");
}

async function travel(session: Session, direction: "back" | "forward"): Promise<Report> {
  const view = await lookToChange(session);
  const journal = await readJournal(session.repo);
  const isBack = direction === "back";
  const operation = (isBack ? journal.done : journal.undone).at(-1);
  if (!operation) return session.report;
  const facts = [
    ...[operation.id, ...operation.steps].map((id) => ["of", id] as const),
    ...(isBack
      ? operation.former.map((fact) => ["former", fact] as const)
      : [["again", operation.command] as const]),
  ];
  const moves: Move[] = operation.updates.map(({ branch, from, to }) =>
    isBack ? { branch, from: to, to: from } : { branch, from, to },
  );
  const tipOf = (name: string | undefined) =>
    view.loader.snapshot.branches.find((branch) => branch.name === name)?.tip;

  let isRestaged = false;
  if (operation.renamed) {
    const [from = "", to = ""] = isBack ? operation.renamed.toReversed() : operation.renamed;
    if (!tipOf(from) || tipOf(to)) throw changedSince(session, operation, from, undefined);
    await renameBranch(session, view, from, to, facts);
  } else {
    // A branch that is already where it should end is no obstacle.
    const needed = moves.filter(({ branch, to }) => tipOf(branch) !== to);
    const changed = needed.find(({ branch, from }) => tipOf(branch) !== from);
    if (changed) throw changedSince(session, operation, changed.branch, changed.from);
    const checkout = whereTo(view, operation, needed, isBack);
    const files = await stagedChanges(session, view, operation, isBack, endOf(view, checkout, needed));
    await carryOut(session, view, {
      steps: [],
      moves: needed,
      checkout,
      facts,
      essential: needed.map((move) => move.branch),
      asked: { branches: needed.map((move) => move.branch) },
      ...files,
    });
    isRestaged = files.restages !== undefined;
    if (needed.length === 0 && !session.dryRun) await logInHead(session.repo, newTag(session.command, facts));
  }
  if (operation.isIncomplete) {
    session.note(
      `Part of the record of that ${operation.command} is gone, or is in another worktree's reflog. If it deleted more branches, \`git fsck --lost-found\` finds their commits.`,
    );
  }
  const verb = isBack ? ["Undid", "Would undo"] : ["Redid", "Would redo"];
  session.note(
    `${verb[session.dryRun ? 1 : 0]} ${operation.command}${isRestaged ? "; its changes are staged again" : ""}.`,
  );
  if (isBack && operation.landed.length > 0)
    session.note(
      `On the remote, what was merged stays merged: ${operation.landed.join(", ")}. \`git stack sync\` catches up again.`,
    );
  return session.report;
}

/** HEAD goes back with the operation, unless the user has since gone to a branch that can stay checked out. */
function whereTo(
  { graph }: View,
  { left, went, consumed }: Operation,
  moves: readonly Move[],
  isBack: boolean,
): Checkout | undefined {
  const [from, to] = isBack ? [went, left] : [left, went];
  const { branch } = graph.head;
  const isDeleted = moves.some((move) => move.branch === branch && move.to === undefined);
  const isStillThere = from && ("branch" in from ? from.branch === branch : branch === undefined);
  if (to && (isDeleted || isStillThere || consumed)) return to;
  return isDeleted ? { detached: graph.head.oid } : undefined;
}

/** The commit that HEAD will be at. */
function endOf({ graph, loader }: View, checkout: Checkout | undefined, moves: readonly Move[]): CommitId {
  if (checkout && "detached" in checkout) return checkout.detached as CommitId;
  const branch = checkout?.branch ?? graph.head.branch;
  const moved = moves.find((move) => move.branch === branch)?.to as CommitId | undefined;
  return moved ?? loader.snapshot.branches.find(({ name }) => name === branch)?.tip ?? graph.head.oid;
}

async function stagedChanges(
  session: Session,
  { graph }: View,
  operation: Operation,
  isBack: boolean,
  end: CommitId,
): Promise<Partial<Plan>> {
  const { repo } = session;
  const { consumed, over = end, left } = operation;
  if (!consumed || !(await repo.objects.find(consumed))) return {};
  const picker = new Picker(repo);
  if (isBack) {
    // A branch that the operation did not move may have got commits since.
    const { tree, conflicts } = await picker.merge(
      await picker.treeOf(over),
      await picker.treeOf(end),
      consumed,
    );
    if (conflicts)
      throw changedSince(session, operation, left && "branch" in left ? left.branch : "HEAD", over);
    return { restages: tree };
  }
  const staged = await stagedTree(repo);
  const isStillStaged =
    (await picker.merge(await picker.treeOf(graph.head.oid), staged, consumed)).tree === staged;
  return isStillStaged ? { consumes: consumed } : {};
}

function changedSince(
  { command }: Session,
  operation: Operation,
  branch: string,
  expected: string | undefined,
): StackError {
  const look = expected
    ? `git log ${short(expected)}..${shellQuote(branch)}`
    : `git reflog ${shellQuote(branch)}`;
  return new StackError(
    "refused",
    `${branch} has changed since that ${operation.command}, and ${command} would discard the change.`,
    [`Nothing was changed. \`${look}\` shows what came later.`],
  );
}
