import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StackError } from "../../model/stack-error.ts";
import type { Report } from "../../session/report.ts";
import type { Session } from "../../session/session.ts";

const MARK = "# Installed by `git stack init`.";
const EARLIER = "commit-msg.before-git-stack";

/** Plain shell, so that a commit does not wait for Node to start, and works where git-stack is not installed. */
const HOOK = `#!/bin/sh
${MARK} Gives each new commit a Patch-Id trailer.
earlier="$(dirname "$0")/${EARLIER}"
if [ -x "$earlier" ]; then "$earlier" "$@" || exit; fi

text=$(sed '/^. -\\{24\\} >8 -\\{24\\}$/,$d' "$1")
# An empty message must stay empty, or it would no longer abort the commit.
printf '%s\\n' "$text" | git stripspace --strip-comments | grep -qiv -e '^signed-off-by:' -e '^$' || exit 0
printf '%s\\n' "$text" | head -n 1 | grep -qE '^(fixup|squash|amend)! ' && exit 0
printf '%s\\n' "$text" | grep -qiE '^((patch-id|change-id|glu-id|commit-id) *:|<!-- ps-id:)' && exit 0
git rev-parse --quiet --verify MERGE_HEAD >/dev/null && exit 0

id=$(od -An -N8 -tx1 /dev/urandom | tr -d ' \\n' | tr 0-9a-f k-z)
[ -z "$(tail -c 1 "$1")" ] || echo >>"$1"
git interpret-trailers --in-place --no-divider --where end --if-missing add --trailer "Patch-Id: $id" "$1"
`;

/** Installs the commit-msg hook. One that is there already keeps running, before ours. */
export async function init(session: Session): Promise<Report> {
  const { hooksDir } = session.repo;
  const [path, earlier] = [join(hooksDir, "commit-msg"), join(hooksDir, EARLIER)];
  const existing = existsSync(path) ? readFileSync(path, "utf8") : undefined;
  const isAnothers = existing !== undefined && !existing.includes(MARK);
  if (existing === HOOK) {
    session.note(`The hook is installed already: ${path}`);
    return session.report;
  }
  // Hook managers run what their file is named after, so theirs cannot be moved aside.
  const goesByItsName = isAnothers && /basename|\$\{0##|dirname "\$0"\)\/h"/.test(existing);
  if (isAnothers && (existsSync(earlier) || goesByItsName)) {
    throw new StackError("refused", `${path} belongs to another tool, and cannot be chained safely.`, [
      "Nothing was changed. The hook is optional: `git stack push` and `git stack submit` stamp commits too.",
    ]);
  }
  if (!session.dryRun) {
    mkdirSync(hooksDir, { recursive: true });
    if (isAnothers) renameSync(path, earlier);
    writeFileSync(path, HOOK);
    chmodSync(path, 0o755);
  }
  session.note(
    `${session.dryRun ? "Would install" : "Installed"} ${path}, which gives each new commit a Patch-Id.`,
  );
  if (isAnothers) session.note(`The hook that was there runs first, as ${EARLIER}.`);
  return session.report;
}
