import kleur from "kleur";
import { short } from "../../lib/model/commits/ids.ts";
import type { Report } from "../../lib/session/report.ts";
import { printable } from "../../lib/text/printable.ts";
import { prose, table } from "./prose.ts";

const hash = (oid: string) => kleur.dim(short(oid));
const named = (name: string) => kleur.bold(printable(name));

function movement(from: string | null, to: string | null): string {
  if (from && to) return `${hash(from)} → ${hash(to)}`;
  return to ? `new at ${hash(to)}` : `was ${hash(from ?? "")}`;
}

/** What any command that changes something prints. `idle` is for when there was nothing to do. */
export function renderReport(report: Report, idle = "Nothing to do."): string[] {
  const { dryRun, conflict, checkedOut } = report;
  const verb = (done: string, planned: string) => (dryRun ? `Would ${planned}` : done);
  const changes = table([
    ...report.merged.map((name) => ["Merged", named(name)]),
    ...report.branches.map(({ name, from, to }) => {
      const action = !to
        ? verb("Deleted", "delete")
        : from
          ? verb("Moved", "move")
          : verb("Created", "create");
      return [action, named(name), movement(from, to)];
    }),
    ...report.pushes.map(({ branch, from, to }) => [
      to ? verb("Pushed", "push") : verb("Deleted", "delete"),
      named(to ? branch : `the remote's ${branch}`),
      movement(from, to),
    ]),
    ...(checkedOut ? [[verb("Now on", "go to"), named(checkedOut.replace(/^[0-9a-f]{40,}$/, short))]] : []),
  ]);
  const pulls = table(
    report.pulls.map(({ number, url, branch, base, actions }) => [
      number === null ? "new" : `${report.sigil}${number}`,
      `${named(branch)} → ${printable(base)}`,
      actions.length > 0
        ? kleur.green(`${dryRun ? "would be " : ""}${actions.join(", ").replaceAll("-", " ")}`)
        : kleur.dim("no edit"),
      printable(url ?? ""),
    ]),
  );
  const commits = report.commits.flatMap(({ subject, from, to }) => {
    const patch = `${from ? `${short(from)} ` : ""}"${subject}"`;
    if (to === null) return [prose(`${verb("Dropped", "drop")} ${patch}, which adds nothing here.`)];
    if (from === null) return [prose(`${verb("Committed", "commit")} ${patch}`)];
    return dryRun ? [prose(`Would rewrite ${patch}`)] : [];
  });
  const stop =
    conflict &&
    `Would stop at ${short(conflict.commit)} "${conflict.subject}"${conflict.files.length > 0 ? `, at a conflict in ${conflict.files.join(", ")}` : ""}.`;
  const notes = [...(stop ? [stop] : []), ...report.notes].map(prose);
  const parts = [[...commits, ...changes], pulls, notes].filter((part) => part.length > 0);
  return parts.length === 0 ? [idle] : parts.flatMap((part, index) => (index === 0 ? part : ["", ...part]));
}
