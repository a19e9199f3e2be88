import type { Bytes, PatchId } from "../../model/commits/ids.ts";
import { STACK_REVIEW } from "../../model/commits/stamp.ts";
import { trailerValues, withTrailers } from "../../model/commits/trailers.ts";

/** Keeps a signature made for anything else, such as a commit, from passing as a verdict. */
export const NAMESPACE = "git-stack-review";
const VERSION = "v1";

/** Reviewers give the first three and checks the last two, so neither can stand in for the other. */
const VERDICTS = ["approved", "changes_requested", "denied", "passed", "failed"] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Statement {
  readonly reviewer: string;
  readonly verdict: Verdict;
  readonly digest: string;
}

export interface SignedVerdict extends Statement {
  /** An SSH signature in Base64, on one line. */
  readonly signature: string;
}

export const NAME_RULE = "letters, digits and . _ @ + -";

/** A name is also a principal, a file name and an argument, so it holds no pattern, slash or leading dash. */
export function isReviewerName(name: string): boolean {
  return /^\w[\w.@+-]{0,99}$/.test(name);
}

export function isFavourable(state: string): boolean {
  return state === "approved" || state === "passed";
}

/** The text that is signed. No field can hold a line break. */
export function payloadOf({ reviewer, verdict, digest }: Statement, id: PatchId): string {
  return `${NAMESPACE} ${VERSION}\nreviewer ${reviewer}\nverdict ${verdict}\npatch ${id}\nchange ${digest}\n`;
}

/** Lines in any other form, such as a later version's, count for nothing. */
export function verdictsIn(message: Bytes): SignedVerdict[] {
  return trailerValues(message, STACK_REVIEW).flatMap((value) => {
    const [, reviewer = "", word, version, digest = "", signature = ""] =
      /^(\S+) (\S+) (\w+):([0-9a-f]{64}) ([A-Za-z0-9+/=]+)$/.exec(value) ?? [];
    const verdict = VERDICTS.find((each) => each === word);
    return verdict && version === VERSION && isReviewerName(reviewer)
      ? [{ reviewer, verdict, digest, signature }]
      : [];
  });
}

/** Each replaces what its reviewer said before. */
export function withVerdicts(message: Bytes, verdicts: readonly SignedVerdict[]): Bytes {
  const kept = trailerValues(message, STACK_REVIEW).filter(
    (value) => !verdicts.some(({ reviewer }) => value.startsWith(`${reviewer} `)),
  );
  const added = verdicts.map(
    ({ reviewer, verdict, digest, signature }) => `${reviewer} ${verdict} ${VERSION}:${digest} ${signature}`,
  );
  return withTrailers(message, { [STACK_REVIEW]: [...kept, ...added] });
}

/** Only the last line counts, and only unindented: every line of a patch that is echoed back has a prefix. */
export function verdictEnding(output: string): Verdict | undefined {
  const last = output.trimEnd().split("\n").at(-1) ?? "";
  return /^VERDICT: (approved|changes_requested|denied)$/.exec(last)?.[1] as Verdict | undefined;
}

/** The public key inside a signature, as `type base64`. Nothing unless it is an Ed25519 key. */
export function ed25519KeyIn(signature: string): string | undefined {
  const blob = Buffer.from(signature, "base64");
  // "SSHSIG" and a version come first; each string after them follows its length.
  const stringAt = (data: Buffer, start: number) =>
    data.subarray(start + 4, data.length < start + 4 ? 0 : start + 4 + data.readUInt32BE(start));
  const key = stringAt(blob, 10);
  const type = stringAt(key, 0).toString("latin1");
  return /^(sk-)?ssh-ed25519(-cert-v01)?(@openssh\.com)?$/.test(type)
    ? `${type} ${key.toString("base64")}`
    : undefined;
}
