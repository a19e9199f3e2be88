import type { CommitId } from "../../model/commits/ids.ts";
import { MERGE_METHODS, type MergeMethod } from "../../model/merge-rules.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";
import { blockIn, withBlock, withLastRemark } from "./stack-block.ts";

/** Taking the label off withdraws the order. */
export const LANDING_LABEL = "stack-auto-land";

/** Asks a CI job to land a layer when its turn comes, if its content is still this. */
export interface LandingOrder {
  readonly method: MergeMethod;
  /** A digest, which only nominates. */
  readonly content: string;
  /** The change itself, as two commits that were pushed. An order of format version 1 may lack it. */
  readonly change?: { readonly from: CommitId; readonly to: CommitId };
}

const ORDER = new RegExp(`\\s*(<!-- git-stack:land (${MERGE_METHODS.join("|")}) (\\w*) -->)`);
const CHANGE = /\s*(<!-- git-stack:ordered ([0-9a-f]{40,64}) ([0-9a-f]{40,64}) -->)/;

/** What a rewritten block has to keep. */
export function orderRemarks({ body }: PullRequest): string[] {
  return [CHANGE, ORDER].flatMap((remark) => remark.exec(blockIn(body))?.[1] ?? []);
}

export function orderOf({ body, labels }: PullRequest): LandingOrder | undefined {
  const [, , method, content = ""] = ORDER.exec(blockIn(body)) ?? [];
  const [, , from, to] = (CHANGE.exec(blockIn(body)) ?? []) as CommitId[];
  const change = from && to && { from, to };
  return method && labels.includes(LANDING_LABEL)
    ? { method: method as MergeMethod, content, change }
    : undefined;
}

export function orderEdits(pull: PullRequest, { method, content, change }: LandingOrder): PullEdit[] {
  const block = [
    ...(change ? [`<!-- git-stack:ordered ${change.from} ${change.to} -->`] : []),
    `<!-- git-stack:land ${method} ${content} -->`,
  ].reduce(withLastRemark, blockIn(pull.body).replace(ORDER, "").replace(CHANGE, ""));
  const body = withBlock(pull.body, block);
  return [
    ...(body === pull.body ? [] : [{ kind: "update", pull, body } as const]),
    ...(pull.labels.includes(LANDING_LABEL)
      ? []
      : [{ kind: "labels", pull, names: [LANDING_LABEL] } as const]),
  ];
}
