import { commitTime } from "../../git/objects/raw-commit.ts";
import { entryAt } from "../../git/objects/read-file.ts";
import { trackingRefOf } from "../../git/refs/push-routes.ts";
import { readReflog } from "../../git/refs/reflogs.ts";
import type { Layer } from "../../model/graph.ts";
import { checksSummary } from "../../model/merge-rules.ts";
import type { PullRequest } from "../../model/pull-request.ts";
import { isOwnPush } from "../../model/refs/reflog.ts";
import type { ForgeSession } from "../../session/forge-session.ts";
import type { Session } from "../../session/session.ts";

const hasChecks = ({ status }: PullRequest) =>
  Boolean(status?.checks.length) && status?.checksAre !== "hidden";

/** Whether a head with no checks should get some. A forge cannot tell "none yet" from "none". */
export class SignsOfChecks {
  #haveBeenSeen: boolean;
  readonly #failing: readonly PullRequest[];

  constructor(
    private readonly session: Session,
    private readonly forge: ForgeSession,
  ) {
    this.#haveBeenSeen = forge.pulls.some(hasChecks);
    this.#failing = forge.pulls.filter(({ status }) => checksSummary(status) === "failing");
  }

  /** This very head was failing when the command started, and had another base then. */
  failedOnLayer({ number, headOid, base }: PullRequest): boolean {
    return this.#failing.some(
      (each) => each.number === number && each.headOid === headOid && each.base !== base,
    );
  }

  /** On any pull request, now or when the command started. */
  get haveBeenSeen(): boolean {
    this.#haveBeenSeen ||= this.forge.pulls.some(hasChecks);
    return this.#haveBeenSeen;
  }

  async areConfigured({ remote, tip }: Layer): Promise<boolean> {
    for (const path of this.forge.api.ciPaths)
      if (await entryAt(this.session.repo, remote.tip ?? tip, path)) return true;
    return false;
  }

  /** Where someone else pushed the layer's head, all that is known is when it was committed. */
  async secondsSincePush({ reviewBranch, remote, tip }: Layer): Promise<number> {
    const { repo, pushedAt } = this.session;
    const last = (await readReflog(repo, trackingRefOf(repo, reviewBranch))).at(-1);
    const time = last && isOwnPush(last) ? last.time : commitTime(await repo.objects.read(remote.tip ?? tip));
    return Math.abs(Date.now() - (pushedAt.get(reviewBranch) ?? time * 1000)) / 1000;
  }
}
