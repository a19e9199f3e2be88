import { groupBy } from "../../collections/group-by.ts";
import { type Commit, isMerge } from "../commits/commit.ts";
import type { CommitId } from "../commits/ids.ts";
import { idsIn } from "../commits/stamp.ts";
import type { Doubt } from "../graph.ts";
import { type LayerDraft, tipOf } from "../layers/drafts.ts";
import { ancestorsIn, type Field, homesIn, isSameList, type Side } from "../merge/copy.ts";
import type { Context } from "./context.ts";
import { PatchMerge, type Settled, type Version } from "./patch-rules.ts";
import { Questions } from "./questions.ts";
import type { RemoteCopies } from "./remote-copies.ts";
import type { RemoteSides } from "./remote-sides.ts";

/** What a merge with the remote takes from one of its branches, or would ask about. */
export interface News {
  readonly incoming: readonly Commit[];
  readonly withdrawn: readonly Commit[];
  /** Any news at all, which may be a move or a reorder. */
  readonly isAny: boolean;
  readonly isContested: boolean;
  /** The layers that it changes. */
  readonly reaches: readonly string[];
}

/** The stack merged with the remote's. It says how far each side's word counts, and reads the news from the result. */
export class RemoteMerge {
  readonly settled: Settled;
  readonly doubts: readonly Doubt[];
  readonly #patchMerge: PatchMerge;
  readonly #homes: Record<Side | "base" | "merged", ReadonlyMap<string, string>>;
  /** It took a `--keep` to settle. */
  isAnswered = false;

  constructor(
    private readonly context: Context,
    readonly copies: RemoteCopies,
    private readonly drafts: ReadonlyMap<string, LayerDraft>,
    private readonly sides: ReadonlyMap<string, RemoteSides>,
  ) {
    const { base, ours, theirs } = copies;
    const homes = { base: homesIn(base.layers), ours: homesIn(ours.layers), theirs: homesIn(theirs.layers) };
    this.#homes = { ...homes, merged: homes.ours };
    const questions = new Questions(
      copies,
      {
        nameOf: (side, name) => (side === "ours" ? (drafts.get(name)?.name ?? name) : `the remote's ${name}`),
        tipOf: (side, name) =>
          (side === "theirs" && sides.get(name)?.theirs.tip) ||
          (side === "theirs" ? this.#anyTipOver(name) : tipOf(this.holderOf(name))),
        holderOf: (name) => this.holderOf(name).name,
      },
      context.keep,
    );
    this.#patchMerge = new PatchMerge(context.evidence, copies, context.resolves);
    this.settled = this.#patchMerge.settle({
      trusts: (side, field) => (side === "ours" ? this.#isOurDoing(field) : this.#isTheirWill(field)),
      answer: (field) => {
        const side = questions.answer(field);
        this.isAnswered ||= side !== undefined;
        return side;
      },
      rank: (key) => Number(ours.patches.has(key) || ours.layers.has(key)),
    });
    this.#homes.merged = homesIn(this.settled.copy.layers);
    this.doubts = this.settled.clashes.map((field) => questions.doubt(field));
  }

  /** The layer itself, or for one that this clone lacks, the layer that has taken its place. */
  holderOf(name: string): LayerDraft {
    const { base, theirs } = this.copies;
    const heirs = [base, theirs].flatMap(({ layers }) => [
      ...(layers.get(name)?.patches ?? []).flatMap((key) => this.#homes.ours.get(key) ?? []),
      ...[...layers.keys()].filter((each) => ancestorsIn(layers, each).includes(name)),
    ]);
    const found = this.drafts.has(name) ? name : heirs.find((each) => this.drafts.has(each));
    return this.drafts.get(found ?? "") ?? ([...this.drafts.values()][0] as LayerDraft);
  }

  #anyTipOver(name: string): CommitId {
    const { layers } = this.copies.theirs;
    const over = [...this.sides.values()].find((each) => ancestorsIn(layers, each.name).includes(name));
    return (over ?? ([...this.sides.values()][0] as RemoteSides)).theirs.tip;
  }

  /** Where no reflog shows that this clone had the base, it may just be behind. */
  #isOurDoing({ kind, key }: Field): boolean {
    if (kind === "order" || kind === "parent") return this.sides.get(key)?.shared.isSure ?? true;
    const [from, to] = [this.#homes.base.get(key), this.#homes.ours.get(key)].map((name) =>
      this.sides.get(name ?? ""),
    );
    if (from?.shared.isSure !== false || (kind === "layer" && to?.shared.isSure !== false)) return true;
    const before = this.copies.base.patches.get(key)?.message as Commit;
    const holders = [
      this.holderOf(from.name),
      ...(this.#homes.ours.has(key) ? [this.holderOf(this.#homes.ours.get(key) as string)] : []),
    ];
    return holders
      .slice(0, kind === "layer" ? 1 : 2)
      .some(
        (draft) =>
          this.context.past.ofLayer(draft).heldChange(before) &&
          (kind !== "layer" || !draft.commits.includes(before)),
      );
  }

