import kleur from "kleur";
import type { Conversation, Conversations, ListedThread } from "../../lib/operations/review/comments.ts";
import { plural } from "../../lib/text/plural.ts";
import { printable } from "../../lib/text/printable.ts";
import { fit, oneLine, wrap } from "./prose.ts";

const VERDICTS = {
  approved: () => kleur.green("approved"),
  "changes-requested": () => kleur.red("asked for changes"),
  commented: () => "reviewed",
};
const FATES = { same: "", edited: ", edited since", gone: ", removed since" };

export function renderConversations({ sigil, pulls }: Conversations, width: number): string[] {
  if (pulls.length === 0)
    return [
      "There is no pull request here yet. `git stack submit` opens one, and `git stack comments '#<number>'` reads any.",
    ];
  return pulls.flatMap((pull, index) => [...(index > 0 ? [""] : []), ...conversation(pull, sigil, width)]);
}

function conversation(pull: Conversation, sigil: string, width: number): string[] {
  const { layer, number, title, reviews, threads, comments, failingChecks, resolved } = pull;
  const blocks = [
    reviews.flatMap(({ author, verdict, body, isOfEarlierHead }) => [
      `  ${kleur.bold(oneLine(author))} ${VERDICTS[verdict]()}${isOfEarlierHead ? kleur.dim(", at an earlier version") : ""}`,
      ...quoted(body, width),
    ]),
    ...[...threads, ...comments].map((each) => thread(each, width)),
    failingChecks.map(({ name, url = "" }) =>
      `  ${kleur.red(`${oneLine(name) || "A check"} failed`)}  ${oneLine(url)}`.trimEnd(),
    ),
    resolved > 0 ? [kleur.dim(`  ${plural(resolved, "thread")} resolved (--all)`)] : [],
  ].filter((block) => block.length > 0);
  const start = `${sigil}${number}${layer ? ` ${oneLine(layer)}` : ""}${pull.state === "open" ? "" : ` (${pull.state})`}`;
  return [
    `${kleur.bold(start)}  ${fit(oneLine(title), Math.max(12, width - start.length - 2))}`,
    ...(blocks.length > 0
      ? blocks.flatMap((block, index) => (index > 0 ? ["", ...block] : block))
      : [kleur.dim("  No comments.")]),
  ];
}

function thread(
  { handle, state, path, line, isRemoved, code, now, comments }: ListedThread,
  width: number,
): string[] {
  const place = [now?.path ?? path, isRemoved ? undefined : now ? now.line : line].filter(Boolean).join(":");
  const patch = now?.patch && `in patch ${now.patch.index} "${now.patch.subject}"`;
  const words =
    [place, patch].filter(Boolean).join(" ") +
    (isRemoved ? `, on old line ${line}, which it removes` : FATES[now?.fate ?? "same"]);
  return [
    `  ${kleur.cyan(handle)}  ${oneLine(words) || "comment"}${state === "resolved" ? kleur.green(" (resolved)") : ""}`,
    ...(code?.split("\n") ?? []).map((each) =>
      kleur.dim(`    │ ${fit(printable(each), Math.max(12, width - 6))}`),
    ),
    ...comments.flatMap(({ author, body }) => [
      `    ${kleur.bold(oneLine(author))}:`,
      ...quoted(body, width),
    ]),
  ];
}

/** Every line is marked, so that no one's text can pass for ours. Indented lines may be code, and are not wrapped. */
function quoted(text: string, width: number): string[] {
  const lines = text.trim() === "" ? [] : printable(text).trimEnd().split("\n");
  return lines
    .flatMap((line) => (line.length + 6 <= width || /^\s/.test(line) ? line : wrap(line, width - 6)))
    .map((line) => `    ${kleur.dim(">")} ${line}`.trimEnd());
}
