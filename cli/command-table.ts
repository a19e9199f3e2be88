import type { Command } from "./command.ts";
import abandon from "./commands/abandon.ts";
import abort from "./commands/abort.ts";
import absorb from "./commands/absorb.ts";
import adopt from "./commands/adopt.ts";
import amend from "./commands/amend.ts";
import bottom from "./commands/bottom.ts";
import checkout from "./commands/checkout.ts";
import ci from "./commands/ci.ts";
import comments from "./commands/comments.ts";
import commit from "./commands/commit.ts";
import completion from "./commands/completion.ts";
import compose from "./commands/compose.ts";
import context from "./commands/context.ts";
import resume from "./commands/continue.ts";
import create from "./commands/create.ts";
import diff from "./commands/diff.ts";
import doctor from "./commands/doctor.ts";
import down from "./commands/down.ts";
import drop from "./commands/drop.ts";
import edit from "./commands/edit.ts";
import fold from "./commands/fold.ts";
import get from "./commands/get.ts";
import guide from "./commands/guide.ts";
import history from "./commands/history.ts";
import inbox from "./commands/inbox.ts";
import init from "./commands/init.ts";
import land from "./commands/land.ts";
import ls from "./commands/ls.ts";
import mcp from "./commands/mcp.ts";
import move from "./commands/move.ts";
import note from "./commands/note.ts";
import open from "./commands/open.ts";
import pick from "./commands/pick.ts";
import plan from "./commands/plan.ts";
import push from "./commands/push.ts";
import redo from "./commands/redo.ts";
import rename from "./commands/rename.ts";
import reorder from "./commands/reorder.ts";
import restack from "./commands/restack.ts";
import review from "./commands/review.ts";
import reword from "./commands/reword.ts";
import run from "./commands/run.ts";
import sha from "./commands/sha.ts";
import show from "./commands/show.ts";
import split from "./commands/split.ts";
import squash from "./commands/squash.ts";
import start from "./commands/start.ts";
import submit from "./commands/submit.ts";
import sync from "./commands/sync.ts";
import top from "./commands/top.ts";
import ui from "./commands/ui.ts";
import undo from "./commands/undo.ts";
import up from "./commands/up.ts";
import verify from "./commands/verify.ts";
import why from "./commands/why.ts";

/** In the order that help shows them. */
export const commands: readonly Command[] = [
  ls,
  create,
  amend,
  absorb,
  submit,
  sync,
  restack,
  commit,
  reword,
  edit,
  split,
  squash,
  fold,
  drop,
  move,
  reorder,
  pick,
  rename,
  up,
  down,
  top,
  bottom,
  checkout,
  show,
  diff,
  sha,
  run,
  push,
  comments,
  inbox,
  land,
  open,
  get,
  plan,
  compose,
  adopt,
  abandon,
  ci,
  resume,
  abort,
  undo,
  redo,
  history,
  why,
  doctor,
  ui,
  start,
  note,
  context,
  review,
  verify,
  mcp,
  guide,
  init,
  completion,
];
