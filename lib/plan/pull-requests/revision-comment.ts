import { type CommitId, short } from "../../model/commits/ids.ts";
import type { PullEdit, PullRequest } from "../../model/pull-request.ts";

const HEADER = "<!-- git-stack:revisions v1 -->\n### Revisions";
const VERSION = /^<!-- git-stack:version (\d+) ([0-9a-f]+) -->$/;
const LONGEST_DIFF = 30_000;
const LEFT_OUT = "\n\n(Its diff has been left out, to keep this comment within its limit.)";

export interface Revision {
  readonly from: CommitId;
  readonly to: CommitId;
  /** What changed, without what a rebase brought in. */
  readonly diff: string;
  /** The day on which `to` was committed. */
  readonly date: string;
}

/** Every line of a diff starts with a mark of its own, so only its backticks could break out of a fence. */
function fenced(diff: string): string {
  const text =
    diff.length <= LONGEST_DIFF
      ? diff
      : `${diff.slice(0, diff.lastIndexOf("\n", LONGEST_DIFF) + 1)} (cut short)`;
  const fence = "`".repeat(
    (text.match(/`{3,}/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2) + 1,
  );
  return `${fence}diff\n${text.replaceAll("\r", "").trimEnd()}\n${fence}`;
}

function section(number: number, oid: CommitId, about = "", diff?: string): string {
  const details = diff
    ? `\n\n<details><summary>Changes since v${number - 1}</summary>\n\n${fenced(diff)}\n\n</details>`
    : "";
  return `<!-- git-stack:version ${number} ${oid} -->\n**v${number}** ${short(oid)}${about}${details}`;
}

function listedIn(pull: Pick<PullRequest, "comments">) {
  const comment = pull.comments?.find(({ body }) => body.startsWith("<!-- git-stack:revisions"));
  const sections = comment?.body
    .replaceAll("\r\n", "\n")
    .split(/\n\n(?=<!-- git-stack:version )/)
    .slice(1);
  const [, number, oid] = VERSION.exec(sections?.at(-1)?.split("\n")[0] ?? "") ?? [];
  return { id: comment?.id, sections, number: Number(number ?? (comment ? 0 : 1)), oid };
}

/** The last version that reviewers have been told of. */
export function lastListed(pull: Pick<PullRequest, "comments">): CommitId | undefined {
  return listedIn(pull).oid as CommitId | undefined;
}

/** The one comment that lists a pull request's versions, with this one added. Old diffs give way to new ones. */
export function revisionEdit(
  pull: PullRequest,
  { from, to, diff, date }: Revision,
  compareUrl: string,
  longest: number,
): PullEdit[] {
  const { id, sections: earlier = [section(1, from)], number, oid } = listedIn(pull);
  if (oid === to) return [];
  const sections = [
    ...earlier,
    section(number + 1, to, ` · ${date} · [compare with v${number}](${compareUrl})`, diff),
  ];
  const body = () => [HEADER, ...sections].join("\n\n");
  for (let index = 0; index < earlier.length && body().length > longest; index++) {
    sections[index] = (sections[index] as string).replace(/\n\n<details>[\s\S]*/, LEFT_OUT);
  }
  while (body().length > longest) sections.shift();
  return [{ kind: "comment", pull, purpose: "revisions", body: body(), id }];
}

/** A comment that is posted once, however often the command runs. */
export function onceEdit(pull: PullRequest, key: string, text: string): PullEdit[] {
  const mark = `<!-- git-stack:${key} -->`;
  return pull.comments?.some(({ body }) => body.includes(mark))
    ? []
    : [{ kind: "comment", pull, purpose: key, body: `${text}\n\n${mark}` }];
}
