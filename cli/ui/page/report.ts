import { short } from "../../../lib/model/commits/ids.ts";
import type { Report } from "../../../lib/session/report.ts";
import { drawProblem } from "./api.ts";
import { element, sentence } from "./element.ts";

type Step = readonly [verb: string, subject: string, detail: string];
type Ends = { from: string | null; to: string | null };

const span = ({ from, to }: Ends) => [from, to].flatMap((oid) => (oid ? short(oid) : [])).join(" → ");
const verb = ({ from, to }: Ends, otherwise: string) => (to ? (from ? otherwise : "create") : "delete");

function stepsOf({ merged, commits, branches, pushes, pulls, checkedOut, sigil = "#" }: Report) {
  return Object.entries<Step[]>({
    Landed: merged.map((name) => ["merged", name, ""]),
    Patches: commits.map((each) => [
      each.to ? verb(each, "rewrite") : "drop",
      each.subject,
      short(each.from ?? ""),
    ]),
    Branches: branches.map((each) => [verb(each, "move"), each.name, span(each)]),
    HEAD: checkedOut ? [["go to", checkedOut, ""]] : [],
    Remote: pushes.map((each) => [each.to ? "push" : "delete", each.branch, span(each)]),
    "Pull requests": pulls
      .filter(({ actions }) => actions.length > 0)
      .map(({ number, branch, base, actions }) => [
        number === null ? "open" : `${sigil}${number}`,
        `${branch} → ${base}`,
        actions.join(", ").replaceAll("-", " "),
      ]),
  }).filter(([, steps]) => steps.length > 0);
}

export function isIdle(report: Report): boolean {
  return stepsOf(report).length === 0 && !report.conflict && report.notes.length === 0;
}

export function drawReport(report: Report): HTMLElement[] {
  if (isIdle(report)) return [sentence("There is nothing to do.")];
  const { conflict, notes } = report;
  const drawStep = ([word, subject, detail]: Step) =>
    element(
      "div.step",
      element(
        `span.badge.${/delete|drop/.test(word) ? "bad" : /create|open/.test(word) ? "good" : "plain"}`,
        word,
      ),
      element("span.subject", subject),
      element("code.oid", detail),
    );
  const stop = conflict && {
    message: `This stops at a conflict in “${conflict.subject}”: ${conflict.files.join(", ")}`,
    hints: ["You would resolve it in your editor, then continue or abort here."],
  };
  return [
    ...(stop ? [drawProblem(stop, "warn")] : []),
    ...stepsOf(report).flatMap(([title, steps]) => [element("h3", title), ...steps.map(drawStep)]),
    ...notes.map(sentence),
  ];
}
