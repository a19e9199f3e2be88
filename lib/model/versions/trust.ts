import { type Commit, isMerge } from "../commits/commit.ts";
import { idsIn } from "../commits/stamp.ts";
import type { LayerDraft } from "../layers/drafts.ts";
import { type Field, homesIn } from "../merge/copy.ts";
import type { Context } from "./context.ts";
import type { Copies, PatchMerge } from "./patch-rules.ts";
import type { RemoteSides } from "./remote-sides.ts";

/** Says whether a side that differs from the base has made that change on purpose. If not, the merge asks. */
export class Trust {
  constructor(
    private readonly context: Context,
    private readonly copies: Copies,
    private readonly sides: ReadonlyMap<string, RemoteSides>,
    private readonly holderOf: (layer: string) => LayerDraft,
    private readonly patchMerge: PatchMerge,
  ) {}

  /** Where no reflog shows that this clone had the base, it may just be behind. */
  isOurDoing({ kind, key }: Field): boolean {
    if (kind === "order" || kind === "parent") return this.#isSure(key);
    const [from = "", to = from] = [homesIn(this.copies.base).get(key), homesIn(this.copies.ours).get(key)];
    if (this.#isSure(from)) return true;
    const before = this.copies.base.patches.get(key)?.message as Commit;
    const hadIt = (layer: string) => this.context.past.ofLayer(this.holderOf(layer)).heldChange(before);
    if (kind !== "layer") return hadIt(from) || hadIt(to);
    return this.#isSure(to) || (hadIt(from) && !this.holderOf(from).commits.includes(before));
  }

  /** A careless force-push looks just like a drop, or like a return to an old version. Our own work goes only with a yes. */
  isTheirWill({ kind, key }: Field): boolean {
    if (kind === "order" || kind === "parent") {
      const sides = this.sides.get(key);
      return !sides || !this.#takesBack(sides, sides.theirs.own.at(-1), sides.draft?.commits);
    }
    const [base, ours, theirs] = [this.copies.base, this.copies.ours, this.copies.theirs].map(
      ({ patches }) => patches.get(key)?.message,
    );
    if (!theirs) return this.#mayGo(key, (ours ?? base) as Commit);
    const sides = this.sides.get(homesIn(this.copies.theirs).get(key) as string);
    return !sides || !this.#takesBack(sides, theirs, ours ? [ours] : sides.draft?.commits);
  }

  #isSure(layer: string): boolean {
    return this.sides.get(layer)?.shared.isSure ?? true;
  }

  /** The remote branch is back at a commit from before the base, in place of work of ours. */
  #takesBack({ shared }: RemoteSides, commit: Commit | undefined, replaced: readonly Commit[] = []): boolean {
    const { evidence, past } = this.context;
    const isReturn = commit && past.of(shared.earlier).held(commit) && !past.of([shared.tip]).held(commit);
    return Boolean(isReturn) && replaced.some((each) => evidence.isYours(each));
  }

  /** It is someone else's, or its content stays: in a squash, or in what a merge only caught up with. */
  #mayGo(key: string, commit: Commit): boolean {
    const { evidence, identity } = this.context;
    if (!evidence.isMine(commit)) return true;
    if (isMerge(commit)) {
      const below = this.sides.get(homesIn(this.copies.base).get(key) as string)?.base.under.at(-1);
      const merged = evidence.commit(commit.parents[1]);
      return !merged || (merged === below && !identity.writtenLayer(commit));
    }
    const namesIt = [...this.copies.theirs.patches.values()].some(({ message }) =>
      idsIn(message.message).includes(identity.id(commit)),
    );
    return namesIt || this.patchMerge.squashOf("theirs", key) !== undefined;
  }
}
