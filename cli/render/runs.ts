import { stripVTControlCharacters } from "node:util";
import kleur from "kleur";
import { short } from "../../lib/model/commits/ids.ts";
import type { RunReport } from "../../lib/operations/look/run.ts";
import { printable } from "../../lib/text/printable.ts";
import { fit, table } from "./prose.ts";
import { renderReport } from "./report.ts";

const COLOURS = {
  planned: kleur.dim,
  passed: kleur.green,
  fixed: kleur.blue,
  failed: kleur.red,
  conflict: kleur.red,
};

/** A table with the bottom patch last, as in `ls`, then what the first failure printed. */
export function renderRuns(report: RunReport, width: number): string[] {
  const layerWidth = Math.min(
    Math.floor(width / 4),
    Math.max(0, ...report.results.map(({ layer }) => layer.length + 8)),
  );
  const rows = report.results.map(({ outcome, seconds, oid, layer, subject }) => [
    COLOURS[outcome](outcome),
    kleur.dim(seconds === undefined ? "" : `${seconds.toFixed(1)} s`),
    kleur.dim(short(oid)),
    fit(printable(layer), layerWidth),
    fit(printable(subject), Math.max(12, width - 30 - layerWidth)),
  ]);
  const failure = report.results.find((result) => result.output !== undefined);
  const status = failure?.status === undefined ? "" : `, exit status ${failure.status}`;
  const output = printable(
    stripVTControlCharacters(failure?.output ?? "").replace(/\r(?!\n)/g, "\n"),
  ).trimEnd();
  return [
    ...table(rows.reverse()),
    ...(failure
      ? [
          "",
          kleur.bold(printable(`First failure: ${short(failure.oid)} "${failure.subject}"${status}`)),
          ...(output ? [output] : []),
        ]
      : []),
    ...(report.branches.length + report.notes.length > 0 ? ["", ...renderReport(report)] : []),
  ];
}
