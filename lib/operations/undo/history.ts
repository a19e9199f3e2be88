import { type Journal, readJournal } from "../../journal/journal.ts";
import type { Operation } from "../../journal/operation.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { Past } from "./past.ts";

export interface History {
  readonly version: 1;
  /** Newest first. */
  readonly operations: readonly {
    /** The handle that `undo --to` takes. */
    readonly id: string;
    readonly command: string;
    /** Only for a command that is not ours: its words in the reflog. */
    readonly git?: string;
    readonly time: string;
    readonly undone: boolean;
    /** The old name and the new. */
    readonly renamed?: readonly string[];
    readonly branches: Report["branches"];
  }[];
}

export interface HistoryOptions {
  readonly limit?: number;
  /** List every change to the stack's branches, whoever made it. */
  readonly git?: boolean;
}

export async function history(session: Session, { limit = 20, git }: HistoryOptions): Promise<History> {
  const past = git ? await Past.read(session, await look(session)) : undefined;
  const journal = past?.journal ?? (await readJournal(session.repo));
  const found: Operation[] = [];
  for await (const operation of past?.ofStack() ??
    journal.changes.filter(({ worktree }) => worktree?.isHere).reverse()) {
    if (found.length >= limit) break;
    if (isInReach(journal, operation)) found.push(operation);
  }
  const operations = found.map(({ id, command, plain, time, renames, updates }) => ({
    id,
    command,
    git: plain,
    time: new Date(time * 1000).toISOString(),
    undone: journal.undone.has(id),
    renamed: renames[0],
    branches: updates.map(({ branch, from, to }) => ({ name: branch, from: from ?? null, to: to ?? null })),
  }));
  return { version: 1, operations };
}

function isInReach({ undone, undos }: Journal, { id }: Operation): boolean {
  return !undone.has(id) || undos.some(({ of }) => of.includes(id));
}
