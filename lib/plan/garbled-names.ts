import { type CommitId, short } from "../model/commits/ids.ts";
import { StackError } from "../model/stack-error.ts";
import { shellQuote } from "../text/shell-quote.ts";

/** What bytes that are not UTF-8 are read as. */
const GARBLED = /\ufffd+/g;

/** Node cannot put such a name on Git's command line, nor can a forge's API carry it. */
export function requireUtf8Name(branch: string, tip: CommitId | undefined): void {
  const pattern = branch.replace(GARBLED, "*");
  if (pattern === branch || !tip) return;
  const exact = `git branch --format='%(refname:lstrip=2)' --points-at ${short(tip)} --list ${shellQuote(pattern)}`;
  throw new StackError("usage", `The name of the branch ${branch} is not UTF-8.`, [
    `Rename it with \`git branch -m "$(${exact})" <name>\`.`,
  ]);
}
