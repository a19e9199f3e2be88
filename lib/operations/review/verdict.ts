import { resolveCommit } from "../../git/refs/refs.ts";
import { short } from "../../model/commits/ids.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { StackError } from "../../model/stack-error.ts";
import { ForgeSession } from "../../session/forge-session.ts";
import { givenMessage, type MessageOptions } from "../../session/messages.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";
import { look } from "../../session/view.ts";
import { once, post } from "./answer.ts";
import { findPull } from "./pull-commits.ts";

export interface VerdictOptions extends Pick<MessageOptions, "message" | "file"> {
  readonly selector?: string;
  readonly approve?: boolean;
  readonly requestChanges?: boolean;
}

/** Approves a pull request on the forge, or asks for changes to it. */
export async function giveVerdict(session: Session, options: VerdictOptions): Promise<Report> {
  const text = givenMessage(session, options)?.trim() ?? "";
  if (!options.approve && !options.requestChanges)
    throw new StackError("usage", "review --forge needs a verdict.", [
      "Add `--approve`, or `--request-changes -m <text>`. `git stack comments` posts a comment alone.",
    ]);
  if (options.requestChanges && !text)
    throw new StackError("usage", "--request-changes needs a text.", [
      "Say what should change with `-m <text>`.",
    ]);
  const verdict = options.approve ? "approved" : "changes-requested";
  const forge = await ForgeSession.open(session);
  const pull = await findPull(session, forge, options.selector);
  const [name, { reviews }] = [forge.nameOf(pull), forge.api];
  if (pull.state !== "open")
    throw new StackError("refused", `${name} is ${pull.state}, so it takes no review.`, [
      "`git stack comments` can still post a comment.",
    ]);
  await requireFetched(session, name, pull);

  let tries = 0;
  const isDone = async () => {
    const summaries = await forge.patiently(() => reviews.summaries(pull.number));
    const last = summaries.findLast((each) => each.mine && each.verdict !== "commented");
    // Where the forge does not say which head a verdict was for, an earlier one may be for another.
    const isForThisHead = last?.head ? last.head === pull.headOid : tries > 0;
    tries++;
    return (
      last?.verdict === verdict && isForThisHead && (!reviews.takesText || !text || last.body.trim() === text)
    );
  };
  const send = async () => {
    await forge.read({ numbers: [pull.number] });
    if ((await forge.byNumber(pull.number)).headOid !== pull.headOid) throw notFetched(name, pull);
    await reviews.give(pull, verdict, text);
  };
  if (text && !reviews.takesText) await post(session, forge, pull, text);
  const verbs = options.approve
    ? ["Approved", "Would approve"]
    : ["Asked for changes to", "Would ask for changes to"];
  const isSent = await once(session, isDone, send);
  session.note(
    isSent
      ? `${verbs[Number(session.dryRun)]} ${name}, at ${short(pull.headOid)}.`
      : `You have given ${name} that review already.`,
  );
  return session.report;
}

/** A local branch is what the user has read, if there is one. */
async function requireFetched(session: Session, name: string, pull: PullRequest): Promise<void> {
  if (!(await resolveCommit(session.repo.git, pull.headOid))) throw notFetched(name, pull);
  const { graph } = await look(session);
  const layer = pull.fromElsewhere
    ? undefined
    : graph.layers.find(({ reviewBranch }) => reviewBranch === pull.head);
  if (!layer || layer.tip === pull.headOid || layer.remote.state === "unrelated") return;
  if (layer.remote.tip !== pull.headOid || /^(ahead|diverged)$/.test(layer.remote.state))
    throw new StackError("refused", `${name} has been pushed to since you got ${layer.name}.`, [
      `No review was given. \`git stack get '#${pull.number}'\` brings the new version.`,
    ]);
}

function notFetched(name: string, { number }: PullRequest): StackError {
  return new StackError("refused", `${name} has a head that you have not fetched.`, [
    `No review was given. Read it first, with \`git stack diff '#${number}'\` or \`git stack get '#${number}'\`.`,
  ]);
}
