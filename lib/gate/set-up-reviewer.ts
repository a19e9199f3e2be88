import { existsSync, lstatSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { realPath } from "../git/paths.ts";
import { readPreferences } from "../git/snapshot/preferences.ts";
import { StackError } from "../model/stack-error.ts";
import type { Report } from "../session/report.ts";
import type { Session } from "../session/session.ts";
import { decodeText } from "../text/decode-text.ts";
import { configuredReviewers, type Reviewer, reviewerNamed } from "./reviewers.ts";
import { POLICY_FILE, SIGNERS_FILE } from "./rules/policy.ts";
import { isReviewerName, NAMESPACE } from "./rules/verdict.ts";
import { keyFile, makeKey, publicKeyOf } from "./verdict-signatures.ts";

/** Writes the policy files and the keys that are missing. Whatever is there already stays as it is. */
export async function setUpReviewer(session: Session, name: string | undefined): Promise<Report> {
  const { repo, dryRun, note } = session;
  const { workTree } = repo;
  if (!workTree) {
    throw new StackError("usage", "--init writes files to commit, so it needs a working tree.", [
      "Run it in a clone.",
    ]);
  }
  const reviewers = reviewersToRequire(session, name);
  const newKeys = new Set(
    reviewers.flatMap(({ key }) => keyFile(repo, key) ?? []).filter((path) => !existsSync(path)),
  );
  for (const path of newKeys) requireSafePlace(path, [workTree, repo.commonDir]);
  for (const path of newKeys) {
    if (!dryRun) await makeKey(repo, path, NAMESPACE);
    note(`${dryRun ? "Would make" : "Made"} the key ${path}, with no passphrase.`);
  }

  const signers: string[] = [];
  for (const { name, key } of reviewers)
    signers.push(`${name} namespaces="${NAMESPACE}" ${dryRun ? "<key>" : await publicKeyOf(repo, key)}`);
  const rules = reviewers.map(({ name, kind }) => `\t${kind === "check" ? "check" : "required"} = ${name}`);
  const written: string[] = [];
  for (const [file, lines] of [
    [POLICY_FILE, ["[review]", ...rules]],
    [SIGNERS_FILE, signers],
  ] as const) {
    const path = join(workTree, file);
    const entry = lstatSync(path, { throwIfNoEntry: false });
    if (entry) {
      const has = entry.isFile() ? decodeText(readFileSync(path)).split("\n") : [];
      const lacks = lines.filter((line) => !has.some((each) => each.trim() === line.trim()));
      note([`${file} is there already${lacks.length > 0 ? ". To add to it:" : "."}`, ...lacks].join("\n"));
      continue;
    }
    if (!dryRun) writeFileSync(path, `${lines.join("\n")}\n`, { flag: "wx" });
    written.push(file);
  }
  if (written.length > 0) {
    const names = reviewers.map((each) => each.name).join(", ");
    note(`${dryRun ? "Would write" : "Wrote"} ${written.join(" and ")}, for ${names}.`);
    note(
      "The policy applies once it is committed and on trunk. `git stack verify --install <bare repo>` enforces it.",
    );
  }
  return session.report;
}

function reviewersToRequire({ repo }: Session, name: string | undefined): Reviewer[] {
  const configured = configuredReviewers(repo);
  if (name !== undefined)
    return [configured.find((each) => each.name === name) ?? reviewerNamed(repo, name, "reviewer")];
  if (configured.length > 0) return configured;
  const [user = ""] = readPreferences(repo).email.split("@");
  if (isReviewerName(user)) return [reviewerNamed(repo, user, "reviewer")];
  throw new StackError("usage", "--init needs the name of a first reviewer.", [
    "Give one: `git stack review --init --as <name>`.",
  ]);
}

function requireSafePlace(path: string, folders: readonly string[]): void {
  const real = (each: string): string =>
    existsSync(each) ? realPath(each) : join(real(dirname(each)), basename(each));
  const fault = folders.some((folder) => real(path).startsWith(real(folder) + sep))
    ? "it would be inside the repository"
    : [path, `${path}.pub`].some((each) => lstatSync(each, { throwIfNoEntry: false })) &&
      "a link or a public key of that name is in the way";
  if (!fault) return;
  throw new StackError("refused", `Will not make the private key ${path}: ${fault}.`, [
    "Name another place with `git config stack.reviewer.<name>.key <file>`.",
  ]);
}
