import kleur from "kleur";
import { doctor } from "../../lib/operations/recover/doctor.ts";
import { defineCommand } from "../command.ts";
import { prose, table } from "../render/prose.ts";
import { renderReport } from "../render/report.ts";

const COLOURS = { ok: kleur.green, fixed: kleur.green, warning: kleur.yellow, failed: kleur.red };

export default defineCommand({
  name: "doctor",
  group: "Recover",
  summary: "Check the set-up and the stacks",
  description:
    "Checks Git's version, trunk, the remote and the forge's token, and looks for duplicate IDs, lost IDs and diverged patches. Exits with 1 if something stands in the way of changing a stack.",
  examples: [["doctor --fix", "also mend the IDs"]],
  parameters: { fix: { type: "boolean", describe: "Give duplicates new IDs, and write lost ones back" } },
  changes: "local",
  run: doctor,
  render: (report) => {
    const rows = report.checks.flatMap(({ name, status, message, hints }) => [
      [COLOURS[status](status), name, prose(message)],
      ...hints.map((hint) => ["", "", prose(hint)]),
    ]);
    return [...table(rows), ...(report.branches.length > 0 ? ["", ...renderReport(report)] : [])];
  },
  fails: ({ checks }) => checks.some((check) => check.status === "failed"),
});