  /** A careless force-push looks just like a drop, or like a return to an old version. Our own work goes only with a yes. */
  #isTheirWill({ kind, key }: Field): boolean {
    const { evidence, identity, past } = this.context;
    const [ours, theirs] = [this.copies.ours, this.copies.theirs].map(
      ({ patches }) => patches.get(key)?.message,
    );
    const isLayers = kind === "order" || kind === "parent";
    const sides = this.sides.get(isLayers ? key : (this.#homes.theirs.get(key) ?? ""));
    if (sides) {
      const { shared, draft } = sides;
      const commit = isLayers ? sides.theirs.own.at(-1) : theirs;
      const isOurs = (each: Commit) => evidence.isMine(each) || evidence.isCommittedByMe(each);
      const isReturn = commit && past.of(shared.earlier).held(commit) && !past.of([shared.tip]).held(commit);
      return !isReturn || !(ours ? [ours] : (draft?.commits ?? [])).some(isOurs);
    }
    if (theirs || !ours || !evidence.isMine(ours)) return true;
    if (isMerge(ours))
      return (
        !evidence.commit(ours.parents[1]) ||
        (!identity.writtenLayer(ours) &&
          past
            .of([this.sides.get(this.#homes.base.get(key) ?? "")?.base.under.at(-1)?.oid ?? ours.oid])
            .tips.has(ours.parents[1] as CommitId))
      );
    const namesIt = [...this.copies.theirs.patches.values()].some(({ message }) =>
      idsIn(message.message).includes(identity.id(ours)),
    );
    return namesIt || this.#patchMerge.squashOf("theirs", key) !== undefined;
  }

  /** The merged layer is not the remote's, nor a mere restack of that. */
  leavesToPush(name: string): boolean {
    const [{ copy }, { theirs }] = [this.settled, this.copies];
    const [merged, pushed] = [copy.layers.get(name), theirs.layers.get(name)];
    if (!merged || !pushed || !this.sides.has(name)) return false;
    const isAsPushed = (key: string) => {
      const [version, other] = [copy, theirs].map(({ patches }) => patches.get(key)) as [Version, Version];
      const { evidence } = this.context;
      return (
        version.content.edits.length === 0 &&
        evidence.sameDiff(version.content.commit, other.content.commit) &&
        evidence.sameWords(version.message, other.message)
      );
    };
    return (
      merged.parent !== pushed.parent ||
      !isSameList(merged.patches, pushed.patches) ||
      !merged.patches.every(isAsPushed)
    );
  }

  newsOn({ name, base, theirs }: RemoteSides): News {
    const { copies, settled } = this;
    const { evidence } = this.context;
    const keyOf = (commit: Commit) => copies.keyOf({ name, commit });
    const there = [...theirs.own, ...(copies.strays.get(name) ?? [])];
    const keys = [
      ...new Set([...base.own, ...there].map(keyOf)),
      ...(copies.base.layers.get(name)?.patches ?? []),
    ];
    const isContested = [name, ...keys].some((key) => this.#clashes.has(key));
    const news = new Set(keys.filter((key) => this.#isNews(key)));
    const isKnown = (commit: Commit) =>
      [copies.base, copies.ours].some(({ patches }) => {
        const version = patches.get(keyOf(commit));
        return version && evidence.sameChange(version.message, commit);
      });
    const [before, after] = [copies.ours, settled.copy].map(({ layers }) => layers.get(name));
    const common = (list: readonly string[] = []) =>
      list.filter((key) => before?.patches.includes(key) && after?.patches.includes(key));
    const isRearranged =
      before?.parent !== after?.parent || !isSameList(common(before?.patches), common(after?.patches));
    const isGone = (key: string) => !copies.theirs.patches.has(key);
    const reached = [...news].flatMap((key) => [key, settled.followed.get(key) ?? key]);
    return {
      incoming: there.filter(
        (commit) => news.has(keyOf(commit)) && (!isKnown(commit) || this.#clashes.has(keyOf(commit))),
      ),
      withdrawn: [...news].filter(isGone).flatMap((key) => copies.ours.patches.get(key)?.message ?? []),
      isAny: news.size > 0 || isRearranged || isContested,
      isContested,
      reaches: [
        ...new Set(
          reached.flatMap((key) =>
            [this.#homes.ours.get(key) ?? [], this.#homes.merged.get(key) ?? []].flat(),
          ),
        ),
      ],
    };
  }

  #clashed?: Map<string, Field[]>;
  get #clashes(): ReadonlyMap<string, Field[]> {
    this.#clashed ??= groupBy(this.settled.clashes, ({ key }) => key);
    return this.#clashed;
  }

  #isNews(key: string): boolean {
    const [before, after] = [this.copies.ours, this.settled.copy].map(({ patches }) => patches.get(key));
    return (
      before?.content !== after?.content ||
      before?.message !== after?.message ||
      this.#homes.ours.get(key) !== this.#homes.merged.get(key) ||
      this.settled.followed.has(key) ||
      this.#clashes.has(key)
    );
  }
}
