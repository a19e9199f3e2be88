import type { Commit } from "../../model/commits/commit.ts";
import { type Bytes, type CommitId, type TreeId, toBytes, toText } from "../../model/commits/ids.ts";
import { StackError } from "../../model/stack-error.ts";
import type { Repository } from "../repository.ts";
import { decodeCommit, headerValues, joinCommit, splitCommit } from "./raw-commit.ts";
import { signCommit } from "./signing.ts";

export interface CommitChanges {
  readonly tree: TreeId;
  readonly parents: readonly CommitId[];
  readonly message?: Bytes;
  /** The message is UTF-8, so the rest of the commit has to become that too. */
  readonly reworded?: boolean;
}

/** These describe the old commit's content, so they would be false on the new one. */
const STALE_HEADERS = /^(tree|parent|committer|gpgsig|gpgsig-sha256|mergetag) /;

/** Writes new versions of commits from their bytes, so that encodings and unknown headers survive. */
export class CommitWriter {
  #committer?: Promise<string>;

  constructor(
    private readonly repo: Repository,
    private readonly signs: boolean,
  ) {}

  /** Asks Git who the committer is, while the caller gets on with other work. */
  prepare(): void {
    this.#committer ??= identity(this.repo, "COMMITTER");
    this.#committer.catch(() => {});
  }

  async rewrite(source: CommitId, { tree, parents, message, reworded }: CommitChanges): Promise<CommitId> {
    this.prepare();
    const [content, committer = ""] = await Promise.all([this.repo.objects.read(source), this.#committer]);
    const raw = splitCommit(content);
    const encoding = reworded ? headerValues(raw, "encoding")[0] : undefined;
    const kept = raw.headers
      .filter((header) => !STALE_HEADERS.test(header) && !(encoding && header.startsWith("encoding ")))
      .map((header) => (encoding ? toBytes(toText(header, encoding)) : header));
    const headers = [
      `tree ${tree}`,
      ...parents.map((parent) => `parent ${parent}`),
      ...kept.filter((header) => header.startsWith("author ")),
      `committer ${committer}`,
      ...kept.filter((header) => !header.startsWith("author ")),
    ];
    const commit = { headers, message: message ?? raw.message };
    if (this.signs) {
      const signature = await signCommit(this.repo, joinCommit(commit), toText(committer));
      const header = this.repo.objects.idLength === 20 ? "gpgsig" : "gpgsig-sha256";
      headers.push(`${header} ${signature.trimEnd().replaceAll("\n", "\n ")}`);
    }
    return this.repo.objects.write("commit", joinCommit(commit)) as CommitId;
  }
}

/** `Name <email> time zone`, as bytes. */
export async function identity({ git }: Repository, role: "AUTHOR" | "COMMITTER"): Promise<string> {
  const { status, stdout } = await git.attempt(["var", `GIT_${role}_IDENT`]);
  if (status === 0) return stdout.toString("latin1").trimEnd();
  throw new StackError("config", "Git does not know who you are, so it cannot write commits.", [
    "Tell it with `git config user.name <name>` and `git config user.email <address>`.",
  ]);
}

/** A first version of a commit by the user, for a plan to stamp, place and sign. */
export async function draftCommit(
  repo: Repository,
  tree: TreeId,
  parent: CommitId,
  message: Bytes,
): Promise<Commit> {
  const author = await identity(repo, "AUTHOR");
  const content = joinCommit({
    headers: [`tree ${tree}`, `parent ${parent}`, `author ${author}`, `committer ${author}`],
    message,
  });
  return decodeCommit(repo.objects.write("commit", content) as CommitId, content);
}
