import kleur from "kleur";
import type { AbsorbReport } from "../../lib/operations/edit/absorb.ts";
import { absorb } from "../../lib/operations/edit/absorb.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { partOfChanges, staging, verifyCommit } from "../parameters.ts";
import { table } from "../render/prose.ts";
import { renderReport } from "../render/report.ts";

export default defineCommand({
  name: "absorb",
  group: "Every day",
  summary: "Send each staged hunk to the patch it belongs to",
  description:
    "Puts each staged hunk into the last patch under HEAD that touched its lines or a line next to them, and says where each went. A binary, deleted or mode-only file goes to the one patch that touched it. Anything else stays staged.",
  examples: [["absorb -a", "fix up the whole stack after a review"]],
  parameters: { all: staging.all, ...partOfChanges, ...verifyCommit },
  changes: "local",
  run: absorb,
  render: (report) => [...renderHunks(report), ...renderReport(report, "No patch was changed.")],
});

function renderHunks({ hunks }: AbsorbReport): string[] {
  const rows = hunks.map(({ path, line, patch }) => [
    printable(line === null ? path : `${path}:${line}`),
    patch ? printable(`→ ${patch.layer}  ${patch.subject}`) : kleur.yellow("stays staged"),
  ]);
  return rows.length > 0 ? [...table(rows), ""] : [];
}
