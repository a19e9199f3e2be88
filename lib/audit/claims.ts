import type { Span } from "../git/history/diffs.ts";
import type { CommitId, TreeId } from "../model/commits/ids.ts";

/** A commit, or the number of the step that writes it. */
export type Target = CommitId | number;

/** That a commit was written from these others. The fields mean what they do in a plan's `Step`. */
export interface StepClaim {
  readonly commit: CommitId;
  readonly onto: Target;
  readonly source?: CommitId;
  readonly fixups?: readonly CommitId[];
  readonly against?: CommitId;
  /** The files that a command of the user's made of the commit. */
  readonly tree?: TreeId;
  readonly merges?: readonly Target[];
  /** Edits of the patch from other copies, each from one version to another or to nothing. */
  readonly edits?: readonly { readonly from: CommitId; readonly to?: CommitId }[];
  readonly merging?: { readonly base?: CommitId };
  readonly dissolves?: boolean;
  readonly isNew?: boolean;
  readonly stops?: boolean;
  readonly recut?: Recut;
}

/** That picking the parts in turn onto `from` gives the files of `to`. */
export interface Recut extends Span {
  readonly parts: readonly CommitId[];
}

/** What the user named. It is all that the audit takes on trust. */
export interface Asked {
  /** Commits that are to go. */
  readonly commits?: readonly CommitId[];
  /** Branches that are to be put somewhere else, whatever they hold. */
  readonly branches?: readonly string[];
  /** Commits that are to be copied in. */
  readonly picks?: readonly CommitId[];
  /** Patches are to go from one branch to another. */
  readonly rearranging?: boolean;
  /** A stack is to go onto another trunk. */
  readonly anotherBase?: boolean;
}

/** What a command would do to local branches. The rest says where to look for proof, and a false claim is refused. */
export interface Claims {
  readonly moves: readonly { readonly branch: string; readonly from?: CommitId; readonly to?: Target }[];
  readonly asked?: Asked;
  /** HEAD's tree with the staged changes that leave the index. */
  readonly consumes?: TreeId;
  /** Remote commits that a branch is said to have taken in, so that a later push may overwrite them. */
  readonly taken?: readonly { readonly branch: string; readonly commit: CommitId }[];
  readonly steps: readonly StepClaim[];
  readonly recut?: Recut;
  /** That each change is in the commit `by`. */
  readonly landed?: readonly (Span & { readonly by: CommitId })[];
}

/** The commits whose changes a step is said to make, in order. */
export function sourcesOf({
  commit,
  source = commit,
  fixups = [],
  edits = [],
  merging,
  dissolves,
}: StepClaim): CommitId[] {
  return merging || dissolves ? [] : [source, ...edits.flatMap(({ to }) => to ?? []), ...fixups];
}
