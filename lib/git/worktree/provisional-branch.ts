import type { Snapshot } from "../../model/snapshot.ts";
import { hasHook } from "../hooks.ts";
import { updateRefs } from "../refs/refs.ts";
import type { Repository } from "../repository.ts";

const COMMIT_HOOKS = ["pre-commit", "prepare-commit-msg", "commit-msg"];

/**
 * Puts HEAD on a branch that is about to be made, for as long as the commit hooks run: they refuse commits on
 * trunk, and read tickets from the branch's name. The transaction then makes the branch for good.
 */
export class ProvisionalBranch {
  #ref?: string;

  constructor(
    private readonly repo: Repository,
    private readonly head: Snapshot["head"],
  ) {}

  async enter(name: string): Promise<void> {
    const { repo, head } = this;
    const ref = `refs/heads/${name}`;
    if (ref === this.#ref || !COMMIT_HOOKS.some((hook) => hasHook(repo, hook))) return;
    this.leave();
    await updateRefs(repo.git, [{ ref, to: head.oid }], "branch: Created from HEAD");
    this.#ref = ref;
    process.once("exit", this.leave);
    await repo.git.bytes(["symbolic-ref", "HEAD", ref]);
  }

  readonly leave = (): void => {
    if (!this.#ref) return;
    const { git } = this.repo;
    const { branch, oid } = this.head;
    git.runNow(
      branch ? ["symbolic-ref", "HEAD", `refs/heads/${branch}`] : ["update-ref", "--no-deref", "HEAD", oid],
    );
    git.runNow(["update-ref", "-d", this.#ref, oid]);
    this.#ref = undefined;
    process.off("exit", this.leave);
  };
}
